import type { BoardProfile } from './board.ts';
import { ESP32_FITTINGS, ESP32_FLASH, ESP32_STORAGE_BYTES, LOW_POWER_ESP32 } from './esp32-family.ts';
import type { Platform } from './platform.ts';

/** The firmware runs under Node, as the coordinator only. The simulator treats it as an ESP32. */
export const LINUX_PLATFORM: Platform = {
  espruinoBoards: [],
  fittings: ESP32_FITTINGS,
  variableBlocks: Infinity,
  storageBytes: ESP32_STORAGE_BYTES,
  flash: ESP32_FLASH,
  tidiesEvery: 1,
  pullUpMicroamps: 0,
  keepsRam: false,
  adcPins: [],
  inputPins: [4, 5, 6, 9, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
  outputPins: [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
  pwmPins: [],
  wakePins: [],
  pinLimits: {},
};

export const LINUX_BOARDS = {
  'raspberry-pi': {
    title: 'Raspberry Pi with an SX1276 hat',
    platform: 'linux',
    chip: 'sx1276',
    usb: false,
    wiring: { radioPins: { sck: 11, miso: 9, mosi: 10, cs: 8, reset: 24, irq: 25 } },
    takenPins: {},
    power: { ...LOW_POWER_ESP32, awakeMicroamps: 500_000 },
  },
} satisfies Record<string, BoardProfile>;
