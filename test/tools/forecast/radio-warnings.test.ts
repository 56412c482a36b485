import { expect, test } from 'vitest';
import { parseNetwork } from '../../../tools/network/load.ts';
import { radioWarnings } from '../../../tools/forecast/radio-warnings.ts';
import { LORA_REGIONS } from '../../../tools/network/regions.ts';

const network = (radio) => parseNetwork(JSON.stringify({ radio, nodes: [{ id: 1, role: 'coordinator' }] }));
const warnings = (radio) => radioWarnings(network(radio));
const NRF24 = { chip: 'nrf24l01', power: -12 };

test('a LoRa file without a region stays on its channel, and is warned', () => {
  expect(network({}).radio.settings).toEqual(network({ region: 'EU868' }).radio.settings);
  expect(warnings({})).toEqual([expect.stringMatching(/no region.* 869.525 MHz/)]);
  expect(warnings({ chip: 'sx1262', frequency: 868.1 })).toEqual([
    expect.stringMatching(/no region.* 868.1 MHz/),
  ]);
});

test.each([
  ...LORA_REGIONS.map((region) => ({ region })),
  { region: 'EU868', frequency: 868.1 },
  { region: 'EU868', frequency: 868.5 },
  NRF24,
  { ...NRF24, dataRate: 2000, power: -18 },
])('%j needs no warning', (radio) => expect(warnings(radio)).toEqual([]));

test.each([
  [{ region: 'EU868', bandwidth: 250 }, 'no guard', 'bandwidth', 125],
  [{ region: 'EU868', frequency: 869.47 }, 'only 7.5 kHz', 'frequency', 869.494],
  [{ region: 'EU433', bandwidth: 250 }, 'no guard', 'frequency', 433.238],
  [{ region: 'US915', frequency: 927.75 }, 'no guard', 'frequency', 927.625],
  [{ ...NRF24, channel: 83 }, 'no guard', 'channel', 82],
  [{ ...NRF24, channel: 1, dataRate: 2000 }, 'no guard', 'channel', 2],
])('%j leaves %s, and its cure works', (radio, guard, key, value) => {
  expect(warnings(radio)).toEqual([expect.stringMatching(`leaves ${guard} .*"${key}: ${value}"`)]);
  expect(warnings({ ...radio, [key]: value })).toEqual([]);
});

test.each([
  [undefined, '+4 dBm for this 0 dBm'],
  [-6, '+1 dBm for this -6 dBm'],
])('an nRF24L01+ at power %s may be a clone that gives %s', (power, words) => {
  expect(warnings({ ...NRF24, power })).toEqual([expect.stringContaining(words)]);
});

test('an SX1262 at 0 dBm is no clone', () => {
  expect(warnings({ chip: 'sx1262', region: 'EU868', power: 0 })).toEqual([]);
});
