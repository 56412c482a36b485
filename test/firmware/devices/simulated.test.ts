import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createPulseCounter } from '../../../firmware/devices/pulse/driver.ts';
import { DEVICE_VALUES } from '../../../protocols/memory.ts';
import { decodeChannels, entitiesOf } from '../../../tools/network/entities.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { packageRoot } from '../../../tools/package-root.ts';
import { sensorLevel } from '../../../tools/sim/board/analog.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';

const [WEATHER, BOILER, POND] = [2, 3, 4];
const [RAIN_PIN, LAMP_PIN, POWER_PIN] = [13, 14, 25];
const SEED = 1;

const NETWORK = parseNetwork(
  `nodes:
  - { id: 1, role: coordinator }
  - id: 2
    role: fixed
    reportEvery: 1h
    sensors:
      - { type: bme280, name: out }
      - { type: sht3x, name: in }
  - id: 3
    role: fixed
    reportEvery: 1h
    sensors:
      - { type: adc, name: level, pin: 36, range: [-20, 80], samples: 8 }
      - { type: custom, name: flow, pin: 34, file: sensors/thermistor.ts, values: [{ name: heat, decimals: 1 }] }
      - { type: pulse, name: rain, pin: 13, perPulse: 0.25 }
    outputs: [{ type: dimmer, name: lamp, pin: 14 }]
  - id: 4
    role: battery
    reportEvery: 1m
    sensors:
      - { type: ds18b20, name: top, pin: 4, address: '28FF641E0F000034', powerPin: 25, warmUp: 100ms }
      - { type: ds18b20, name: deep, pin: 4, address: '28-01-00-00-00-00-00-29', powerPin: 25 }`,
  join(packageRoot, 'examples/test.yaml'),
);
const entities = (id) => entitiesOf(NETWORK.nodes[id - 1]);

function suite(engine) {
  let simulation;
  const latest = {};
  const powerChanges = [];
  const run = (ms) => simulation.runUntil(simulation.nowMs + ms);
  /** What the simulated world gives a pin, or the `index`th device on its bus. */
  const level = (node, pin, index = 0) => sensorLevel(SEED, node, pin + 256 * index, simulation.nowMs * 1000);
  const celsius = (...where) => expect.closeTo(5 + 30 * level(...where), 0.5);

  function command(node, command) {
    let status;
    simulation.house.give(node, command, (result) => (status = result.status));
    run(10 * SECOND);
    expect(status).toBe('applied');
  }

  function read(node) {
    latest[node] = {};
    if (node === POND) run(75 * SECOND);
    else command(node, { type: 'readNow' });
    return latest[node];
  }

  beforeAll(async () => {
    simulation = await Simulation.create(NETWORK, { engine, seed: SEED });
    simulation.host.on('message', ({ type, node, firstChannel = 1, values }) => {
      if (type !== 'reading' && type !== 'values') return;
      for (const [{ name }, value] of decodeChannels(entities(node), firstChannel, values))
        (latest[node] ??= {})[name] = value;
    });
    simulation.on(
      'output',
      (change) => change.node === POND && change.pin === POWER_PIN && powerChanges.push(change),
    );
    run(3 * MINUTE);
  });
  afterAll(() => simulation.close());

  it('reads two chips on one I2C bus, in their units', () => {
    const values = read(WEATHER);
    expect(values).toMatchObject({
      'out temperature': celsius(WEATHER, 4),
      'in temperature': celsius(WEATHER, 4, 1),
      'in humidity': expect.closeTo(85 - 60 * level(WEATHER, 4, 1), 0.5),
      'out pressure': expect.closeTo(1000, -2),
      'out humidity': expect.closeTo(50, -1.8),
    });
  });

  it("scales an analogue input, and runs a user's own sensor", () => {
    const share = level(BOILER, 34);
    const kelvin = (3950 * 298.15) / (3950 + 298.15 * Math.log(share / (1 - share)));
    expect(read(BOILER)).toMatchObject({
      level: expect.closeTo(100 * level(BOILER, 36) - 20, 0.5),
      'flow heat': expect.closeTo(kelvin - 273.15, 0.5),
    });
  });

  it('tells two DS18B20 on one wire apart, on a node that sleeps, powering them only to read', () => {
    expect(read(POND)).toEqual({ top: celsius(POND, 4), deep: celsius(POND, 4, 1) });
    const off = powerChanges.findLastIndex(({ high }) => !high);
    const on = powerChanges.findLast(({ high }, index) => high && index < off);
    const poweredMs = (powerChanges[off].atMicros - on.atMicros) / 1000;
    expect(poweredMs).toBeGreaterThan(100 + 750);
    expect(poweredMs).toBeLessThan(2000);
  });

  it.each([
    [WEATHER, 'out'],
    [WEATHER, 'in'],
    [POND, 'deep'],
  ])('node %i reports only "%s" as failed while that is unplugged', (node, name) => {
    const failed = () => Object.entries(read(node)).flatMap(([key, value]) => (value === null ? key : []));
    const { unplugged } = simulation.board(node).buses;
    unplugged.add(name);
    expect(failed()).toEqual(
      entities(node)
        .filter(({ device }) => device.name === name)
        .map((entity) => entity.name),
    );
    unplugged.clear();
    expect(failed()).toEqual([]);
    expect(Object.keys(latest[node])).toHaveLength(entities(node).length);
  });

  const ALL_OUT = ['out temperature', 'out humidity', 'out pressure'];
  it.each([
    ['stuckLow', 'stuckLow', [...ALL_OUT, 'in temperature', 'in humidity']],
    ['stuckHigh', 'stuckHigh', [...ALL_OUT, 'in temperature', 'in humidity']],
    ['runaway', 'runaway', [...ALL_OUT, 'in temperature', 'in humidity']],
    ['zeroCalibration', undefined, ALL_OUT],
    ['erasedCalibration', undefined, ALL_OUT],
    ['bmp280', undefined, ALL_OUT],
    ['skippedPressure', undefined, ['out pressure']],
    ['skippedHumidity', undefined, ['out humidity']],
  ])('reports what a BME280 with %s and an SHT3x with %s cannot know as failed', (bme280, sht3x, names) => {
    const { faults } = simulation.board(WEATHER).buses;
    faults.set('out', bme280).set('in', sht3x);
    const values = read(WEATHER);
    faults.clear();
    expect(Object.keys(values).filter((name) => values[name] === null)).toEqual(names);
  });

  it('fails a DS18B20 whose conversion failed, and reads a DS18S20 beside it', () => {
    const { faults } = simulation.board(POND).buses;
    faults.set('top', 'failedConversion').set('deep', 'ds18s20');
    const values = read(POND);
    faults.clear();
    expect(values).toEqual({ top: null, deep: celsius(POND, 4, 1) });
  });

  it('counts pulses but not bounces, and keeps the count in one record', () => {
    for (const forMs of [200, 2, 200, 200, 2]) {
      simulation.apply({ kind: 'press', node: BOILER, pin: RAIN_PIN, forMs });
      run(SECOND);
    }
    expect(entities(BOILER).map(({ channel }) => channel)).toEqual([1, 2, 4, 6]);
    expect(read(BOILER).rain).toBe(0.75);
  });

  it('dims, and comes on again at the last brightness', () => {
    const share = () => simulation.board(BOILER).buses.pwmShares.get(LAMP_PIN);
    const set = (value) => (command(BOILER, { type: 'setOutput', channel: 6, value }), share());
    expect([share(), ...[1, 51, 'toggle', 1].map(set)]).toEqual(
      [0, 1, 0.04, 0, 0.04].map((each) => expect.closeTo(each, 4)),
    );
    expect(read(BOILER).lamp).toBe(51);
  });
}

describe('mock engine', () => suite('mock'));
describe('bundle engine', () => suite('bundle'));
describeOnEspruino('espruino engine', () => suite('espruino'));

it('a count carries into its high channel', () => {
  let onChange;
  const pins = { mode() {}, read: () => true, watch: (_pin, _debounceMs, handler) => (onChange = handler) };
  const context = { memory: { values: { [DEVICE_VALUES]: {} } }, settings: {} };
  const clock = { now: () => 0, after() {} };
  const counter = createPulseCounter(
    { pins, clock },
    { pin: RAIN_PIN, tag: 1, debounceMs: 10 },
    undefined,
    context,
  );
  for (let edge = 0; edge < 2 * 70_001; edge++) onChange(edge % 2 === 1, 20 * (edge + 1));
  expect(counter.read()).toEqual([2, 4465]);
  expect(decodeChannels(entities(BOILER), 4, counter.read())[0][1]).toBe(17_500.25);
});

it("a DS18S20's address is accepted", () => {
  const { nodes } = parseNetwork(`nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, sensors: [{ type: ds18b20, address: '10-B0-15-16-03-08-00-F1' }] }`);
  expect(nodes[1].devices[0].options.rom).toEqual([0x10, 0xb0, 0x15, 0x16, 3, 8, 0, 0xf1]);
});
