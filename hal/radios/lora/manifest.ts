import type { Report } from '../../../tools/network/text/problems.ts';
import { type EntryOf, quantity, whole } from '../../../tools/network/text/values.ts';
import type { LoraSettings } from '../../radio.ts';
import type { ChannelEntry, RadioFamily, RegionDefaults } from '../manifest.ts';

const BANDWIDTHS_KHZ = [62.5, 125, 250, 500];
const NOISE_FIGURE_DB = 7;
const THERMAL_NOISE_DBM_PER_HZ = -174;

const keys = {
  spreadingFactor: whole(7, 12, { prefix: /^sf\s*/i })
    .optional()
    .describe('LoRa. Each step up from the default of 7 reaches further and about doubles the time on air.'),
  bandwidth: quantity(1, 1000, 'kHz', { hz: 1e-3 })
    .optional()
    .describe("LoRa. The channel's width in kHz. The default is the region's."),
  codingRate: whole(5, 8, { prefix: /^4\s*[/:]\s*/ })
    .optional()
    .describe('LoRa. Error correction, from the default of 4/5 to 4/8.'),
};

export const lora = {
  keys,
  resolve(
    entry: ChannelEntry & EntryOf<typeof keys>,
    defaults: RegionDefaults,
    report: Report,
  ): LoraSettings {
    const { bandwidth = defaults.bandwidthKHz } = entry;
    const isSupported = BANDWIDTHS_KHZ.includes(bandwidth);
    if (!isSupported)
      report(['bandwidth'], `${bandwidth} kHz is not supported. Write one of ${BANDWIDTHS_KHZ.join(', ')}.`);
    return {
      frequencyHz: Math.round((entry.frequency ?? defaults.frequencyMHz) * 1e6),
      spreadingFactor: entry.spreadingFactor ?? 7,
      bandwidthHz: (isSupported ? bandwidth : defaults.bandwidthKHz) * 1000,
      codingRate: entry.codingRate ?? 5,
      powerDbm: entry.power ?? defaults.powerDbm,
    };
  },
  /** The noise floor, plus the SNR that the spreading factor needs. */
  sensitivityDbm: ({ bandwidthHz, spreadingFactor }: LoraSettings): number =>
    THERMAL_NOISE_DBM_PER_HZ + 10 * Math.log10(bandwidthHz) + NOISE_FIGURE_DB - 2.5 * (spreadingFactor - 4),
  frequencyHz: ({ frequencyHz }: LoraSettings): number => frequencyHz,
  bandwidthHz: ({ bandwidthHz }: LoraSettings): number => bandwidthHz,
  describeRate: ({ spreadingFactor, bandwidthHz }: LoraSettings): string =>
    `SF${spreadingFactor}, ${bandwidthHz / 1000} kHz`,
} satisfies RadioFamily;
