// Which program and settings a board starts. The loader cannot be updated, so append and never reorder.
import type { UpdateBoard } from '../../hal/update-board.ts';
import { openTwinFiles, type TwinFiles } from '../../protocols/twin-files.ts';
import { BOOT_RECORD_FILE } from './files.ts';

const BOOT_RECORD_VERSION = 1;

export type Image = [codeSlot: number, settingsSlot: number, outputsOffCode: string];
export const CODE_SLOT = 0;
export const SETTINGS_SLOT = 1;
export const OUTPUTS_OFF_CODE = 2;

// Phases.
export const SETTLED = 0;
/** The spare image is new, and waits for its trial. */
export const ARMED = 1;
/** The new image runs, and the spare is the one before it. */
export const ON_TRIAL = 2;

// A node's part in an update. One that changes the key, channel or protocol concerns all nodes at once.
export const ALONE = 0;
/** It tries the other image whenever it cannot reach the host with the one that it runs. */
export const FOLLOWER = 1;
/** The coordinator, which begins its trial only when told to. */
export const LEADER = 2;

// Why a trial ended badly.
export const THREW = 1;
/** By the watchdog or the power, at each of its starts. */
export const RESTARTED = 2;
export const FOUND_NOBODY = 3;
export const CALLED_OFF = 4;

export const LONGEST_REASON = 66;

export type BootValues = [
  version: number,
  generation: number,
  running: Image,
  spare: Image | 0,
  phase: number,
  /** A package or an order is good for one value of this only, and changes it. 0 until the first. */
  turn: number,
  /** The host's name for the newest image. */
  target: number,
  part: number,
  /** How long the host may take to answer. */
  patienceMs: number,
  /** An error does not end the trial, as the program before had errors too. */
  forgivesErrors: number,
  /** The next boot is the first of the running image. */
  isFresh: number,
  starts: number,
  fallBacks: number,
  cause: number,
  reason: string,
  /** The newest code still has erased files before it. */
  mustCompact: number,
];
export const RUNNING = 2;
export const SPARE = 3;
export const PHASE = 4;
export const TURN = 5;
export const TARGET = 6;
export const PART = 7;
export const PATIENCE_MS = 8;
export const FORGIVES_ERRORS = 9;
export const IS_FRESH = 10;
export const STARTS = 11;
export const FALL_BACKS = 12;
export const CAUSE = 13;
export const REASON = 14;
export const MUST_COMPACT = 15;

export type BootRecord = TwinFiles<BootValues>;

export function openBootRecord(board: Pick<UpdateBoard, 'read' | 'write' | 'checksum'>): BootRecord {
  const blank: BootValues = [
    BOOT_RECORD_VERSION,
    0,
    [0, 0, ''],
    0,
    SETTLED,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    '',
    0,
  ];
  return openTwinFiles(board, board.checksum, BOOT_RECORD_FILE, blank);
}

function swapImages(values: BootValues, phase: number, cause: number, reason: string): void {
  const image = values[RUNNING];
  values[RUNNING] = values[SPARE] as Image;
  values[SPARE] = image;
  values[PHASE] = phase;
  values[CAUSE] = cause;
  // The record is ASCII.
  values[REASON] = reason.substr(0, LONGEST_REASON).replace(/[^ -~]/g, '?');
  values[IS_FRESH] = 1;
  values[STARTS] = 0;
}

export function startTrial(values: BootValues): void {
  swapImages(values, ON_TRIAL, 0, '');
}

export function fallBack(values: BootValues, cause: number, reason: string): void {
  values[FALL_BACKS]++;
  swapImages(values, values[PART] === ALONE ? SETTLED : ARMED, cause, reason);
}
