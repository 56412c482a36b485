// Runs at every boot, before any program. It is written only over a cable.
import {
  CODE_SUFFIX,
  HAS_SWITCHED,
  IS_UNSETTLED,
  type Launch,
  SETTINGS_SUFFIX,
  type UpdateBoard,
} from '../../hal/update-board.ts';
import { WATCHDOG_MS } from '../node.ts';
import { SETTINGS_FILE } from '../settings.ts';
import { SLEEP_FILE } from '../snapshot.ts';
import {
  type BootValues,
  CODE_SLOT,
  fallBack,
  type Image,
  IS_FRESH,
  MUST_COMPACT,
  ON_TRIAL,
  openBootRecord,
  OUTPUTS_OFF_CODE,
  PHASE,
  RESTARTED,
  RUNNING,
  SETTINGS_SLOT,
  SETTLED,
  SPARE,
  STARTS,
  THREW,
} from './boot-record.ts';
import {
  FAULT_FILE,
  OUTPUTS_FILE,
  PADDING_FILE,
  PROGRAM_FILE,
  SLOTS,
  suffixOf,
  UPDATER_FILE,
} from './files.ts';

/** One restart may be a power cut. */
const MOST_STARTS = 2;

/** Only here can the files in front of a program be erased, as none is running. */
function eraseUnused(board: UpdateBoard, values: BootValues): void {
  const isUsed = (kind: number, slot: number): boolean =>
    values[RUNNING][kind] === slot || (values[SPARE] as Image)[kind] === slot;
  for (let slot = 1; slot <= SLOTS; slot++) {
    if (!isUsed(CODE_SLOT, slot))
      for (const name of [PROGRAM_FILE, UPDATER_FILE, PADDING_FILE]) board.erase(name + slot);
    if (!isUsed(SETTINGS_SLOT, slot)) board.erase(SETTINGS_FILE + slot);
  }
}

/** A power cut at any point leaves it all to be done again. */
function prepare(board: UpdateBoard, values: BootValues): void {
  const outputsOffCode = values[RUNNING][OUTPUTS_OFF_CODE];
  // A snapshot serves only the program that wrote it.
  board.erase(SLEEP_FILE);
  board.erase(FAULT_FILE);
  board.erase(OUTPUTS_FILE);
  if (outputsOffCode) board.write(OUTPUTS_FILE, outputsOffCode);
  if (values[MUST_COMPACT]) {
    eraseUnused(board, values);
    board.compact();
  }
  values[MUST_COMPACT] = values[IS_FRESH] = 0;
  values[STARTS]++;
}

/** Fills in which image is to run. A trial that has thrown, or has not lasted, is ended first. */
export function chooseImage(board: UpdateBoard, launch: Launch): void {
  const record = openBootRecord(board);
  const values = record.values;
  const hasSwitched = !!values[IS_FRESH] || (values[PHASE] === ON_TRIAL && !board.hasSlept());
  // A program that hangs at its start has had no time to do this.
  if (hasSwitched || values[PHASE] !== SETTLED) board.startWatchdog(WATCHDOG_MS);
  if (hasSwitched) {
    const fault = board.copy(FAULT_FILE);
    if (!values[IS_FRESH] && (fault || values[STARTS] >= MOST_STARTS))
      fallBack(values, fault ? THREW : RESTARTED, fault);
    prepare(board, values);
    record.save();
  }
  launch[CODE_SUFFIX] = suffixOf(values[RUNNING][CODE_SLOT]);
  launch[SETTINGS_SUFFIX] = suffixOf(values[RUNNING][SETTINGS_SLOT]);
  launch[IS_UNSETTLED] = values[PHASE] !== SETTLED;
  launch[HAS_SWITCHED] = hasSwitched;
}
