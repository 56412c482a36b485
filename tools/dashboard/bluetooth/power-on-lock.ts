import type { Image } from '../../flash/upload.ts';

/** Espruino runs this file when the processor starts, and not after `load()`. */
const POWER_ON_FILE = '.bootPowerOn';
const MARK = '$hp=1';
const LOCK = 'if(global.$hp){E.setConsole(null,{force:true});NRF.sleep()}';

/**
 * The firmware lets a connection stay, so that whoever flashed it can read the self-test. But Espruino advertises
 * before it runs any code, so at power-on that connection could be anyone's: then the console is taken away.
 * The file only leaves a mark, because it also runs when the owner unlocks the board with its button.
 */
export function withPowerOnLock(image: Image): Image {
  return {
    ...image,
    code: LOCK + image.code,
    settingsFiles: async () => ({ ...(await image.settingsFiles()), [POWER_ON_FILE]: MARK }),
  };
}
