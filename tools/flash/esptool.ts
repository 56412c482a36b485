// What to do with esptool about a board that Espruino's console cannot help.
import type { ExpectedBoard } from './identify.ts';
import { XIAO_BUILD, XIAO_INSTALL_STEPS } from './xiao.ts';

interface Chip {
  boardPrefix: string;
  name: string;
  /** The files in Espruino's download, by the addresses in its README_flash files. */
  files: string;
  /** The address and size of NVS, by the build's partition table. */
  settingsRegion: string;
}

const CHIPS: Chip[] = [
  {
    boardPrefix: 'ESP32C3',
    name: 'esp32c3',
    files: '0x0 bootloader.bin 0x8000 partition-table.bin 0x10000 espruino-esp32c3.bin',
    settingsRegion: '0x9000 0x6000',
  },
  {
    boardPrefix: 'ESP32S3',
    name: 'esp32s3',
    files: '0x0 bootloader.bin 0x8000 partition-table.bin 0x10000 espruino-esp32s3.bin',
    settingsRegion: '0x9000 0x6000',
  },
  {
    boardPrefix: 'ESP32',
    name: 'esp32',
    files: '0x1000 bootloader.bin 0x8000 partitions_espruino.bin 0x10000 espruino_esp32.bin',
    settingsRegion: '0x9000 0x3000',
  },
];

const chipOf = ({ espruinoBoards: [board] }: ExpectedBoard): Chip | undefined =>
  CHIPS.find(({ boardPrefix }) => board.startsWith(boardPrefix));

export function installInstructions(expected: ExpectedBoard): string {
  if (expected.espruinoBoards[0] === XIAO_BUILD)
    return [`To install it on a ${expected.title}:`, ...XIAO_INSTALL_STEPS, 'Then flash again.'].join('\n');
  const chip = chipOf(expected);
  const download = `Download Espruino 2v29 or later for ${expected.espruinoBoards[0]} from https://www.espruino.com/Download`;
  if (!chip) return `${download} and install it as described there.`;
  return [
    `To install it on a ${expected.title}:`,
    `  1. ${download} and unpack it.`,
    '  2. pip install esptool',
    `  3. Only if the board has never been a Hearthmesh node: python -m esptool --chip ${chip.name} erase_flash`,
    `  4. In the unpacked folder: python -m esptool --chip ${chip.name} write_flash ${chip.files}`,
    'Then flash again.',
  ].join('\n');
}

export function bootLoopInstructions(expected: ExpectedBoard): string {
  const chip = chipOf(expected);
  if (!chip) return installInstructions(expected);
  return [
    'Espruino does that when Wi-Fi and Bluetooth are both off, as Hearthmesh 0.1.0 left them.',
    'Erase that setting alone, which keeps Storage and so the frame counters:',
    '  1. pip install esptool',
    `  2. python -m esptool --chip ${chip.name} erase_region ${chip.settingsRegion}`,
    'Then flash again at once: until then, the wireless consoles are open.',
  ].join('\n');
}
