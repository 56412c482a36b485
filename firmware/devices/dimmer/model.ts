import { FULL_BRIGHTNESS } from './driver.ts';

/** The brightness that a lamp shows when it has power for this share of the time. */
export const brightnessAt = (share: number): number => Math.round(FULL_BRIGHTNESS * Math.sqrt(share));
