// What a program lends its updater for one step. They are built apart and name their properties differently, so it is a list.
import type { Session } from './session.ts';

/** It starts the timer anew, or stops it if there is no delay. When it is due, the updater runs with it as the cause. */
export type SetTimer = (timer: number, delayMs?: number, isAlarm?: boolean) => void;

export type Services = [
  session: Session,
  /** One of the session's timers, or of the causes below. */
  cause: number,
  message: Uint8Array | undefined,
  /** The program sends these afterwards, when the updater's memory is free again. */
  replies: Uint8Array[],
  nowMs: number,
  exchangeMs: number,
  errors: number,
  setTimer: SetTimer,
  saveState: () => void,
  /** False while the host may lack some of the node's records, and then asks about them. */
  hasDelivered: (() => boolean) | undefined,
  /** With the node's records and its outputs' levels. */
  restart: () => void,
  networkKey: number[],
];
export const SESSION = 0;
export const STEP_CAUSE = 1;
export const MESSAGE = 2;
export const REPLIES = 3;
export const NOW_MS = 4;
export const EXCHANGE_MS = 5;
export const ERRORS = 6;
export const SET_TIMER = 7;
export const SAVE_STATE = 8;
export const HAS_DELIVERED = 9;
export const RESTART = 10;
export const NETWORK_KEY = 11;

export const ON_MESSAGE = -1;
/** The node has started between two images. */
export const ON_START = -2;
