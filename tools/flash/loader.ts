// Storage cannot rename, so the code lies under a name that nothing runs until the loader is armed.
import { CODE_FILE, START_CODE } from '../build/start-files.ts';
import { type Repl, stringSource } from './repl.ts';
import { verifyFiles } from './storage.ts';

/** Makes a comment of the blank flash behind it. One whole word, as flash is written in words. */
const UNARMED = '//  ';
const ARMING = `\n${START_CODE}`;
export const LOADER = UNARMED + ARMING;

/** Takes the loader's place in Storage with a file that does nothing. */
export async function reserveLoader(repl: Repl): Promise<void> {
  await repl.run(`S.write("${CODE_FILE}","${UNARMED}",0,${LOADER.length})`);
}

/** Fills in the rest, without moving the file. From here on the board boots the firmware. */
export async function armLoader(repl: Repl): Promise<void> {
  const at = UNARMED.length;
  await repl.run(
    `var d=${stringSource(ARMING)};if(S.read("${CODE_FILE}",${at})!=d)S.write("${CODE_FILE}",d,${at},${LOADER.length})`,
  );
  await verifyFiles(repl, { [CODE_FILE]: LOADER });
}
