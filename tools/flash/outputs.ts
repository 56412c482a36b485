// An ESP32 pulls up twelve pins at every boot, reset() and load(), and an nRF52 lets its pins float.
import { type NodeSettings, SETTINGS_FILE } from '../../firmware/settings.ts';
import type { Repl } from './repl.ts';

/** Espruino runs this file before any other code, also after reset() and with no firmware on the board. */
export const OUTPUTS_FILE = '.boot0';

/** With less, the write could set off a compaction under running firmware. */
const ROOM_BYTES = 2048;

/** The boot file that switches a node's outputs off, if it has any. Only an output has an initial value, and only a user's driver knows what is off for it. */
export function outputsOffFiles({ devices }: NodeSettings): Record<string, string> {
  const code = devices
    .filter(({ initial, own }) => initial !== undefined && !own)
    .flatMap(({ pin, pins = {}, inverted }) =>
      [pin, ...Object.values(pins)].map((each) => `digitalWrite(${each},${inverted ? 1 : 0});`),
    )
    .join('');
  return code ? { [OUTPUTS_FILE]: code } : {};
}

/** Gives that file to a node that lacks it, made from the board's own settings, since those match its wiring. */
export async function guardPresentOutputs(repl: Repl): Promise<void> {
  await repl.run(
    `var c="";((S.readJSON("${SETTINGS_FILE}",true)||{}).devices||[]).forEach(d=>{` +
      'if(d.initial!==undefined&&!d.own)c+="digitalWrite("+d.pin+","+(d.inverted?1:0)+");"});' +
      `if(c&&!S.read("${OUTPUTS_FILE}")&&S.getStats().freeBytes>${ROOM_BYTES})S.write("${OUTPUTS_FILE}",c)`,
  );
}
