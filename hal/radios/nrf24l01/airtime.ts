import type { Nrf24Settings } from '../../radio.ts';

/** A byte of preamble, 5 of address, 9 bits of packet control and 2 bytes of CRC. */
const OVERHEAD_BITS = 73;

/** Without the time that the synthesiser takes to settle first. Rounded up. */
export function nrf24AirtimeMicros(settings: Nrf24Settings, bytes: number): number {
  return Math.ceil(((8 * bytes + OVERHEAD_BITS) * 1000) / settings.dataRateKbps);
}
