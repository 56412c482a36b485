// What updates by radio have left on a board that is to be flashed.
import { SETTINGS_FILE } from '../../firmware/settings.ts';
import { openBootRecord, RUNNING, SETTINGS_SLOT } from '../../firmware/update/boot-record.ts';
import * as files from '../../firmware/update/files.ts';
import { crc32 } from './crc32.ts';
import type { Repl } from './repl.ts';
import { readFile } from './storage.ts';

const RECORD_FILES = [`${files.BOOT_RECORD_FILE}0`, `${files.BOOT_RECORD_FILE}1`];
const SLOT_NUMBERS = Array.from({ length: files.SLOTS }, (_, index) => index + 1);

/** The boot record goes first, so that it never names a file that has gone. */
export const UPDATE_FILES = [
  ...RECORD_FILES,
  files.LOADER_FILE,
  files.UPDATER_FILE,
  files.NODE_KEY_FILE,
  files.INBOX_FILE,
  files.FAULT_FILE,
  ...[files.PROGRAM_FILE, files.UPDATER_FILE, files.PADDING_FILE, SETTINGS_FILE].flatMap((name) =>
    SLOT_NUMBERS.map((slot) => name + slot),
  ),
];

export async function runningSettingsFile(repl: Repl): Promise<string> {
  const texts = new Map<string, string | undefined>();
  for (const name of RECORD_FILES) texts.set(name, await readFile(repl, name));
  try {
    const { values } = openBootRecord({ read: (name) => texts.get(name), write() {}, checksum: crc32 });
    return SETTINGS_FILE + files.suffixOf(values[RUNNING][SETTINGS_SLOT]);
  } catch {
    // A newer release wrote the record. The flashed settings still say whose board it is.
    return SETTINGS_FILE;
  }
}

/** Settings are the only sign of which node a board's state belongs to, so the true ones must outlast the slots. */
export async function keepRunningSettings(repl: Repl): Promise<void> {
  const name = await runningSettingsFile(repl);
  if (name !== SETTINGS_FILE)
    await repl.run(`var s=S.readJSON("${name}",true);if(s)S.writeJSON("${SETTINGS_FILE}",s)`);
}
