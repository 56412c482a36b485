import type { Chip } from '../radios/index.ts';
import type { RadioPins } from '../wiring.ts';
import { type BoardProfile, type PowerProfile, SSD1306_ADDRESS, takenBy } from './board.ts';
import {
  asleepAt,
  ESP32_BLOCKS,
  ESP32_FITTINGS,
  ESP32_FLASH,
  ESP32_PULL_UP_MICROAMPS,
  ESP32_STORAGE_BYTES,
  LOW_POWER_ESP32,
  PULLED_UP_BY_ESPRUINO,
  SX1262_MODULE,
} from './esp32-family.ts';
import { because, type Platform } from './platform.ts';

const ESP32_PINS = [4, 13, 14, 15, 25, 26, 27, 32, 33, 16, 17, 21, 22, 18, 19, 23, 5];
const ESP32_DAC_PINS = [25, 26];

export const ESP32_PLATFORM: Platform = {
  // The ESP32_IDF4 build has no AES.
  espruinoBoards: ['ESP32'],
  fittings: ESP32_FITTINGS,
  variableBlocks: ESP32_BLOCKS,
  storageBytes: ESP32_STORAGE_BYTES,
  flash: ESP32_FLASH,
  tidiesEvery: 1,
  pullUpMicroamps: ESP32_PULL_UP_MICROAMPS,
  keepsRam: false,
  adcPins: [34, 36, 39, 32, 33, 35, 37, 38],
  inputPins: ESP32_PINS,
  outputPins: [25, ...ESP32_PINS.filter((pin) => pin !== 25)],
  pwmPins: ESP32_PINS.filter((pin) => !ESP32_DAC_PINS.includes(pin)),
  wakePins: [4, 13, 14, 15, 25, 26, 27, 32, 33],
  pinLimits: {
    ...because('steers the boot', [0, 2, 12]),
    ...because('belongs to the serial port', [1, 3]),
    ...because('belongs to the flash chip', [6, 7, 8, 9, 10, 11]),
    ...because('gives a steady voltage in place of pulses', ESP32_DAC_PINS),
    ...because('is input-only and has no pull-up', [34, 35, 36, 37, 38, 39]),
  },
  // The chip itself pulls up D5, which it reads at reset.
  pulledUpAtBoot: [5, ...PULLED_UP_BY_ESPRUINO],
};

/** The bus of the ready-made boards, so that one wiring serves for home-made ones too. */
const ESP32_BUS = { sck: 5, miso: 19, mosi: 27, cs: 18, irq: 26 };
/** Two equal resistors into Espruino's nominal 3.6 V range. */
const HALVED = 7200;

function esp32(title: string, chip: Chip, pins: Partial<RadioPins>, power: PowerProfile): BoardProfile {
  return {
    title,
    platform: 'esp32',
    chip,
    usb: true,
    wiring: {
      radioPins: { ...ESP32_BUS, ...pins },
      ...(chip === 'sx1262' && { radioModule: SX1262_MODULE }),
      batteryPin: 35,
      batteryFullScaleMillivolts: HALVED,
    },
    takenPins: takenBy('nothing outside the module', [37, 38]),
    power,
  };
}

export const ESP32_BOARDS = {
  'esp32-rfm95': esp32('low-power ESP32 with an RFM95', 'sx1276', { reset: 23 }, LOW_POWER_ESP32),
  'esp32-sx1262': esp32('low-power ESP32 with an SX1262', 'sx1262', { reset: 23, busy: 33 }, LOW_POWER_ESP32),
  'esp32-nrf24': esp32('low-power ESP32 with an nRF24L01+', 'nrf24l01', { ce: 23 }, LOW_POWER_ESP32),
  'devkit-rfm95': esp32('ESP32 DevKit with an RFM95', 'sx1276', { reset: 23 }, asleepAt(10_000)),
  'devkit-nrf24': esp32('ESP32 DevKit with an nRF24L01+', 'nrf24l01', { ce: 23 }, asleepAt(10_000)),
  'lilygo-lora32': {
    ...esp32('LilyGO LoRa32 v2.1 (T3 v1.6)', 'sx1276', { reset: 23 }, asleepAt(10_000)),
    // 13 to 15 are free while the card slot is empty, and 25 also lights the LED.
    takenPins: {
      ...takenBy('the display', [21, 22]),
      ...takenBy('the radio', [32, 33]),
      ...takenBy('nothing on the header', [16, 17, 37, 38]),
    },
    displayBus: { sda: 21, scl: 22, address: SSD1306_ADDRESS },
  },
  'heltec-v2': {
    title: 'Heltec WiFi LoRa 32 v2',
    platform: 'esp32',
    chip: 'sx1276',
    usb: true,
    // The divider of v2.1. That of v2.0 is on pin 13, which Espruino cannot read.
    wiring: {
      radioPins: { ...ESP32_BUS, reset: 14 },
      batteryPin: 37,
      batteryFullScaleMillivolts: 11_520,
      vextPin: 21,
    },
    takenPins: {
      ...takenBy('the display', [4, 15, 16]),
      ...takenBy('the radio', [34, 35]),
    },
    displayBus: { sda: 4, scl: 15, address: SSD1306_ADDRESS },
    power: asleepAt(900),
  },
} satisfies Record<string, BoardProfile>;
