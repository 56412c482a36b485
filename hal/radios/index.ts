// By the `chip` that a network file gives.
import { mergeKeys } from '../../tools/network/text/values.ts';
import type { RadioSettings } from '../radio.ts';
import { isNrf24 } from './airtime.ts';
import type { RadioFamily, RadioManifest } from './manifest.ts';
import { nrf24l01 } from './nrf24l01/manifest.ts';
import { sx1262 } from './sx1262/manifest.ts';
import { sx1276 } from './sx1276/manifest.ts';

const MANIFESTS = { sx1276, sx1262, nrf24l01 };

export type Chip = keyof typeof MANIFESTS;

export const RADIOS: Record<Chip, RadioManifest> = MANIFESTS;

/** What any chip adds to the network file's `radio`, and to an entry of `boards`. */
export const FAMILY_KEYS = mergeKeys(Object.values(MANIFESTS).map(({ family }) => family.keys));
export const MODULE_KEYS = mergeKeys(Object.values(MANIFESTS).map(({ moduleKeys }) => moduleKeys));

export const familyOf = (settings: RadioSettings): RadioFamily =>
  (isNrf24(settings) ? nrf24l01 : sx1276).family;

export const hearEachOther = (a: Chip, b: Chip): boolean => RADIOS[a].family === RADIOS[b].family;
