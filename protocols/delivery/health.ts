// A health report, from a node to the host. The counts are since its boot, and wrap.
import { type Bytes, readUint16 } from '../bytes.ts';
import type { Counters } from '../context.ts';
import { detailOf, HEALTH } from './messages.ts';

const NEXT_HOP_AT = 1;
const TRANSMISSIONS_AT = 2;
const RETRIES_AT = 3;
const REJECTED_AT = 5;
const DROPS_AT = 7;
const RADIO_RESETS_AT = 8;
const ERRORS_AT = 9;
const BOOTS_AT = 10;
const FREE_BLOCKS_AT = 11;
const STEPS_PER_TRANSMISSION = 8;

export interface HealthReport extends Counters {
  cause: number;
  /** 0 for none. */
  nextHop: number;
  /** Expected for one acknowledged frame to the next hop. */
  transmissions: number;
  boots: number;
  freeBlocks: number;
}

export function encodeHealth(
  cause: number,
  nextHop: number,
  transmissions: number,
  counters: Counters,
  boots: number,
  freeBlocks: number,
): number[] {
  return [
    HEALTH | cause,
    nextHop,
    nextHop && Math.min(255, Math.round(STEPS_PER_TRANSMISSION * transmissions)),
    counters.retries >> 8,
    counters.retries,
    counters.rejected >> 8,
    counters.rejected,
    counters.drops,
    counters.radioResets,
    counters.errors,
    boots,
    freeBlocks >> 8,
    freeBlocks,
  ];
}

export function decodeHealthReport(message: Bytes): HealthReport {
  return {
    cause: detailOf(message),
    nextHop: message[NEXT_HOP_AT],
    transmissions: message[TRANSMISSIONS_AT] / STEPS_PER_TRANSMISSION,
    retries: readUint16(message, RETRIES_AT),
    rejected: readUint16(message, REJECTED_AT),
    drops: message[DROPS_AT],
    radioResets: message[RADIO_RESETS_AT],
    errors: message[ERRORS_AT],
    boots: message[BOOTS_AT],
    freeBlocks: readUint16(message, FREE_BLOCKS_AT),
  };
}
