import { describe, expect, test } from 'vitest';
import { SETTINGS_FILE } from '../../../firmware/settings.ts';
import { SLEEP_FILE } from '../../../firmware/snapshot.ts';
import { MOST_DEAD_FILES } from '../../../hal/esp32-limits.ts';
import { settingsFiles } from '../../../tools/build/settings-files.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { supplyMillivolts } from '../../../tools/sim/board/analog.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { describeOnEspruino } from '../../support/espruino.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DOOR = 'sensors: [{ type: contact, name: door, pin: D4 }]';
const OPENINGS = [1, 2, 3, 4, 5, 6].flatMap((nth) => [
  `{ at: ${60 + 9 * nth}m, setInput: 2, device: door, level: high }`,
  `{ at: ${61 + 9 * nth}m, setInput: 2, device: door, level: low }`,
]);
const CLOSED = '{ at: 0s, setInput: 2, device: door, level: low }';

/** `change` edits node 2's wiring, to show what the board does without a cure. */
async function start({ board, node = '', events = [], engine = 'bundle', change = (wiring) => wiring }) {
  const network = parseNetwork(`
board: ${board}
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: battery, reportEvery: 10m, ${node} }
simulation:
  links: [{ between: [1, 2], delivery: 1 }]
  events: [${events}]`);
  network.nodes[1].wiring = change(network.nodes[1].wiring);
  const simulation = await Simulation.create(network, { engine });
  const messages = [];
  simulation.host.on('message', (message) => messages.push(message));
  const microampsBetween = (fromMs, toMs) => {
    const [before, after] = [fromMs, toMs].map((ms) => {
      simulation.runUntil(ms);
      return simulation.board(2).averageMicroamps * ms;
    });
    return (after - before) / (toMs - fromMs);
  };
  return { simulation, network, messages, microampsBetween };
}

const without = (key) => (wiring) => ({ ...wiring, [key]: undefined });
const eventValues = (messages) => messages.filter(({ type }) => type === 'event').map(({ value }) => value);

async function openDoor(board, engine, change) {
  const run = await start({ board, engine, change, node: DOOR, events: [CLOSED, ...OPENINGS] });
  try {
    return { microamps: run.microampsBetween(HOUR, 2 * HOUR), values: eventValues(run.messages) };
  } finally {
    run.simulation.close();
  }
}

describe('the pin that ends a deep sleep', () => {
  test.each([
    ['esp32-rfm95', 450],
    ['heltec-v3', 600],
  ])('on a %s reports six openings, and lets the node sleep between them', async (board, mostMicroamps) => {
    const { microamps, values } = await openDoor(board);
    expect(values).toEqual([1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0]);
    expect(microamps).toBeLessThan(mostMicroamps);
  });

  test('wakes the node for ever if it is left with the RTC', async () => {
    expect((await openDoor('esp32-rfm95', 'bundle', without('afterSleep'))).microamps).toBeGreaterThan(3000);
  });

  test("floats on an S3 without the RTC's own pull-up", async () => {
    const leftOpen = async (change) =>
      (await start({ board: 'heltec-v3', node: DOOR, change })).microampsBetween(MINUTE, 5 * MINUTE);
    expect(await leftOpen()).toBeLessThan(200);
    expect(await leftOpen(without('beforeSleep'))).toBeGreaterThan(10_000);
  });

  test.each(['mock', 'bundle'])(
    'is refused by a C3, which sleeps by its timer instead (%s)',
    async (engine) => {
      const events = [CLOSED, '{ at: 65m, setInput: 2, device: door, level: high }'];
      const node = 'sensors: [{ type: contact, name: door, pin: D3 }]';
      const { messages, microampsBetween } = await start({ board: 'esp32c3-rfm95', node, events, engine });
      expect(microampsBetween(HOUR, 2 * HOUR)).toBeLessThan(150);
      expect(eventValues(messages)).toEqual([1]);
    },
  );
});

describeOnEspruino('the pads of a sleeping SX1262 node', () => {
  test('are held and given back on the real interpreter', async () => {
    const { microamps, values } = await openDoor('esp32-sx1262', 'espruino');
    expect(values).toEqual([1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0]);
    expect(microamps).toBeLessThan(450);
  });
});

describe("an SX1262's chip select", () => {
  const boardWith = (cs) => `mine\nboards: [{ name: mine, like: esp32-sx1262, pins: { cs: ${cs} } }]`;

  test.each([16, 18, 13, 25, 32])('is held through deep sleep on D%i, and let go after it', async (cs) => {
    const { simulation, microampsBetween } = await start({ board: boardWith(cs) });
    expect(microampsBetween(HOUR / 2, HOUR)).toBeLessThan(200);
    expect(simulation.report().readings.delivered).toBeGreaterThanOrEqual(6);
  });

  test('wakes the chip if it floats', async () => {
    const { microampsBetween } = await start({ board: 'esp32-sx1262', change: without('beforeSleep') });
    expect(microampsBetween(HOUR / 2, HOUR)).toBeGreaterThan(800);
  });

  test('cuts the chip off if it stays held', async () => {
    const { simulation } = await start({ board: 'esp32-sx1262', change: without('afterSleep') });
    simulation.runUntil(HOUR);
    expect(simulation.report().readings.delivered).toBe(1);
  });
});

describe("a C3's battery pin", () => {
  async function lastSupply(change) {
    const { simulation, messages } = await start({ board: 'esp32c3-rfm95', change });
    simulation.runUntil(HOUR / 2);
    return messages.findLast(({ type }) => type === 'reading').supplyMillivolts;
  }

  test('has lost its pull-up by the time that it is read', async () => {
    const { network } = await start({ board: 'esp32c3-rfm95' });
    expect(Math.abs((await lastSupply()) - supplyMillivolts(network.nodes[1], 3))).toBeLessThan(10);
  });

  test('reads full without the wait', async () => {
    expect(await lastSupply(without('batterySettleMs'))).toBe(5800);
  });
});

test.each(['mock', 'bundle'])('replaced files never pile up in Storage (%s)', async (engine) => {
  const { simulation } = await start({ board: 'esp32-rfm95', engine });
  const { flash } = simulation.board(2);
  const counts = [];
  for (let hour = 1; hour <= 24; hour++) {
    simulation.runUntil(hour * HOUR);
    counts.push(flash.countDeadFiles());
  }
  expect(Math.max(...counts)).toBeGreaterThan(MOST_DEAD_FILES / 2);
  expect(Math.max(...counts)).toBeLessThanOrEqual(MOST_DEAD_FILES);
  const { sent, delivered } = simulation.report().readings;
  expect(delivered).toBe(sent);
});

describe('a sleep snapshot', () => {
  const saysUp = (simulation) => {
    const lines = [];
    simulation.on('serial', ({ node, text }) => node === 2 && text.includes('is up') && lines.push(text));
    return lines;
  };

  test('is not loaded by a program that was flashed after it was written', async () => {
    const { simulation, network } = await start({ board: 'esp32-rfm95', engine: 'mock' });
    simulation.runUntil(HOUR);
    const { flash } = simulation.board(2);
    const starts = saysUp(simulation);
    const key = Uint8Array.from(JSON.parse(flash.read(SETTINGS_FILE)).key);
    simulation.runUntil(HOUR + 20 * MINUTE);
    expect(starts).toHaveLength(0);
    expect(flash.read(SLEEP_FILE)).toBeDefined();
    const files = settingsFiles(network, network.nodes[1], key, Date.UTC(2027, 0, 2));
    for (const [name, text] of Object.entries(files)) flash.write(name, text);
    simulation.runUntil(HOUR + 40 * MINUTE);
    expect(starts).toHaveLength(1);
  });

  test('is gone before the node sends anything, so that nothing can load it twice', async () => {
    const { simulation } = await start({ board: 'esp32-rfm95', engine: 'mock' });
    const seen = [];
    simulation.on(
      'reading',
      ({ node }) => node === 2 && seen.push(simulation.board(2).flash.files.has(SLEEP_FILE)),
    );
    simulation.runUntil(HOUR);
    expect(seen.length).toBeGreaterThan(5);
    expect(seen).not.toContain(true);
  });
});
