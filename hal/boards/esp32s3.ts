import { type BoardProfile, SSD1306_ADDRESS, takenBy } from './board.ts';
import {
  asleepAt,
  ESP32_BLOCKS,
  ESP32_FLASH,
  ESP32_PULL_UP_MICROAMPS,
  ESP32_STORAGE_BYTES,
  LATER_ESP32_FITTINGS,
  PULLED_UP_BY_ESPRUINO,
  SX1262_MODULE,
} from './esp32-family.ts';
import { because, type Platform } from './platform.ts';

const S3_PINS = [4, 5, 2, 1, 13, 14, 15, 16, 17, 18, 21, 33, 34, 38, 39, 40, 41, 42, 47, 48];

export const S3_PLATFORM: Platform = {
  espruinoBoards: ['ESP32S3_IDF4'],
  fittings: LATER_ESP32_FITTINGS,
  variableBlocks: ESP32_BLOCKS,
  storageBytes: ESP32_STORAGE_BYTES,
  flash: ESP32_FLASH,
  tidiesEvery: 1,
  pullUpMicroamps: ESP32_PULL_UP_MICROAMPS,
  keepsRam: false,
  idleWait: { tickMs: 1, longestMs: 50 },
  // Espruino's board file for the S3 declares no analogue pin.
  adcPins: [],
  inputPins: S3_PINS,
  outputPins: [...S3_PINS, 6, 7, 8, 9, 10, 11, 12],
  pwmPins: S3_PINS,
  wakePins: [1, 2, 4, 5, 13, 14, 15, 16, 17, 18, 21],
  pinLimits: {
    ...because('steers the boot', [0, 3, 45, 46]),
    ...because('cannot be watched by Espruino', [6, 7, 8, 9, 10, 11, 12]),
    ...because('belongs to USB', [19, 20]),
    ...because('belongs to the flash chip', [26, 27, 28, 29, 30, 31, 32]),
    ...because('belongs to the serial port', [43, 44]),
  },
  pulledUpAtBoot: [...PULLED_UP_BY_ESPRUINO, 34, 35, 36, 37, 38, 39],
  deadPins: [40, 41, 42, 47, 48],
};

export const S3_BOARDS = {
  'heltec-v3': {
    title: 'Heltec WiFi LoRa 32 v3',
    platform: 'esp32s3',
    chip: 'sx1262',
    usb: true,
    wiring: {
      radioPins: { sck: 9, miso: 11, mosi: 10, cs: 8, reset: 12, busy: 13, irq: 14 },
      radioModule: SX1262_MODULE,
    },
    takenPins: {
      ...takenBy('the display', [17, 18, 21]),
      ...takenBy('the crystal', [15, 16]),
      1: 'the battery divider',
    },
    displayBus: { sda: 17, scl: 18, address: SSD1306_ADDRESS },
    power: asleepAt(150),
  },
} satisfies Record<string, BoardProfile>;
