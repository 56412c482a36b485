import { createCcmCipher } from '../espruino/ciphers.ts';
import { createXiaoPlatform, createXiaoPower } from '../espruino/xiao.ts';
import type { Chip } from '../radios/index.ts';
import type { RadioPins } from '../wiring.ts';
import { FEEDINGS_PER_TIDYING } from '../xiao-limits.ts';
import type { BoardProfile } from './board.ts';
import { SX1262_MODULE } from './esp32-family.ts';
import { NRF52_TICK_MICROS } from './nrf52.ts';
import type { Platform } from './platform.ts';

/** Analogue pins come last, as they are scarce. */
const HEADER_PINS = [6, 7, 8, 9, 10, 5, 4, 3, 2, 0, 1];
const BATTERY_PIN = 32;

export const XIAO_PLATFORM: Platform = {
  espruinoBoards: ['XIAOBLE'],
  fittings: {
    platform: [createXiaoPlatform, 'hal/espruino/xiao.ts'],
    power: [createXiaoPower, 'hal/espruino/xiao.ts'],
    cipher: [createCcmCipher, 'hal/espruino/ciphers.ts'],
  },
  variableBlocks: 14_000,
  codeBlocks: 7500,
  hasOnlyCcm: true,
  storageBytes: 512 * 4096,
  // A P25Q16H, which Espruino drives bit by bit. The times are assumed.
  flash: {
    pageBytes: 4096,
    eraseMs: 20,
    writeMicrosPerByte: 15,
    headerReadMicros: 60,
    eraseCycles: 100_000,
    standbyMicroamps: 18,
  },
  tidiesEvery: FEEDINGS_PER_TIDYING,
  keepsRam: true,
  edgeTickMicros: NRF52_TICK_MICROS,
  // 13 kΩ.
  pullUpMicroamps: 254,
  adcPins: [0, 5, 4, 3, 2, 1, BATTERY_PIN],
  inputPins: HEADER_PINS,
  outputPins: HEADER_PINS,
  pwmPins: HEADER_PINS,
  wakePins: HEADER_PINS,
  pinLimits: {},
  skipsCodeWhenHigh: 1,
};

function xiao(title: string, chip: Chip, pins: Omit<RadioPins, 'sck' | 'miso' | 'mosi'>): BoardProfile {
  return {
    title: `XIAO nRF52840 with ${title}`,
    platform: 'xiao',
    chip,
    usb: true,
    hasCharger: true,
    wiring: {
      radioPins: { sck: 8, miso: 9, mosi: 10, ...pins },
      ...(chip === 'sx1262' && { radioModule: SX1262_MODULE }),
      batteryPin: BATTERY_PIN,
      // 3.3 V, behind 1 MΩ and 510 kΩ.
      batteryFullScaleMillivolts: 9771,
      sleepsFlash: true,
    },
    takenPins: {},
    // Espruino leaves the processor's DC-DC converter off.
    power: { awakeMicroamps: 6300, asleepMicroamps: 15, bootMs: 1000, clockError: 0, clockWander: 0 },
  };
}

export const XIAO_BOARDS = {
  'xiao-nrf52840-sx1262': xiao('a Wio-SX1262', 'sx1262', { cs: 4, irq: 1, busy: 3, reset: 2, antenna: 5 }),
  'xiao-nrf52840-sx1262-b2b': xiao('a board-to-board Wio-SX1262', 'sx1262', {
    cs: 3,
    irq: 0,
    busy: 1,
    reset: 2,
    antenna: 4,
  }),
  'xiao-nrf52840-nrf24': xiao('an nRF24L01+', 'nrf24l01', { cs: 7, irq: 5, ce: 6 }),
} satisfies Record<string, BoardProfile>;
