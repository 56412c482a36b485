import { expect, test } from 'vitest';
import { nodeSettings } from '../../../tools/build/settings-files.ts';
import { networkWith, onEveryEngine, startLogicHouse } from '../../support/logic.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';
import { refusal } from '../../tools/network/helpers.ts';

const AIR = { type: 'adc', name: 'air', range: [0, 40], unit: '°C' };
const HEATER = { type: 'relay', name: 'heater', pin: 'D32' };
const THERMOSTAT = { from: 'loft.air', below: 18, hysteresis: 1 };
const celsius = (degrees) => degrees / 40;

const alone = (binding, more) => ({
  nodes: [{ name: 'loft', sensors: [AIR], outputs: [{ ...HEATER, ...more }] }],
  bindings: [{ ...THERMOSTAT, to: 'loft.heater', ...binding }],
});
const apart = (binding, loft) => ({
  nodes: [
    { name: 'loft', sensors: [AIR], ...loft },
    { name: 'cellar', sensors: [], outputs: [HEATER] },
  ],
  bindings: [{ ...THERMOSTAT, to: 'cellar.heater', ...binding }],
});

function pinsAt(house, node, temperatures, waitMs) {
  return temperatures.map((degrees) => {
    house.setAnalog('loft', celsius(degrees));
    house.run(waitMs);
    return house.pin(node, 'heater');
  });
}

const SWING = [20, 18.2, 17.8, 18.5, 18.9, 19.2, 18.5, 17];
const SWITCHED = [0, 0, 1, 1, 1, 0, 0, 1];

onEveryEngine((start) => {
  test('a thermostat switches with hysteresis, with the host off, and the gateway learns why', async () => {
    const house = await start(alone());
    house.act({ host: 'off' });
    expect(pinsAt(house, 'loft', SWING, 15 * SECOND)).toEqual(SWITCHED);
    house.act({ host: 'on' });
    house.run(6 * MINUTE);
    const between = house.messages
      .filter(({ type }) => type === 'values')
      .sort((a, b) => a.takenAtMs - b.takenAtMs);
    expect(between.map(({ values }) => Math.round((400 * values[0]) / 4095)).slice(-3)).toEqual([
      178, 192, 170,
    ]);
    expect(house.shown('loft', 'heater')).toBe(1);
  });

  test('a sleeping sensor switches a heater on another node, which is safe once the sensor is dead', async () => {
    const house = await start(apart({}, { role: 'battery', reportEvery: '5m' }));
    house.act({ host: 'off' });
    expect(pinsAt(house, 'cellar', [20, 17.8, 18.5, 19.2, 17], 8 * MINUTE)).toEqual([0, 1, 1, 0, 1]);
    house.run(20 * MINUTE);
    expect(house.pin('cellar', 'heater')).toBe(1);
    house.act({ powerOff: 'loft' });
    house.run(17 * MINUTE);
    expect(house.pin('cellar', 'heater')).toBe(0);
  });

  test("a light goes off by its own node's time, though the button's node has died", async () => {
    const house = await start({
      nodes: [
        { name: 'stairs', sensors: [{ type: 'button' }] },
        { name: 'hall', outputs: [HEATER] },
      ],
      bindings: [{ from: 'stairs.button', to: 'hall.heater', for: '2m' }],
    });
    house.run(3 * MINUTE);
    for (const waitMs of [MINUTE, 10 * SECOND]) {
      house.act({ press: 'stairs', device: 'button' });
      house.run(waitMs);
    }
    house.act({ powerOff: 'stairs' });
    house.run(3 * MINUTE);
    expect(house.switchings('hall', 'heater', 3 * MINUTE)).toEqual([
      [true, 0],
      [false, 180],
    ]);
    expect(house.shown('hall', 'heater')).toBe(0);
  });
});

test.each([
  ['above', { below: undefined, above: 19 }, [0, 1, 1, 0, 0], [18.9, 19.1, 18.2, 17.9, 18.9]],
  ['one way', { do: 'on' }, [0, 1, 1], [20, 17, 25]],
])('a threshold %s', async (_, binding, pins, temperatures) => {
  expect(pinsAt(await startLogicHouse(alone(binding)), 'loft', temperatures, 15 * SECOND)).toEqual(pins);
});

test('a limit is in the calibrated unit, also where that falls as the voltage rises', async () => {
  const description = alone();
  description.nodes[0].sensors = [{ ...AIR, range: [40, 0], calibration: 2 }];
  const house = await startLogicHouse(description);
  expect(
    pinsAt(
      house,
      'loft',
      SWING.map((degrees) => 42 - degrees),
      15 * SECOND,
    ),
  ).toEqual(SWITCHED);
});

test.each([
  [undefined, 17, 0],
  ['on', 25, 1],
  ['hold', 17, 1],
])(
  'with onFailure %s a failed sensor is ridden out for two samples, and then the output is safe',
  async (onFailure, degrees, safe) => {
    const house = await startLogicHouse(alone({ onFailure }));
    const [before] = pinsAt(house, 'loft', [degrees], 65 * SECOND);
    expect(pinsAt(house, 'loft', [NaN, NaN], 16 * SECOND)).toEqual([before, safe]);
    expect(house.shown('loft', 'air')).toBeNull();
    expect(pinsAt(house, 'loft', [degrees], 15 * SECOND)).toEqual([before]);
  },
);

test("a person's command outlasts the repeats, and a restarted heater is told again", async () => {
  const house = await startLogicHouse(apart());
  expect(pinsAt(house, 'cellar', [17], 2 * MINUTE)).toEqual([1]);
  house.act({ command: 'cellar', do: 'off', device: 'heater' });
  expect(pinsAt(house, 'cellar', [17], HOUR)).toEqual([0]);
  house.act({ powerOff: 'cellar' });
  house.run(MINUTE);
  house.act({ powerOn: 'cellar' });
  expect(pinsAt(house, 'cellar', [17], 7 * MINUTE)).toEqual([1]);
});

test.each([
  ['maxOn', apart(), (description) => (description.nodes[1].outputs = [{ ...HEATER, maxOn: '10m' }])],
  ['for', apart({ for: '10m' }), () => {}],
])('%s ends the run, and the repeats do not start it again', async (_, description, change) => {
  change(description);
  const house = await startLogicHouse(description);
  expect(pinsAt(house, 'cellar', [20, 17, 17, 17, 17, 20, 17], 6 * MINUTE)).toEqual([0, 1, 0, 0, 0, 0, 1]);
});

test.each([
  [
    'from its opening',
    {},
    [
      [true, 0],
      [false, 60],
    ],
  ],
  [
    'from its closing, if it follows',
    { do: 'follow' },
    [
      [true, 0],
      [false, 160],
    ],
  ],
])("a door's time runs %s", async (_, binding, expected) => {
  const house = await startLogicHouse({
    nodes: [{ name: 'hall', sensors: [{ type: 'contact', name: 'door' }], outputs: [HEATER] }],
    bindings: [{ from: 'hall.door', to: 'hall.heater', for: '1m', ...binding }],
    simulation: {
      events: [
        ['0s', 'low'],
        ['1m', 'high'],
        ['160s', 'low'],
      ].map(([at, level]) => ({ at, setInput: 'hall', device: 'door', level })),
    },
  });
  house.run(10 * MINUTE);
  expect(house.switchings('hall', 'heater', MINUTE)).toEqual(expected);
});

test("a command takes an output over from a binding's time", async () => {
  const house = await startLogicHouse({
    nodes: [{ name: 'hall', sensors: [{ type: 'button' }], outputs: [HEATER] }],
    bindings: [{ from: 'hall.button', to: 'hall.heater', for: '1m' }],
  });
  house.run(MINUTE);
  house.act({ press: 'hall', device: 'button' });
  house.run(10 * SECOND);
  house.act({ command: 'hall', do: 'on', device: 'heater' });
  house.run(5 * MINUTE);
  expect(house.pin('hall', 'heater')).toBe(1);
});

test('a node that was flashed without the time refuses the command, and that is reported', async () => {
  const nodes = [
    { name: 'stairs', sensors: [{ type: 'button' }] },
    { name: 'hall', outputs: [HEATER] },
  ];
  const house = await startLogicHouse({
    nodes,
    bindings: [{ from: 'stairs.button', to: 'hall.heater', for: '2m' }],
  });
  const old = networkWith({ nodes, bindings: [{ from: 'stairs.button', to: 'hall.heater', for: '9h' }] });
  const { flash } = house.simulation.board(3);
  const settings = JSON.parse(flash.read('hm.settings'));
  flash.write(
    'hm.settings',
    JSON.stringify({ ...settings, rules: nodeSettings(old, old.nodes[2], []).rules }),
  );
  house.run(MINUTE);
  house.act({ press: 'stairs', device: 'button' });
  house.run(MINUTE);
  expect([house.pin('hall', 'heater'), house.view('stairs').failedBindings]).toEqual([0, 1]);
});

test.each([
  [{ below: undefined, hysteresis: undefined }, 'Add "below" or "above"'],
  [{ above: 25 }, 'one limit'],
  [{ below: '1,000' }, 'no comma before three digits'],
  [{ do: 'toggle' }, 'cannot toggle'],
  [{ when: 'open' }, 'the limit says when'],
  [{ from: 'loft.ari' }, 'Did you mean "loft.air"'],
  [{ onFailure: 'panic' }, 'off, on, hold'],
])('refuses the threshold %j', (binding, cause) =>
  expect(refusal(() => networkWith(alone(binding)))).toContain(cause),
);

test('refuses a threshold on a node that waits for its pin, or for a momentary output', () => {
  const waiting = apart({}, { role: 'battery', sensors: [AIR, { type: 'contact' }] });
  expect(refusal(() => networkWith(waiting))).toContain('cannot watch a value');
  expect(refusal(() => networkWith(alone({}, { type: 'momentary' })))).toContain('is momentary');
});
