// What a program lends its updater. They are built apart and name their properties differently, so it is a list.
import type { Clock, Timer } from '../../hal/hal.ts';

export type Services = [
  /** The updater puts its two handlers here. */
  onMessage: ((message: Uint8Array) => void) | undefined,
  onError: ((error: unknown) => void) | undefined,
  /** Since when it has waited for the host, or 0. It is carried through deep sleep. */
  askedAtMs: number,
  reply: (message: Uint8Array) => void,
  now: Clock['now'],
  after: Clock['after'],
  cancel: Clock['cancel'],
  alarm: (delayMs: number, callback: () => void) => Timer,
  exchangeMs: () => number,
  saveState: () => void,
  /** False while the host may lack some of the node's records, and then asks about them. */
  hasDelivered: () => boolean,
  hadErrors: () => number,
  /** With the node's records and its outputs' levels. */
  restart: () => void,
  /** Gives its RAM back. */
  unload: () => void,
];
export const ON_MESSAGE = 0;
export const ON_ERROR = 1;
export const ASKED_AT_MS = 2;
export const REPLY = 3;
export const NOW = 4;
export const AFTER = 5;
export const CANCEL = 6;
export const ALARM = 7;
export const EXCHANGE_MS = 8;
export const SAVE_STATE = 9;
export const HAS_DELIVERED = 10;
export const HAD_ERRORS = 11;
export const RESTART = 12;
export const UNLOAD = 13;
