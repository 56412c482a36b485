import { OUTPUTS_FILE } from '../../firmware/update/files.ts';
import type { Repl } from './repl.ts';
import { runningSettingsFile } from './updated-board.ts';

/** With less, the write could set off a compaction under running firmware. */
const ROOM_BYTES = 2048;

/** Gives the file that switches outputs off to a node that lacks it. It is made from the board's own settings, since those match its wiring. */
export async function guardPresentOutputs(repl: Repl): Promise<void> {
  await repl.run(
    `var c="";((S.readJSON("${await runningSettingsFile(repl)}",true)||{}).devices||[]).forEach(d=>{` +
      'if(d.initial!==undefined&&!d.own)c+="digitalWrite("+d.pin+","+(d.inverted?1:0)+");"});' +
      `if(c&&!S.read("${OUTPUTS_FILE}")&&S.getStats().freeBytes>${ROOM_BYTES})S.write("${OUTPUTS_FILE}",c)`,
  );
}
