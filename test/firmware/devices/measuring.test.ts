import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { forecast } from '../../../tools/forecast/forecast.ts';
import { totalMicroamps } from '../../../tools/forecast/charge.ts';
import { decodeChannels, entitiesOf } from '../../../tools/network/entities.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { startLogicHouse } from '../../support/logic.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';

const [ROOM, SHED, SLEEPER, XIAO] = [2, 3, 4, 5];
const NETWORK = parseNetwork(
  `nodes:
  - { id: 1, role: coordinator }
  - id: 2
    role: fixed
    board: lilygo-lora32
    reportEvery: 1h
    sensors:
      - { type: aht20, sda: D21, scl: D22 }
      - { type: bh1750 }
      - { type: bmp280 }
      - { type: scd4x }
  - id: 3
    role: fixed
    reportEvery: 1h
    sensors:
      - { type: ina219, shunt: 50 mohm }
      - { type: dht22 }
      - { type: ultrasonic, empty: 2 m, full: 40 }
  - id: 4
    role: battery
    reportEvery: 1m
    sensors:
      - { type: scd4x }
      - { type: aht20, powerPin: D32 }
      - { type: dht22, powerPin: D33 }
      - { type: ultrasonic, powerPin: D33 }
  - id: 5
    role: battery
    board: xiao-nrf52840-sx1262
    reportEvery: 1m
    sensors:
      - { type: scd4x, mode: single-shot }
      - { type: bh1750, powerPin: D0 }`,
  'home.yaml',
);
const nodeOf = (id) => NETWORK.nodes[id - 1];
const within = (value, error) =>
  expect.toSatisfy((got) => got !== null && Math.abs(got - value) <= error, `${value} ± ${error}`);

/** What each model gives at a level. */
function expected(id, level) {
  const [celsius, percent] = [within(5 + 30 * level, 0.06), within(85 - 60 * level, 0.1)];
  const [amperes, volts, cm] = [(0.4 * level - 0.1) / 0.05, 11 + 3 * level, 200 - 180 * level];
  const lux = 10 ** (5 * level);
  const all = {
    'aht20 temperature': celsius,
    'aht20 humidity': percent,
    'dht22 temperature': celsius,
    'dht22 humidity': percent,
    'scd4x co2': within(400 + 1600 * level, 0.5),
    'scd4x temperature': celsius,
    'scd4x humidity': percent,
    bh1750: within(lux, Math.max(0.5, lux / 100)),
    'bmp280 temperature': within(5 + 30 * level, 0.2),
    'bmp280 pressure': within(1000, 50),
    'ina219 current': within(amperes, 0.001),
    'ina219 voltage': within(volts, 0.004),
    'ina219 power': within(amperes * volts, 0.03),
    'ultrasonic distance': within(cm, 0.1 + cm / 200),
    'ultrasonic level': within(Math.min(100, (200 - cm) / 1.6), 0.6),
  };
  return Object.fromEntries(entitiesOf(nodeOf(id)).map(({ name }) => [name, all[name]]));
}

function suite(engine) {
  let simulation;
  const [latest, first] = [{}, {}];
  const run = (ms) => simulation.runUntil(simulation.nowMs + ms);
  const buses = (id) => simulation.board(id).buses;
  const setLevel = (id, level) => nodeOf(id).devices.forEach(({ name }) => buses(id).levels.set(name, level));
  const failed = (values) => Object.keys(values).filter((name) => values[name] === null);

  function read(id) {
    latest[id] = {};
    if (!nodeOf(id).sleeps) simulation.house.give(id, { type: 'readNow' }, () => {});
    run(nodeOf(id).sleeps ? 90 * SECOND : 12 * SECOND);
    return latest[id];
  }

  beforeAll(async () => {
    simulation = await Simulation.create(NETWORK, { engine, seed: 1 });
    simulation.host.on('message', ({ type, node, firstChannel = 1, values }) => {
      if (type !== 'reading' && type !== 'values') return;
      for (const [{ name }, value] of decodeChannels(entitiesOf(nodeOf(node)), firstChannel, values)) {
        (latest[node] ??= {})[name] = value;
        if (!(name in (first[node] ??= {}))) first[node][name] = value;
      }
    });
    for (const id of [ROOM, SHED, SLEEPER, XIAO]) setLevel(id, 0.5);
    run(3 * MINUTE);
  });
  afterAll(() => simulation.close());

  it.each([ROOM, SHED, SLEEPER, XIAO])('the first reading of node %i after power-on is right', (id) => {
    expect(first[id]).toEqual(expected(id, 0.5));
  });

  it.each([ROOM, SHED, SLEEPER, XIAO])('node %i follows its sensors from dark to daylight', (id) => {
    for (const level of [0.1, 1]) {
      setLevel(id, level);
      expect(read(id)).toEqual(expected(id, level));
    }
  });

  it.each([ROOM, SHED, SLEEPER, XIAO])('node %i reads chips that ran on through its reboot', (id) => {
    const { resets } = simulation.board(id);
    simulation.house.give(id, { type: 'reboot' }, () => {});
    setLevel(id, 0.7);
    run(2 * MINUTE);
    expect(simulation.board(id).resets).toBe(resets + 1);
    expect(read(id)).toEqual(expected(id, 0.7));
  });

  it.each([
    [ROOM, ['aht20', 'scd4x']],
    [ROOM, ['bh1750', 'bmp280']],
    [SHED, ['ina219', 'dht22']],
    [SHED, ['ultrasonic']],
    [SLEEPER, ['scd4x', 'dht22']],
    [XIAO, ['scd4x']],
  ])('node %i fails only %j while unplugged, and recovers', (id, names) => {
    setLevel(id, 0.3);
    names.forEach((name) => buses(id).unplugged.add(name));
    const values = read(id);
    buses(id).unplugged.clear();
    expect(failed(values)).toEqual(
      Object.keys(expected(id, 0)).filter((name) => names.includes(name.split(' ')[0])),
    );
    expect(read(id)).toEqual(expected(id, 0.3));
  });

  it.each([
    [ROOM, { aht20: 'stuckLow', scd4x: 'stuckLow', bmp280: 'stuckLow' }, /^(aht|scd|bmp)/],
    [ROOM, { aht20: 'stuckHigh', scd4x: 'stuckHigh', bmp280: 'stuckHigh', bh1750: 'stuckHigh' }, /./],
    [ROOM, { aht20: 'runaway', scd4x: 'runaway', bmp280: 'runaway', bh1750: 'overload' }, /./],
    [ROOM, { aht20: 'badChecksum', scd4x: 'badChecksum', bmp280: 'skippedPressure' }, /^(aht|scd)|pressure/],
    [ROOM, { aht20: 'neverReady', scd4x: 'neverReady', bmp280: 'zeroCalibration' }, /^(aht|scd|bmp)/],
    [ROOM, { aht20: 'skippedHumidity', scd4x: 'overload' }, /aht20 humidity|co2/],
    [ROOM, { aht20: 'zeroCalibration', scd4x: 'scd40' }, /^aht/],
    [SHED, { ina219: 'stuckLow', dht22: 'stuckLow', ultrasonic: 'stuckLow' }, /./],
    [SHED, { ina219: 'stuckHigh', dht22: 'badChecksum', ultrasonic: 'noEcho' }, /./],
    [SHED, { ina219: 'neverReady', dht22: 'runaway' }, /^(ina|dht)/],
    [SHED, { ina219: 'overload', dht22: 'lostEdges', ultrasonic: 'strayEcho' }, /current|power|^dht/],
    [XIAO, { scd4x: 'scd40' }, /^scd/],
  ])('node %i with %j fails %s, and gives the rest', (id, faults, failing) => {
    setLevel(id, 0.6);
    for (const [name, fault] of Object.entries(faults)) buses(id).faults.set(name, fault);
    const values = read(id);
    buses(id).faults.clear();
    const wanted = Object.entries(expected(id, 0.6)).map(([name, value]) => [
      name,
      failing.test(name) ? null : value,
    ]);
    expect(values).toEqual(Object.fromEntries(wanted));
  });
}

describe('mock engine', () => suite('mock'));
describe('bundle engine', () => suite('bundle'));
describeOnEspruino('espruino engine', () => suite('espruino'));

const XIAO_BOARD = 'xiao-nrf52840-sx1262';

it("a tank's level works a pump, on a XIAO's coarse clock too, and no echo stops it", async () => {
  const house = await startLogicHouse({
    nodes: [
      {
        name: 'tank',
        board: XIAO_BOARD,
        sensors: [{ type: 'ultrasonic', name: 'sonar', empty: 200, full: 20 }],
      },
      { name: 'well', sensors: [], outputs: [{ type: 'relay', name: 'pump' }] },
    ],
    bindings: [{ from: 'tank.sonar.level', below: 30, hysteresis: 50, to: 'well.pump' }],
  });
  const { levels, faults } = house.simulation.board(2).buses;
  const pumpAt = (level) => (levels.set('sonar', level), house.run(MINUTE), house.pin('well', 'pump'));
  expect([0.31, 0.29, 0.79, 0.81, 0.1].map(pumpAt)).toEqual([0, 1, 1, 0, 1]);
  faults.set('sonar', 'noEcho');
  expect(pumpAt(0.1)).toBe(0);
});

it('an SCD4x in its low-power mode gives a new value when it is asked sooner than every 30 s', async () => {
  const house = await startLogicHouse({
    nodes: [{ name: 'room', sensors: [{ type: 'scd4x', mode: 'low-power', every: '15s' }] }],
  });
  house.run(MINUTE);
  const shownAt = (level) => {
    house.simulation.board(2).buses.levels.set('scd4x', level);
    house.run(25 * SECOND);
    return house.shown('room', 'scd4x_co2');
  };
  expect([0, 1, 0.5].map(shownAt)).toEqual([400, 2000, 1200]);
});

it.each([
  [XIAO_BOARD, { type: 'scd4x' }, 3200],
  [XIAO_BOARD, { type: 'scd4x', mode: 'periodic' }, 15_000],
  [XIAO_BOARD, { type: 'scd4x', mode: 'single-shot' }, 150 + 73_600 / 600],
  [XIAO_BOARD, { type: 'ultrasonic' }, 3500],
  [XIAO_BOARD, { type: 'ultrasonic', powerPin: 0 }, 0],
  ['esp32-rfm95', { type: 'scd4x', mode: 'single-shot' }, 150 + 73_600 / 600],
  ['esp32-rfm95', { type: 'dht22' }, 50],
  ['esp32-rfm95', { type: 'dht22', powerPin: 32 }, 0],
])(
  'the forecast for a sleeping %s with %j has its %i µA, as the simulator does',
  async (board, sensor, microamps) => {
    const { simulation, run } = await startLogicHouse({
      nodes: [{ role: 'battery', board, reportEvery: '10m', sensors: [sensor] }],
    });
    run(48 * 60 * MINUTE);
    const { charge } = forecast(simulation.network)[1];
    expect(charge.asleep - microamps).toEqual(within(15, 8));
    expect(simulation.board(2).averageMicroamps / totalMicroamps(charge)).toEqual(within(1, 0.2));
  },
);
