import type { LoraSettings } from '../../radio.ts';

/** A whole number at 62.5, 125, 250 and 500 kHz. */
export function loraSymbolMicros(settings: LoraSettings): number {
  return ((1 << settings.spreadingFactor) * 1e6) / settings.bandwidthHz;
}

export function needsLowDataRate(settings: LoraSettings): boolean {
  return loraSymbolMicros(settings) >= 16000;
}

/** Semtech's formula, for 8 preamble symbols, an explicit header and a CRC. Rounded up. */
export function loraAirtimeMicros(settings: LoraSettings, bytes: number): number {
  const factor = settings.spreadingFactor;
  const blocks = Math.ceil((2 * bytes - factor + 11) / (needsLowDataRate(settings) ? factor - 2 : factor));
  // 12.25 symbols of preamble and sync word, then 8 that hold the header.
  return Math.ceil((20.25 + blocks * settings.codingRate) * loraSymbolMicros(settings));
}
