// Storage cannot rename, so the code lies under a name that nothing runs until the loader is armed.
import { type Repl, stringSource } from './repl.ts';
import { verifyFiles } from './storage.ts';

export const PROGRAM_FILE = 'hm.code';
export const LOADER_FILE = '.bootcde';

/** Makes a comment of the blank flash behind it. One whole word, as flash is written in words. */
const UNARMED = '//  ';
const ARMING = `\neval(require("Storage").read("${PROGRAM_FILE}"))`;
export const LOADER = UNARMED + ARMING;

/** Takes the loader's place in Storage with a file that does nothing. */
export async function reserveLoader(repl: Repl): Promise<void> {
  await repl.run(`S.write("${LOADER_FILE}","${UNARMED}",0,${LOADER.length})`);
}

/** Fills in the rest, without moving the file. From here on the board boots the firmware. */
export async function armLoader(repl: Repl): Promise<void> {
  const at = UNARMED.length;
  await repl.run(
    `var d=${stringSource(ARMING)};if(S.read("${LOADER_FILE}",${at})!=d)S.write("${LOADER_FILE}",d,${at},${LOADER.length})`,
  );
  await verifyFiles(repl, { [LOADER_FILE]: LOADER });
}
