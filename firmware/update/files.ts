// The Storage files of updates. A slot's number follows the name, except for what `flash` wrote, which is slot 0.
export const LOADER_FILE = 'hm.boot';
export const PROGRAM_FILE = 'hm.code';
export const UPDATER_FILE = 'hm.update';
/** Makes a slot end on a page boundary, so that later compactions leave its pages alone. */
export const PADDING_FILE = 'hm.pad';
export const BOOT_RECORD_FILE = 'hm.image';
/** A package, as far as it has arrived. */
export const INBOX_FILE = 'hm.inbox';
/** What a program on trial threw at its start. */
export const FAULT_FILE = 'hm.fault';
/** Espruino runs this file before any other code, also after reset() and with no firmware on the board. */
export const OUTPUTS_FILE = '.boot0';

/** Written only over a cable. */
export const NODE_KEY_FILE = 'hm.key';
export const NODE_KEY_VERSION = 1;
export type NodeKeyFile = [version: number, key: number[], firstTurn: number];
export const OWN_KEY = 1;
export const FIRST_TURN = 2;

/** One runs, the one before it cannot be erased until the next boot, and one is being written. */
export const SLOTS = 3;

export const nextSlot = (slot: number): number => (slot % SLOTS) + 1;
export const suffixOf = (slot: number): string => '' + (slot || '');
