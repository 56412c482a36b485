// What the tools know of a radio chip.
import type { z } from 'zod';
import type { Report } from '../../tools/network/text/problems.ts';
import type { Part } from '../part.ts';
import type { RadioSettings } from '../radio.ts';
import type { RadioModule, RadioPins, Wiring } from '../wiring.ts';
import type { RadioDriver } from './bus.ts';
import type { ChipModel, ChipSocket } from './model.ts';
import type { RadioScript } from './probe.ts';

/** Typical microamps. Where a datasheet gives no figure for a power, the next higher one stands in. */
export interface RadioCurrents {
  sleep: number;
  standby: number;
  receive: number;
  /** Pairs of the highest power in dBm and the current up to it. */
  transmit: [dbm: number, microamps: number][];
}

export interface RegionDefaults {
  frequencyMHz: number;
  bandwidthKHz: number;
  powerDbm: number;
}

/** The keys of the network file's `radio` that every family takes. */
export interface ChannelEntry {
  frequency?: number;
  power?: number;
}

/** Chips that hear each other, and so share their settings. */
export interface RadioFamily {
  /** Its own keys under `radio`. */
  keys: z.ZodRawShape;
  /** Paths start at `radio`. */
  resolve(entry: ChannelEntry, defaults: RegionDefaults, report: Report): RadioSettings;
  /** The weakest signal that it decodes. */
  sensitivityDbm(settings: RadioSettings): number;
  frequencyHz(settings: RadioSettings): number;
  bandwidthHz(settings: RadioSettings): number;
  describeRate(settings: RadioSettings): string;
}

export interface RadioManifest {
  spellings?: readonly string[];
  family: RadioFamily;
  driver: Part<RadioDriver<never>>;
  /** Besides those of SPI and the interrupt. */
  lines: readonly (keyof RadioPins)[];
  minPowerDbm: number;
  maxPowerDbm: number;
  currents: RadioCurrents;
  /** Variable blocks that its driver takes, against the SX1276's. */
  extraBlocks: number;
  /** It wakes if its chip select floats, so that pin is held through a deep sleep. */
  wakesOnChipSelect?: boolean;
  /** The keys with which a board of one's own describes its module. */
  moduleKeys: z.ZodRawShape;
  /** Applies those keys to the module of the board that it is like. Paths start at the board's entry. */
  fitModule?(module: RadioModule, entry: object, report: Report): RadioModule;
  /** The simulator's chip, just powered. */
  model(socket: ChipSocket, wiring: Wiring): ChipModel;
  probe(wiring: Wiring): RadioScript;
}
