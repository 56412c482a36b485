// What a single-channel, non-hopping device may do. docs/reference/regions.md gives the sources.

export interface SubBand {
  fromMHz: number;
  toMHz: number;
  dutyCycle: number;
  maxPowerDbm: number;
  /** A channel narrower than `belowKHz` is held to a lower power. */
  narrow?: { belowKHz: number; maxPowerDbm: number };
}

export interface Region {
  defaults: { frequencyMHz: number; bandwidthKHz: number; powerDbm: number };
  subBands: SubBand[];
}

export const REGIONS = {
  // The gaps between these are kept for alarms.
  EU868: {
    defaults: { frequencyMHz: 869.525, bandwidthKHz: 125, powerDbm: 14 },
    subBands: [
      { fromMHz: 863, toMHz: 865, dutyCycle: 0.001, maxPowerDbm: 14 },
      { fromMHz: 865, toMHz: 868, dutyCycle: 0.01, maxPowerDbm: 14 },
      { fromMHz: 868, toMHz: 868.6, dutyCycle: 0.01, maxPowerDbm: 14 },
      { fromMHz: 868.7, toMHz: 869.2, dutyCycle: 0.001, maxPowerDbm: 14 },
      { fromMHz: 869.4, toMHz: 869.65, dutyCycle: 0.1, maxPowerDbm: 27 },
      { fromMHz: 869.7, toMHz: 870, dutyCycle: 0.01, maxPowerDbm: 14 },
    ],
  },
  EU433: {
    defaults: { frequencyMHz: 433.175, bandwidthKHz: 125, powerDbm: 10 },
    subBands: [{ fromMHz: 433.05, toMHz: 434.79, dutyCycle: 0.1, maxPowerDbm: 10 }],
  },
  US915: {
    defaults: { frequencyMHz: 915, bandwidthKHz: 500, powerDbm: 14 },
    subBands: [
      { fromMHz: 902, toMHz: 928, dutyCycle: 1, maxPowerDbm: 30, narrow: { belowKHz: 500, maxPowerDbm: -2 } },
    ],
  },
  AU915: {
    defaults: { frequencyMHz: 921.5, bandwidthKHz: 500, powerDbm: 14 },
    subBands: [
      { fromMHz: 915, toMHz: 928, dutyCycle: 1, maxPowerDbm: 30, narrow: { belowKHz: 500, maxPowerDbm: 4 } },
    ],
  },
  '2.4GHz': {
    defaults: { frequencyMHz: 2476, bandwidthKHz: 1000, powerDbm: 0 },
    subBands: [{ fromMHz: 2400, toMHz: 2483.5, dutyCycle: 1, maxPowerDbm: 10 }],
  },
} satisfies Record<string, Region>;

export type RegionName = keyof typeof REGIONS;

export const REGION_NAMES = Object.keys(REGIONS) as RegionName[];
export const LORA_REGIONS = REGION_NAMES.filter((name) => name !== '2.4GHz');
