// Draws a board on the left and its parts on the right, with one straight wire for each connection.

export const SUPPLY = '3V3';
export const GROUND = 'GND';

export interface Wire {
  /** As the board names it. */
  pin: string;
  /** As the part names it. Without one, the wire ends at its resistor. */
  terminal?: string;
  /** A resistor from this wire to the next one down. */
  resistorBelow?: string;
}

export interface Part {
  title: string;
  subtitle: string;
  wires: Wire[];
}

const WIDTH = 700;
const MARGIN = 12;
const BOARD_RIGHT = 270;
const RESISTOR_X = 340;
const PART_LEFT = 450;
const ROW = 48;
const INK = '#222';
const COLOURS: Record<string, string | undefined> = { [SUPPLY]: '#c62828', [GROUND]: INK };
const SIGNAL_COLOUR = '#1565c0';

const escape = (words: string): string => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x: number, y: number, words: string, style = ''): string =>
  `<text x="${x}" y="${y + 5}"${style && ` ${style}`}>${escape(words)}</text>`;
const box = (x: number, y: number, width: number, height: number, fill: string, radius = 8): string =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="${radius}" fill="${fill}" stroke="${INK}"/>`;
const dot = (x: number, y: number): string => `<circle cx="${x}" cy="${y}" r="4"/>`;
const line = (path: string, colour: string): string =>
  `<path d="${path}" stroke="${colour}" stroke-width="2.5"/>`;

function drawWire({ pin, terminal }: Wire, y: number): string[] {
  return [
    line(`M${BOARD_RIGHT} ${y}H${terminal ? PART_LEFT : RESISTOR_X}`, COLOURS[pin] ?? SIGNAL_COLOUR),
    dot(BOARD_RIGHT, y),
    text(BOARD_RIGHT - 12, y, pin, 'text-anchor="end"'),
    ...(terminal ? [dot(PART_LEFT, y), text(PART_LEFT + 12, y, terminal)] : []),
  ];
}

function drawResistor(value: string, y: number): string[] {
  return [
    line(`M${RESISTOR_X} ${y}v${ROW}`, INK),
    box(RESISTOR_X - 6, y + 11, 12, ROW - 22, '#fff', 0),
    dot(RESISTOR_X, y),
    dot(RESISTOR_X, y + ROW),
    text(RESISTOR_X + 14, y + ROW / 2, value),
  ];
}

function drawPart({ title, subtitle, wires }: Part, top: number): string[] {
  const yOf = (index: number): number => top + ROW * (index + 0.5);
  const first = wires.findIndex(({ terminal }) => terminal);
  const middle = yOf((first + wires.length - 1) / 2);
  const right = WIDTH - 2 * MARGIN;
  return [
    box(
      PART_LEFT,
      top + ROW * first + 6,
      WIDTH - MARGIN - PART_LEFT,
      ROW * (wires.length - first) - 12,
      '#fdf3e1',
    ),
    text(right, middle - 9, title, 'text-anchor="end" font-weight="bold"'),
    text(right, middle + 10, subtitle, 'text-anchor="end"'),
    ...wires.flatMap((wire, index) => drawWire(wire, yOf(index))),
    ...wires.flatMap(({ resistorBelow }, index) =>
      resistorBelow ? drawResistor(resistorBelow, yOf(index)) : [],
    ),
  ];
}

/** It has a background of its own, so that it can be read on a dark page. */
export function drawWiring(name: string, boardTitle: string, parts: Part[]): string {
  let top = MARGIN + ROW;
  const shapes = parts.flatMap((part) => {
    const drawn = drawPart(part, top);
    top += ROW * part.wires.length;
    return drawn;
  });
  const height = top + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="14" fill="${INK}">`,
    `<title>${escape(`Wiring of ${name}`)}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    box(MARGIN, MARGIN, BOARD_RIGHT - MARGIN, top - MARGIN - 6, '#e8f1e9'),
    text(2 * MARGIN, MARGIN + 18, name, 'font-weight="bold"'),
    text(2 * MARGIN, MARGIN + 37, boardTitle, 'font-size="12"'),
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
