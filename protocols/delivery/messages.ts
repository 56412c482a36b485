// A message's first byte: TRACED, three bits of kind, and four that depend on the kind. Each kind's codec is beside this.
import type { Bytes } from '../bytes.ts';

const KIND_MASK = 0x70;
const DETAIL_MASK = 0x0f;

// A record takes the two kinds below this one, for a fifth bit of detail.
export const RECEIPT = 0x20;
export const COMMAND = 0x30;
export const RESULT = 0x40;
export const HEALTH = 0x50;
/** From the host to a node's updater, and back: see firmware/update/messages.ts. */
export const UPDATE = 0x60;
export const UPDATE_REPLY = 0x70;
/** Those up to this one are always answered. */
export const LAST_UPDATE_QUESTION = UPDATE | 2;
/** The host has heard the updater and has nothing more for it, so whoever stays awake for it can sleep. */
export const UPDATE_REST = UPDATE | 0x0f;

export const kindOf = (message: Bytes): number => message[0] & KIND_MASK;
export const detailOf = (message: Bytes): number => message[0] & DETAIL_MASK;
export const isRecord = (message: Bytes): boolean => message[0] < RECEIPT;
