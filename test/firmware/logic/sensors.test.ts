import { expect, test } from 'vitest';
import { forecast } from '../../../tools/forecast/forecast.ts';
import { networkWith, onEveryEngine, startLogicHouse } from '../../support/logic.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';
import { refusal } from '../../tools/network/helpers.ts';

const LEVEL = { type: 'adc', name: 'level', range: [0, 100], decimals: 0 };
const nodeWith = (sensors, more) => ({ nodes: [{ name: 'shed', sensors, ...more }] });
const sent = (house, type) => house.messages.filter((message) => message.type === type && message.node === 2);

const OWN = {
  'wide.ts': `export default (hal, settings) => ({
    read: () => [settings.own.small, 101325.4, -70000, hal.adc.read(settings.pins.probe) * settings.own.gain],
  });`,
  'late.ts': `export default (hal, settings) => ({
    read(done) { if (settings.own.after) hal.clock.after(settings.own.after, () => done(settings.own.fails ? new Error('no') : 7)); },
  });`,
};

onEveryEngine((start) => {
  test("wide values, named pins and settings of a driver of one's own arrive", async () => {
    const values = [
      { name: 'small' },
      { name: 'pressure', decimals: 1, max: 120_000 },
      { name: 'depth', max: 1e5 },
      { name: 'lux', max: 1e5 },
    ];
    const sensor = {
      type: 'custom',
      name: 'it',
      file: 'wide.ts',
      pins: { probe: 'D34' },
      settings: { small: -5, gain: 1e5 },
      values,
    };
    const house = await start(nodeWith([LEVEL, sensor]), OWN);
    house.setAnalog('shed', 0.75);
    house.run(2 * MINUTE);
    expect(['level', 'it_small', 'it_pressure', 'it_depth'].map((key) => house.shown('shed', key))).toEqual([
      75, -5, 101325.4, -70000,
    ]);
    expect(house.shown('shed', 'it_lux')).toBeCloseTo(75_000, -2);
  });

  test('a driver may answer later, and one that fails or never answers holds up no other', async () => {
    const late = (name, settings) => ({
      type: 'custom',
      name,
      file: 'late.ts',
      settings,
      values: [{ name: 'x' }],
    });
    const sensors = [
      late('slow', { after: 3000 }),
      late('broken', { after: 10, fails: true }),
      late('mute', {}),
      LEVEL,
    ];
    const house = await start(nodeWith(sensors, { role: 'battery' }), OWN);
    house.setAnalog('shed', 0.5);
    house.run(12 * MINUTE);
    expect(['slow_x', 'broken_x', 'mute_x', 'level'].map((key) => house.shown('shed', key))).toEqual([
      7,
      null,
      null,
      50,
    ]);
    expect(sent(house, 'reading').length).toBeGreaterThan(1);
  });

  test.each(['fixed', 'battery'])(
    'on a %s node a change is sent within its interval, and a steady value is not',
    async (role) => {
      const house = await start(
        nodeWith([{ ...LEVEL, every: '1m', reportOnChange: 5 }], { role, reportEvery: '2h' }),
      );
      const shownAfter = (share) => {
        house.setAnalog('shed', share);
        house.run(130 * SECOND);
        return house.shown('shed', 'level');
      };
      expect([0.5, 0.53, 0.54, 0.56, 0.52, 0.2, NaN, NaN, 0.2].map(shownAfter)).toEqual([
        50,
        50,
        50,
        56,
        56,
        20,
        null,
        null,
        20,
      ]);
      expect(sent(house, 'values').length).toBeLessThanOrEqual(5);
    },
  );

  test('a meter gives its power from the time between pulses, and its total', async () => {
    const meter = { type: 'pulse', name: 'meter', perPulse: 0.001, unit: 'kWh', rate: 'W', every: '10s' };
    const house = await start(nodeWith([LEVEL, meter]));
    house.run(MINUTE);
    house.act({ pulses: 'shed', device: 'meter', count: 20, every: '2400ms' });
    house.run(45 * SECOND);
    expect(house.shown('shed', 'meter_rate')).toBeCloseTo(1500, -1);
    house.run(2 * MINUTE);
    expect(house.shown('shed', 'meter')).toBe(0.02);
    expect(house.shown('shed', 'meter_rate')).toBeLessThan(36);
  });
});

test('a flow that has stopped falls to 0, and the first pulses after that give the new one', async () => {
  const house = await startLogicHouse(
    nodeWith([{ type: 'pulse', name: 'wind', perPulse: 0.667, unit: 'm', rate: 'km/h' }], {
      reportEvery: '1m',
    }),
  );
  for (const [every, speed] of [
    ['100ms', 24],
    ['2s', 1.2],
  ]) {
    house.run(40 * MINUTE);
    expect(house.shown('shed', 'wind_rate')).toBe(0);
    const before = house.history('shed', 'wind_rate').length;
    house.act({ pulses: 'shed', device: 'wind', count: every === '2s' ? 100 : 2000, every });
    house.run(3 * MINUTE);
    expect(house.history('shed', 'wind_rate')[before].value).toBeCloseTo(speed, 1);
  }
});

test('each sensor keeps its own interval, no value is repeated as new, and read now takes them all', async () => {
  const sensors = [
    { ...LEVEL, name: 'fast', every: '1m' },
    { ...LEVEL, name: 'plain' },
    { ...LEVEL, name: 'slow', every: '30m' },
  ];
  const house = await startLogicHouse(nodeWith(sensors));
  const times = { fast: new Set(), plain: new Set(), slow: new Set() };
  house.simulation.house.on('node', () => {
    for (const [key, { atMs }] of Object.entries(house.view('shed').values)) times[key].add(atMs);
  });
  house.run(10 * HOUR);
  const counts = () => Object.values(times).map(({ size }) => size);
  counts().forEach((count, index) => expect(Math.abs(count - [600, 120, 20][index])).toBeLessThanOrEqual(3));
  const before = counts();
  house.act({ command: 'shed', do: 'readNow' });
  house.run(3 * SECOND);
  expect(counts().map((count, index) => count > before[index])).toEqual([true, true, true]);
  expect(house.simulation.report().readings).toMatchObject({ unmatched: 0, failedValues: 0 });
  expect(Object.keys(house.simulation.house.states.get(2).values).sort()).toEqual([
    'fast',
    'plain',
    'slow',
    'supply',
  ]);
});

test.each([
  ['that is sent every minute', [{ ...LEVEL, every: '1m' }]],
  ['that is watched every minute', [{ ...LEVEL, reportOnChange: 50 }]],
  ['with a threshold for another node', [LEVEL], [{ from: 'shed.level', below: 10, to: 'hall.relay' }]],
])('check and sim agree on the battery of a sensor %s', async (_, sensors, bindings) => {
  for (const board of [undefined, 'xiao-nrf52840-sx1262']) {
    const nodes = [
      { name: 'shed', role: 'battery', reportEvery: '10m', board, sensors },
      { name: 'hall', outputs: [{ type: 'relay' }] },
    ];
    const house = await startLogicHouse({ nodes, bindings });
    house.run(48 * HOUR);
    const [simulated, expected] = [
      24 * house.simulation.report().nodes[1].batteryDays,
      forecast(house.simulation.network)[1].batteryHours,
    ];
    expect(Math.abs(expected / simulated - 1), `${board}: ${expected} against ${simulated}`).toBeLessThan(
      0.2,
    );
  }
});

test.each([
  [-0.5, 49.5],
  [
    [
      [20, 25],
      [80, 75],
    ],
    50,
  ],
  [
    [
      [0, 0],
      [100, 110],
    ],
    55,
  ],
])('the calibration %j is applied without flashing', async (calibration, shown) => {
  const house = await startLogicHouse(nodeWith([{ ...LEVEL, decimals: 1, calibration }]));
  house.setAnalog('shed', 0.5);
  house.run(2 * MINUTE);
  expect(house.shown('shed', 'level')).toBe(shown);
  expect(house.simulation.board(2).flash.read('hm.settings')).not.toMatch(/places|calib/);
});

test('a calibration of one value leaves other sensors of that type alone', () => {
  const { nodes } = networkWith(
    nodeWith([
      { type: 'sht3x', calibration: { Temperature: -1 } },
      { type: 'sht3x', address: '0x45' },
    ]),
  );
  expect(nodes[1].devices.map(({ quantities }) => quantities.map(({ offset }) => offset))).toEqual([
    [-1, undefined],
    [undefined, undefined],
  ]);
});

test.each([
  [{ type: 'sht3x', calibration: 1 }, 'say which value'],
  [{ type: 'sht3x', reportOnChange: { temprature: 1 } }, 'Did you mean'],
  [
    {
      type: 'adc',
      calibration: [
        [1, 2],
        [1, 3],
      ],
    },
    'must differ',
  ],
  [{ type: 'adc', calibration: 'warm' }, 'what to add'],
  [{ type: 'pulse', calibration: 2 }, 'perPulse'],
  [{ type: 'pulse', unit: 'kWh', rate: 'L/min' }, 'no flow of "kWh"'],
  [{ type: 'contact', every: '1m' }, 'no such setting'],
  [{ type: 'custom', file: 'late.ts', values: [{ name: 'x' }], settings: { label: 'é' } }, 'only ASCII'],
  [{ type: 'custom', file: 'late.ts', values: [{ name: 'x' }], pins: { a: 'D4', b: 'D4' } }, 'already used'],
  [{ type: 'custom', file: 'late.ts', values: [{ name: 'x', max: 1e9, decimals: 1 }] }, 'nine digits'],
])('refuses %j', (sensor, cause) =>
  expect(refusal(() => networkWith(nodeWith([sensor]), OWN))).toContain(cause),
);

test('refuses an interval beside an input that an ESP32 waits for', () => {
  const description = nodeWith([{ type: 'contact' }, { ...LEVEL, every: '1m' }], { role: 'battery' });
  expect(refusal(() => networkWith(description))).toContain('keeps its RAM');
});
