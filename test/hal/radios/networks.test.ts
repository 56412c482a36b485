import { expect, it } from 'vitest';
import { parseNetwork } from '../../../tools/network/load.ts';
import { simulate } from '../../../tools/sim/simulation.ts';

it.each([
  ['SX1276', 'chip: sx1276, region: EU868', 'esp32-rfm95'],
  ['SX1262', 'chip: sx1262, region: EU868', 'esp32-sx1262'],
  ['nRF24L01+', 'chip: nrf24l01', 'esp32-nrf24'],
  ['SX1276 around an SX1262', 'chip: sx1276, region: EU868', 'esp32-sx1262'],
])(
  '%s: built firmware relays for a sleeping node, through two faults of the chip',
  async (_, radio, relayBoard) => {
    const network = parseNetwork(`
name: yard
radio: { ${radio} }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, board: ${relayBoard}, reportEvery: 2m }
  - { id: 3, role: battery, reportEvery: 2m }
simulation:
  links:
    - { between: [1, 2], delivery: 0.95 }
    - { between: [2, 3], delivery: 0.95 }
  events:
    - { at: 4m, deaf: 2, fault: losesSettings }
    - { at: 8m, deaf: 2, fault: noTransmitDone }
`);
    const { readings, nodes } = await simulate(network, {
      engine: 'bundle',
      seed: 1,
      durationMs: 14 * 60_000,
    });
    expect(readings.sent).toBeGreaterThanOrEqual(12);
    expect(readings).toMatchObject({ delivered: readings.sent, duplicates: 0 });
    expect(nodes.map(({ nextHop }) => nextHop)).toEqual([null, 1, 2]);
  },
);
