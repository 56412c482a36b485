import type { Report } from '../../../tools/network/text/problems.ts';
import { type EntryOf, quantity, whole } from '../../../tools/network/text/values.ts';
import type { Nrf24Settings } from '../../radio.ts';
import type { ChannelEntry, RadioFamily, RadioManifest, RegionDefaults } from '../manifest.ts';
import type { ChipModel, ChipSocket } from '../model.ts';
import { createNrf24 } from './driver.ts';
import { Nrf24Model } from './model.ts';
import { probeNrf24 } from './probe.ts';

const BASE_MHZ = 2400;
const POWER_STEP_DB = 6;
const SENSITIVITY_DBM: Record<number, number> = { 250: -94, 1000: -85, 2000: -82 };

const keys = {
  channel: whole(0, 125).optional().describe('nRF24L01+. MHz above 2400, in place of frequency.'),
  dataRate: quantity(1, 2000, 'kbps', { mbps: 1e3 })
    .optional()
    .describe('nRF24L01+. 250 (the default), 1000 or 2000 kbps.'),
};

const family = {
  keys,
  resolve(
    entry: ChannelEntry & EntryOf<typeof keys>,
    defaults: RegionDefaults,
    report: Report,
  ): Nrf24Settings {
    const { dataRate = 250, power = defaults.powerDbm } = entry;
    const channel = entry.channel ?? (entry.frequency ?? defaults.frequencyMHz) - BASE_MHZ;
    if (entry.channel !== undefined && entry.frequency !== undefined)
      report(['channel'], 'it says the same as "frequency". Keep one of the two.');
    else if (!Number.isInteger(channel) && channel > 0)
      report(['frequency'], 'the nrf24l01 tunes in steps of 1 MHz. Write a whole number.');
    if (!SENSITIVITY_DBM[dataRate])
      report(['dataRate'], `${dataRate} kbps is not supported. Write one of 250, 1000, 2000.`);
    if (power % POWER_STEP_DB && power < 0)
      report(['power'], `the nrf24l01 cannot send at ${power} dBm. Write one of -18, -12, -6, 0.`);
    return { channel, dataRateKbps: SENSITIVITY_DBM[dataRate] ? dataRate : 250, powerDbm: power };
  },
  sensitivityDbm: ({ dataRateKbps }: Nrf24Settings): number => SENSITIVITY_DBM[dataRateKbps],
  frequencyHz: ({ channel }: Nrf24Settings): number => (BASE_MHZ + channel) * 1e6,
  bandwidthHz: ({ dataRateKbps }: Nrf24Settings): number => Math.max(1000, dataRateKbps) * 1000,
  describeRate: ({ dataRateKbps }: Nrf24Settings): string => `${dataRateKbps} kbps`,
} satisfies RadioFamily;

export const nrf24l01 = {
  spellings: ['nrf24', 'nrf24l01+'],
  family,
  driver: [createNrf24, 'hal/radios/nrf24l01/driver.ts'],
  lines: ['ce'],
  minPowerDbm: -18,
  maxPowerDbm: 0,
  currents: { sleep: 0.9, standby: 26, receive: 13_500, transmit: [[0, 11_300]] },
  extraBlocks: -12,
  moduleKeys: {},
  model: (socket: ChipSocket): ChipModel => new Nrf24Model(socket),
  probe: probeNrf24,
} satisfies RadioManifest;
