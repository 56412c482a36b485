/** Millivolts at rest against per cent of charge, from empty to full. Typical curves, not any one maker's. */
export const CHEMISTRIES = {
  'li-ion': [
    [3300, 0],
    [3600, 10],
    [3700, 30],
    [3800, 50],
    [3950, 75],
    [4200, 100],
  ],
  lifepo4: [
    [2900, 0],
    [3150, 10],
    [3250, 30],
    [3290, 60],
    [3330, 90],
    [3400, 100],
  ],
  '2xalkaline': [
    [2000, 0],
    [2300, 15],
    [2500, 45],
    [2700, 75],
    [3100, 100],
  ],
  '3xalkaline': [
    [3000, 0],
    [3450, 15],
    [3750, 45],
    [4050, 75],
    [4650, 100],
  ],
  cr2032: [
    [2200, 0],
    [2600, 10],
    [2800, 30],
    [2900, 60],
    [3000, 100],
  ],
} satisfies Record<string, [millivolts: number, percent: number][]>;

export type Chemistry = keyof typeof CHEMISTRIES;

const YEAR_HOURS = 365 * 24;

/** At room temperature: the share of its charge that a cell loses in a year by itself, and how long it keeps. See docs/reference/battery.md. */
const AGEING: Record<Chemistry, { lossPerYear: number; years: number }> = {
  'li-ion': { lossPerYear: 0.24, years: 8 },
  lifepo4: { lossPerYear: 0.36, years: 8 },
  '2xalkaline': { lossPerYear: 0.03, years: 7 },
  '3xalkaline': { lossPerYear: 0.03, years: 7 },
  cr2032: { lossPerYear: 0.015, years: 10 },
};

/** How long a full battery lasts at that current. Self-discharge takes a share of what is left. */
export function batteryHours(
  { chemistry, batteryMilliampHours }: { chemistry: Chemistry; batteryMilliampHours: number },
  microamps: number,
): number {
  const { lossPerYear, years } = AGEING[chemistry];
  const idealYears = (batteryMilliampHours * 1000) / microamps / YEAR_HOURS;
  return Math.min(Math.log1p(lossPerYear * idealYears) / lossPerYear, years) * YEAR_HOURS;
}

function interpolate(points: number[][], x: number): number {
  const above = points.findIndex((point) => point[0] >= x);
  if (above <= 0) return points.at(above)![1];
  const [[x0, y0], [x1, y1]] = [points[above - 1], points[above]];
  return Math.round(y0 + ((x - x0) * (y1 - y0)) / (x1 - x0));
}

export function batteryPercent(chemistry: Chemistry, millivolts: number): number {
  return interpolate(CHEMISTRIES[chemistry], millivolts);
}

export function millivoltsAt(chemistry: Chemistry, percent: number): number {
  return interpolate(
    CHEMISTRIES[chemistry].map((point) => point.toReversed()),
    percent,
  );
}
