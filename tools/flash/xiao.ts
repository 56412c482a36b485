// What flashing and probing a XIAO nRF52840 need besides.
import { FLASH_CS, FLASH_MOSI, FLASH_RELEASE, FLASH_SCK } from '../../hal/xiao-limits.ts';
import type { Repl } from './repl.ts';

export const XIAO_BUILD = 'XIAOBLE';

export const XIAO_INSTALL_STEPS = [
  `  1. Get Espruino 2v29 or later for ${XIAO_BUILD} as a .uf2 file. It is not in Espruino's download: see docs/reference/xiao.md.`,
  "  2. Press the board's reset button twice. It appears as a USB drive.",
  '  3. Copy the file to that drive.',
];

/** The firmware may have powered the flash down before USB was plugged in, and Espruino would then read noise. */
export async function wakeStorage(repl: Repl, board: string): Promise<void> {
  if (board !== XIAO_BUILD) return;
  await repl.run(
    `var b=new SPI();b.setup({sck:${FLASH_SCK},mosi:${FLASH_MOSI}});digitalWrite(${FLASH_CS},1);b.send(${FLASH_RELEASE},${FLASH_CS})`,
  );
}
