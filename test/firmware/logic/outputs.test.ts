import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outputsOffFiles } from '../../../tools/build/outputs-off.ts';
import { networkWith, onEveryEngine, startLogicHouse } from '../../support/logic.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';
import { refusal } from '../../tools/network/helpers.ts';

const [OPEN_PIN, CLOSE_PIN] = [32, 33];
const BLIND = {
  type: 'cover',
  name: 'blind',
  openPin: OPEN_PIN,
  closePin: CLOSE_PIN,
  travelTime: '20s',
  closeTime: '10s',
};
const nodeWith = (output, more) => ({
  nodes: [{ name: 'room', sensors: [{ type: 'button' }], outputs: [output] }],
  ...more,
});

/** The blind as its motor moves it, from the pins alone. */
function motorOf(house, startPercent) {
  const motor = { percent: startPercent, shortestRestMs: Infinity, wasShorted: false };
  const closed = new Set();
  let [sinceMs, stoppedAtMs] = [0, -Infinity];
  house.simulation.on('output', ({ pin, high, atMicros }) => {
    const movedMs = atMicros / 1000 - sinceMs;
    motor.percent += closed.has(OPEN_PIN) ? movedMs / 200 : closed.has(CLOSE_PIN) ? -movedMs / 100 : 0;
    motor.percent = Math.max(0, Math.min(100, motor.percent));
    sinceMs = atMicros / 1000;
    if (high) motor.shortestRestMs = Math.min(motor.shortestRestMs, sinceMs - stoppedAtMs);
    else stoppedAtMs = sinceMs;
    closed[high ? 'add' : 'delete'](pin);
    motor.wasShorted ||= closed.size > 1;
  });
  return motor;
}

async function set(house, key, value, waitMs) {
  const result = house.simulation.house.set(2, key, value);
  house.run(waitMs);
  return (await result).status;
}

const FAN = `export default (hal, settings) => ({
  set(level) {
    if (level === 2) throw new Error('stalled');
    hal.pins.write(settings.pins.low, level === 1);
    hal.pins.write(settings.pins.high, level === 3);
  },
});`;

onEveryEngine((start) => {
  test('a cover finds an end, goes where it is told, stops and turns round', async () => {
    const house = await start(nodeWith(BLIND));
    const motor = motorOf(house, 37);
    house.run(MINUTE);
    expect(house.shown('room', 'blind')).toBeNull();
    await set(house, 'blind', 30, 25 * SECOND);
    expect(house.shown('room', 'blind')).toBe(30);
    expect(Math.abs(motor.percent - 30)).toBeLessThan(1);
    await set(house, 'blind', 'OPEN', 6 * SECOND);
    expect(house.shown('room', 'blind_movement')).toBe(1);
    await set(house, 'blind', 'close', 4 * SECOND);
    await set(house, 'blind', 'stop', 10 * SECOND);
    expect(motor.percent).toBeGreaterThan(10);
    expect(Math.abs(house.shown('room', 'blind') - motor.percent)).toBeLessThan(2);
    expect(house.shown('room', 'blind_movement')).toBe(0);
    expect(motor).toMatchObject({ wasShorted: false });
    expect(motor.shortestRestMs).toBeGreaterThanOrEqual(499);
  });

  test('a momentary output closes once for each press, from the host or a button', async () => {
    const gate = { type: 'momentary', name: 'gate', pin: 32, duration: '2s' };
    const house = await start(nodeWith(gate, { bindings: [{ from: 'room.button', to: 'room.gate' }] }));
    house.run(MINUTE);
    expect(await set(house, 'gate', 'PRESS', 10 * SECOND)).toBe('applied');
    house.act({ press: 'room', device: 'button' });
    house.run(10 * SECOND);
    expect(house.switchings('room', 'gate', MINUTE)).toEqual([
      [true, 0],
      [false, 2],
      [true, 10],
      [false, 12],
    ]);
    expect(house.shown('room', 'gate')).toBe(0);
  });

  test("an output of one's own is set and shown, and a command that it fails is not confirmed", async () => {
    const fan = {
      type: 'custom',
      name: 'fan',
      file: 'fan.ts',
      max: 3,
      pins: { low: 32, high: 33 },
      maxOn: '1m',
    };
    const house = await start(nodeWith(fan), { 'fan.ts': FAN });
    const state = () => [
      house.shown('room', 'fan'),
      ...[32, 33].map((pin) => house.simulation.board(2).readPin(pin)),
    ];
    house.run(MINUTE);
    expect([await set(house, 'fan', 1, 5 * SECOND), ...state()]).toEqual(['applied', 1, true, false]);
    expect([await set(house, 'fan', 2, 5 * SECOND), state()[0]]).toEqual(['refused', null]);
    expect([await set(house, 'fan', 'on', 5 * SECOND), ...state()]).toEqual(['applied', 3, false, true]);
    house.run(MINUTE);
    expect(state()).toEqual([0, false, false]);
  });

  test('the coordinator has sensors and outputs, and bindings run both ways', async () => {
    const devices = {
      sensors: [{ type: 'button' }, { type: 'sht3x', name: 'air' }],
      outputs: [{ type: 'relay', name: 'lamp' }],
    };
    const house = await start({
      nodes: [
        { name: 'hub', role: 'coordinator', ...devices },
        { name: 'room', ...devices },
      ],
      bindings: [
        { from: 'hub.button', to: 'room.lamp' },
        { from: 'room.button', to: 'hub.lamp' },
      ],
    });
    house.run(MINUTE);
    expect(house.view('hub')).toMatchObject({
      needsFlashing: null,
      values: { air_temperature: { value: expect.any(Number) } },
    });
    house.act({ host: 'off' });
    for (const node of ['hub', 'room']) {
      house.act({ press: node, device: 'button' });
      house.run(6 * MINUTE);
    }
    expect([house.pin('hub', 'lamp'), house.pin('room', 'lamp')]).toEqual([1, 1]);
    house.act({ host: 'on' });
    house.run(MINUTE);
    expect(house.shown('hub', 'lamp')).toBe(1);
    house.act({ command: 'hub', do: 'off', device: 'lamp' });
    house.run(5 * SECOND);
    expect([house.pin('hub', 'lamp'), house.shown('hub', 'lamp')]).toEqual([0, 0]);
    const { nodes, bindings, commands } = house.simulation.report();
    expect([bindings.failed, commands.applied, nodes[0].delivered]).toEqual([0, 1, nodes[0].sent]);
  });
});

test("a cover's relays are never closed together, and it is where it says, whatever it is told", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(
        fc.tuple(
          fc.constantFrom('open', 'close', 'stop', 'toggle', 1, 50, 99),
          fc.integer({ min: 0, max: 12_000 }),
        ),
        { maxLength: 12 },
      ),
      async (steps) => {
        const house = await startLogicHouse(nodeWith({ ...BLIND }));
        const motor = motorOf(house, 60);
        house.run(MINUTE);
        await set(house, 'blind', 'close', 15 * SECOND);
        for (const [word, waitMs] of steps) {
          void house.simulation.house.set(2, 'blind', word);
          house.run(waitMs);
        }
        house.run(MINUTE);
        expect(motor.wasShorted).toBe(false);
        expect(motor.shortestRestMs).toBeGreaterThanOrEqual(499);
        expect(Math.abs(house.shown('room', 'blind') - motor.percent)).toBeLessThan(3);
      },
    ),
    { seed: 1, numRuns: 40 },
  ));

test('a cover keeps its place over a power cut, unless it was moving, and never moves at a start', async () => {
  const house = await startLogicHouse(nodeWith(BLIND));
  const afterCut = () => {
    house.act({ powerOff: 'room' });
    house.run(SECOND);
    house.act({ powerOn: 'room' });
    const fromMs = house.simulation.nowMs;
    house.run(MINUTE);
    return [
      house.shown('room', 'blind'),
      house.traced('output', 'room').filter(({ high, atMs }) => high && atMs > fromMs).length,
    ];
  };
  house.run(MINUTE);
  await set(house, 'blind', 70, 40 * SECOND);
  expect(afterCut()).toEqual([70, 0]);
  await set(house, 'blind', 'close', 3 * SECOND);
  expect(afterCut()).toEqual([null, 0]);
  const settings = JSON.parse(house.simulation.board(2).flash.read('hm.settings'));
  expect(outputsOffFiles(settings)['.boot0']).toBe('digitalWrite(32,0);digitalWrite(33,0);');
});

test('a button opens, stops and closes a cover in turn', async () => {
  const house = await startLogicHouse(
    nodeWith(BLIND, { bindings: [{ from: 'room.button', to: 'room.blind' }] }),
  );
  house.run(MINUTE);
  const movements = [1, 2, 3].map(() => {
    house.act({ press: 'room', device: 'button' });
    house.run(3 * SECOND);
    return house.shown('room', 'blind_movement');
  });
  expect(movements).toEqual([1, 0, 2]);
});

test.each([
  [BLIND, 'blind', 101, 'open, close, stop'],
  [BLIND, 'blind_movement', 1, 'not an output'],
  [{ type: 'momentary' }, 'momentary', 'off', 'takes press'],
])('refuses to set %j: %s to %j', async (output, key, value, cause) => {
  const { simulation } = await startLogicHouse(nodeWith(output));
  await expect(simulation.house.set(2, key, value)).rejects.toThrow(cause);
});

test.each([
  [{ ...BLIND, travelTime: undefined }, 'needs "travelTime"'],
  [{ ...BLIND, closePin: OPEN_PIN }, 'already used'],
  [{ ...BLIND, pin: 4 }, 'the same as "openPin"'],
  [{ type: 'momentary', atPowerOn: 'on' }, 'an output of type momentary has no such setting'],
  [{ type: 'custom' }, 'needs "file"'],
])('refuses %j', (output, cause) => expect(refusal(() => networkWith(nodeWith(output)))).toContain(cause));

test("an output of one's own with several levels follows a contact from 0 to its highest", async () => {
  const fan = { type: 'custom', name: 'fan', file: 'fan.ts', max: 3, pins: { low: 32, high: 33 } };
  const house = await startLogicHouse(
    {
      nodes: [{ name: 'room', sensors: [{ type: 'contact' }], outputs: [fan] }],
      bindings: [{ from: 'room.contact', to: 'room.fan' }],
    },
    { 'fan.ts': FAN },
  );
  const levels = ['low', 'high', 'low'].map((level) => {
    house.act({ setInput: 'room', device: 'contact', level });
    house.run(30 * SECOND);
    return house.shown('room', 'fan');
  });
  expect(levels).toEqual([0, 3, 0]);
});
