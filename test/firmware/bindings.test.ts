import { describe, expect, test } from 'vitest';
import { APPLIED, commandIdOf, encodeResult, tagOf } from '../../protocols/delivery/command.ts';
import { createCommander } from '../../protocols/delivery/commander.ts';
import { describeOnEspruino } from '../support/espruino.ts';
import { HOUR, MINUTE, SECOND, startMesh } from '../support/mesh.ts';
import { BUTTON, FAN_PIN, HALL, LIGHT_PIN, PORCH, SHED, startHome } from './home.ts';

const TOGGLES = '{ from: porch.button, to: shed.light }';

function withHostOff(engine) {
  test('bindings work across the mesh and within a node, with the host off', async () => {
    const bindings = `${TOGGLES}, { from: shed.button, to: shed.light }, { from: porch.door, to: shed.fan }`;
    const home = await startHome({ engine, bindings });
    home.act('hostOff');
    for (const node of [PORCH, SHED, PORCH]) home.press(node);
    expect(home.switched()).toEqual([true, false, true]);
    home.setDoor('closed');
    expect(home.isHigh(FAN_PIN)).toBe(true);
    home.setDoor('open');
    expect(home.isHigh(FAN_PIN)).toBe(false);
    home.act('hostOn');
    home.run(10 * MINUTE);
    const events = home.heard('event', PORCH).sort((a, b) => a.takenAtMs - b.takenAtMs);
    expect(events.map(({ channel, value }) => [channel, value])).toEqual([
      [1, 1],
      [1, 1],
      [2, 0],
      [2, 1],
    ]);
  });
}

describe('mock engine', () => withHostOff('mock'));
describe('bundle engine', () => withHostOff('bundle'));
describeOnEspruino('espruino engine', () => withHostOff('espruino'));

test('a press is reported at once, and a glitch is not', async () => {
  const home = await startHome();
  home.press(PORCH, 5);
  expect(home.heard('event', PORCH)).toEqual([]);
  home.act('press', { node: PORCH, pin: 4, forMs: 200 });
  home.run(SECOND);
  expect(home.heard('event', PORCH)).toMatchObject([{ channel: BUTTON, value: 1 }]);
});

test('a binding with "when" ignores the other change', async () => {
  const home = await startHome({ bindings: '{ from: porch.door, when: open, to: shed.light, do: toggle }' });
  home.setDoor('closed');
  expect(home.switched()).toEqual([]);
  home.setDoor('open');
  home.setDoor('closed');
  expect(home.switched()).toEqual([true]);
});

test.each([1, HALL, PORCH, SHED])(
  'a binding works with no host just after node %i has rebooted',
  async (node) => {
    for (const seed of [1, 2, 3]) {
      const home = await startHome({ seed, bindings: TOGGLES });
      home.act('hostOff');
      home.run(HOUR);
      home.powerCycle(node);
      home.run(3 * SECOND);
      home.press(PORCH);
      home.run(30 * SECOND);
      expect([seed, home.switched()]).toEqual([seed, [true]]);
    }
  },
);

async function pressFiveTimes(options) {
  const home = await startHome({ ...options, bindings: TOGGLES });
  for (let press = 0; press < 5; press++) {
    home.act('press', { node: PORCH, pin: 4, forMs: 100 });
    home.run(400);
  }
  home.run(MINUTE);
  return home;
}

test('quick presses each toggle once, whatever collides', async () => {
  for (let seed = 1; seed <= 40; seed++) {
    const home = await pressFiveTimes({ seed, delivery: 0.95 });
    expect(home.switched(), `seed ${seed}`).toEqual([true, false, true, false, true]);
  }
});

test.each([1, 2, 3])(
  'over poor links each quick press toggles once or is reported as failed (seed %i)',
  async (seed) => {
    const home = await pressFiveTimes({ seed, delivery: 0.8 });
    home.run(4 * HOUR);
    const missed = 5 - home.switched().length;
    expect(missed).toBeGreaterThanOrEqual(0);
    expect(home.heard('bindingFailed', PORCH).length).toBeGreaterThanOrEqual(missed);
  },
);

test('a press that cannot get through does not switch the light later', async () => {
  const home = await startHome({ bindings: TOGGLES });
  home.act('partition', { nodes: [PORCH], forMs: 2 * MINUTE });
  home.press(PORCH);
  home.run(HOUR);
  expect(home.heard('event', PORCH)).toHaveLength(1);
  expect(home.isHigh(LIGHT_PIN)).toBe(false);
});

test("a binding is not satisfied by another command's result", async () => {
  const mesh = await startMesh({ roles: 'CFF' });
  mesh.run(5 * MINUTE);
  const sent = [];
  const router = { send: (_to, message) => sent.push(message) > 0 };
  const commander = createCommander(mesh.node(2), mesh.node(2).link, router, () => {});
  const bornAtMs = mesh.node(2).hal.clock.now();
  for (const tag of [1, 2])
    commander.send({ input: 1, node: 3, tag, channel: tag, level: 1, isState: false, bornAtMs });
  const id = commandIdOf(sent[0]);
  for (const other of [id - 1, id + 256])
    commander.onResult(3, Uint8Array.from(encodeResult(0, other, APPLIED)));
  commander.onResult(1, Uint8Array.from(encodeResult(0, id, APPLIED)));
  // The second waits for the first.
  expect(sent).toHaveLength(1);
  commander.onResult(3, Uint8Array.from(encodeResult(0, id, APPLIED)));
  expect(sent.map(tagOf)).toEqual([1, 2]);
});
