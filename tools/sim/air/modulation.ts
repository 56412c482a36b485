import { isNrf24 } from '../../../hal/radios/airtime.ts';
import { nrf24AirtimeMicros } from '../../../hal/radios/nrf24l01/airtime.ts';
import { loraAirtimeMicros, loraSymbolMicros } from '../../../hal/radios/lora/airtime.ts';
import type { Tuning } from '../../../hal/mock/virtual-board.ts';
import type { LoraSettings, Nrf24Settings } from '../../../hal/radio.ts';

/** All that the air knows of a way of signalling. Times within a frame count from its start. */
export interface Modulation {
  /** Only antennas on the same channel hear or disturb each other. */
  channel: string;
  /** A frame with another one disturbs, and its preamble is detected, but it is not received. */
  syncWord?: number;
  airtimeMicros(frameBytes: number): number;
  /** From a command to send or listen until the radio does. */
  settlingMicros: number;
  /** A frame must be this much stronger than all others together, if that is more than the air asks. */
  captureMarginDb: number;
  /** A receiver that starts to listen later than this misses the frame. */
  lockByMicros: number;
  /** Until then, a much stronger frame takes the receiver over. */
  preambleMicros: number;
  /** Activity detection that starts later than this misses the frame. */
  detectByMicros: number;
  detectionMicros: number;
  snrDb(rssiDbm: number): number;
}

const DEFAULT_SYNC_WORD = 0x12;
const PREAMBLE_SYMBOLS = 12.25;
/** A receiver is assumed to need the last five of the eight programmed symbols. */
const SPARE_PREAMBLE_SYMBOLS = 3;
/** Detection samples for one symbol and computes for about another. */
const DETECTION_SYMBOLS = 2;
const THERMAL_NOISE_DBM_PER_HZ = -174;
const NOISE_FIGURE_DB = 6;
const SNR_RANGE_DB = { lowest: -20, highest: 10 };

const NRF24_SETTLING_MICROS = 130;
/** The datasheet's co-channel rejection, by data rate. */
const NRF24_CAPTURE_MARGINS_DB: Record<number, number> = { 250: 12, 1000: 9, 2000: 7 };
const NRF24_PREAMBLE_AND_ADDRESS_BITS = 48;

export function modulationFor(settings: Tuning): Modulation {
  return isNrf24(settings) ? gfskModulation(settings) : loraModulation(settings, settings.syncWord);
}

/** A receiver needs the whole one-byte preamble, and is committed once the address has matched. */
function gfskModulation(settings: Nrf24Settings): Modulation {
  return {
    channel: `gfsk/${settings.channel}/${settings.dataRateKbps}`,
    airtimeMicros: (frameBytes) => nrf24AirtimeMicros(settings, frameBytes),
    settlingMicros: NRF24_SETTLING_MICROS,
    captureMarginDb: NRF24_CAPTURE_MARGINS_DB[settings.dataRateKbps],
    lockByMicros: 0,
    preambleMicros: (NRF24_PREAMBLE_AND_ADDRESS_BITS * 1000) / settings.dataRateKbps,
    // The chip cannot detect a preamble, only power.
    detectByMicros: -1,
    detectionMicros: 0,
    snrDb: () => 0,
  };
}

function loraModulation(settings: LoraSettings, syncWord = DEFAULT_SYNC_WORD): Modulation {
  const symbols = (count: number): number => Math.round(count * loraSymbolMicros(settings));
  const noiseDbm = THERMAL_NOISE_DBM_PER_HZ + 10 * Math.log10(settings.bandwidthHz) + NOISE_FIGURE_DB;
  // A synthesiser rounds the frequency to its own step, which no receiver minds.
  const kilohertz = Math.round(settings.frequencyHz / 1000);
  return {
    channel: `lora/${kilohertz}/${settings.spreadingFactor}/${settings.bandwidthHz}`,
    syncWord,
    airtimeMicros: (frameBytes) => loraAirtimeMicros(settings, frameBytes),
    settlingMicros: 0,
    captureMarginDb: 0,
    lockByMicros: symbols(SPARE_PREAMBLE_SYMBOLS),
    preambleMicros: symbols(PREAMBLE_SYMBOLS),
    detectByMicros: symbols(PREAMBLE_SYMBOLS - 1),
    detectionMicros: symbols(DETECTION_SYMBOLS),
    snrDb: (rssiDbm) =>
      Math.max(SNR_RANGE_DB.lowest, Math.min(SNR_RANGE_DB.highest, Math.round(rssiDbm - noiseDbm))),
  };
}
