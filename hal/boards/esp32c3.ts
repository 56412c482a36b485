import type { Chip } from '../radios/index.ts';
import type { RadioPins } from '../wiring.ts';
import type { BoardProfile } from './board.ts';
import {
  ESP32_BLOCKS,
  ESP32_FLASH,
  ESP32_PULL_UP_MICROAMPS,
  ESP32_STORAGE_BYTES,
  LATER_ESP32_FITTINGS,
  LOW_POWER_ESP32,
} from './esp32-family.ts';
import { because, type Platform } from './platform.ts';

const C3_PINS = [3, 1, 0, 4, 5, 6, 7, 10, 20, 21];

export const C3_PLATFORM: Platform = {
  espruinoBoards: ['ESP32C3_IDF4'],
  fittings: LATER_ESP32_FITTINGS,
  variableBlocks: ESP32_BLOCKS,
  storageBytes: ESP32_STORAGE_BYTES,
  flash: ESP32_FLASH,
  tidiesEvery: 1,
  pullUpMicroamps: ESP32_PULL_UP_MICROAMPS,
  keepsRam: false,
  idleWait: { tickMs: 10, longestMs: 50 },
  refusesWakePins: true,
  adcPins: [1, 3, 0, 4],
  inputPins: C3_PINS,
  outputPins: C3_PINS,
  pwmPins: C3_PINS,
  wakePins: [0, 1, 3, 4, 5],
  pinLimits: {
    ...because('steers the boot', [2, 8, 9]),
    ...because('belongs to the flash chip', [11, 12, 13, 14, 15, 16, 17]),
    ...because('belongs to USB', [18, 19]),
  },
  // Espruino takes D0 for a button, and D20 and D21 are UART0's.
  pulledUpAtBoot: [0, 20],
  drivenAtBoot: [21],
};

const C3_BUS = { sck: 4, miso: 5, mosi: 6, cs: 7, irq: 10 };

function esp32c3(title: string, chip: Chip, pins: Partial<RadioPins>): BoardProfile {
  return {
    title,
    platform: 'esp32c3',
    chip,
    usb: true,
    // The C3's converter ends at about 2.9 V.
    wiring: { radioPins: { ...C3_BUS, ...pins }, batteryPin: 0, batteryFullScaleMillivolts: 5800 },
    takenPins: {},
    power: { ...LOW_POWER_ESP32, awakeMicroamps: 25_000 },
  };
}

export const C3_BOARDS = {
  'esp32c3-rfm95': esp32c3('ESP32-C3 with an RFM95', 'sx1276', { reset: 20 }),
  'esp32c3-nrf24': esp32c3('ESP32-C3 with an nRF24L01+', 'nrf24l01', { ce: 20 }),
} satisfies Record<string, BoardProfile>;
