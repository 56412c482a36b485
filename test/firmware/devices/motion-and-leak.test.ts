import { expect, it } from 'vitest';
import { parseTypedCommand } from '../../../tools/cli/typed-commands.ts';
import { deviceNotes } from '../../../tools/forecast/device-limits.ts';
import { restingMicroamps } from '../../../tools/forecast/inputs.ts';
import { entitiesOf } from '../../../tools/network/entities.ts';
import { networkWith, onEveryEngine, startLogicHouse } from '../../support/logic.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';

const XIAO = 'xiao-nrf52840-sx1262';
const sleeper = (name, board, sensor) => ({ name, role: 'battery', board, sensors: [sensor] });
const type = ({ simulation }, line) => simulation.apply(parseTypedCommand(line, simulation.network));

onEveryEngine((start) => {
  it('sleeping nodes rest clear and dry, report each change, and work bindings', async () => {
    const house = await start({
      nodes: [
        sleeper('porch', 'esp32-rfm95', { type: 'motion' }),
        sleeper('sink', 'esp32-rfm95', { type: 'leak' }),
        { ...sleeper('attic', XIAO), sensors: [{ type: 'motion' }, { type: 'leak' }] },
        { name: 'hall', sensors: [], outputs: ['light', 'valve'].map((name) => ({ type: 'relay', name })) },
      ],
      bindings: [
        { from: 'porch.motion', to: 'hall.light', for: '2m' },
        { from: 'sink.leak', when: 'wet', to: 'hall.valve', do: 'on' },
      ],
    });
    const inputs = ['porch.motion', 'sink.leak', 'attic.motion', 'attic.leak'];
    const after = (ms) => {
      house.run(ms);
      const shown = inputs.map((input) => house.shown(...input.split('.')));
      return [...shown, house.pin('hall', 'light'), house.pin('hall', 'valve')];
    };
    // A new ESP32 sleeps by its timer at first, and does not watch its pin.
    expect(after(10 * MINUTE)).toEqual([0, 0, 0, 0, 0, 0]);
    for (const input of inputs) type(house, `open ${input}`);
    expect(after(20 * SECOND)).toEqual([1, 1, 1, 1, 1, 1]);
    expect(after(3 * MINUTE)).toEqual([1, 1, 1, 1, 1, 1]);
    for (const input of inputs) type(house, `close ${input}`);
    expect(after(110 * SECOND)).toEqual([0, 0, 0, 0, 1, 1]);
    expect(after(30 * SECOND)).toEqual([0, 0, 0, 0, 0, 1]);
  });
});

it.each(['motion', 'leak'])("a simulation's press is a spell of %s, inverted or not", async (name) => {
  for (const inverted of [false, true]) {
    const house = await startLogicHouse({ nodes: [{ name: 'room', sensors: [{ type: name, inverted }] }] });
    type(house, `close room.${name}`);
    house.run(2 * MINUTE);
    house.act({ press: 'room', device: name, for: '5s' });
    house.run(MINUTE);
    expect(house.history('room', name).map(({ value }) => value)).toEqual([0, 1, 0]);
  }
});

it.each([
  ['esp32-rfm95', { type: 'motion' }, 0],
  ['heltec-v3', { type: 'motion' }, 0],
  [XIAO, { type: 'motion' }, 0],
  ['esp32-rfm95', { type: 'leak' }, 73],
  [XIAO, { type: 'leak' }, 254],
  [XIAO, { type: 'leak', pullUp: 'external' }, 3.3],
])('on a %s, %j draws %d µA while low, in forecast and simulation', async (board, sensor, microamps) => {
  const asleepWith = async (level) => {
    const { simulation, run } = await startLogicHouse({
      nodes: [sleeper('room', board, sensor)],
      simulation: { events: [{ at: '0s', setInput: 'room', device: sensor.type, level }] },
    });
    run(120 * MINUTE);
    const { network } = simulation;
    return [restingMicroamps(network, network.nodes[1]), simulation.board(2).chargeShares.asleep];
  };
  const [low, high] = [await asleepWith('low'), await asleepWith('high')];
  expect([low[0], high[0]]).toEqual([microamps, 0]);
  expect(Math.abs(low[1] - high[1] - microamps)).toBeLessThan(0.5 + microamps / 50);
});

it('they have their classes and words, and notes that fit them', () => {
  const network = networkWith({
    nodes: [{ ...sleeper('attic', XIAO), sensors: [{ type: 'motion' }, { type: 'leak' }] }],
  });
  expect(entitiesOf(network.nodes[1])).toMatchObject([
    { deviceClass: 'motion', words: ['clear', 'motion'] },
    { deviceClass: 'moisture', words: ['dry', 'wet'] },
  ]);
  expect(deviceNotes(network)).toEqual([
    expect.stringContaining('254 µA more while "leak" is wet'),
    expect.stringContaining('"motion", whose current the forecast does not know'),
  ]);
});
