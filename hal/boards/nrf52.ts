import { createBlockCipher } from '../espruino/ciphers.ts';
import { createNrf52Platform, createNrf52Power } from '../espruino/nrf52.ts';
import type { BoardProfile } from './board.ts';
import type { Platform } from './platform.ts';

const PUCK_PINS = [1, 2, 28, 29, 30, 31];
/** Espruino takes its time from the 32,768 Hz clock. */
export const NRF52_TICK_MICROS = 1e6 / 32_768;

export const NRF52_PLATFORM: Platform = {
  // The Lite, Network and Minimal builds give this name too. Minimal has no AES, which `flash` checks for.
  espruinoBoards: ['PUCKJS'],
  fittings: {
    platform: [createNrf52Platform, 'hal/espruino/nrf52.ts'],
    power: [createNrf52Power, 'hal/espruino/nrf52.ts'],
    cipher: [createBlockCipher, 'hal/espruino/ciphers.ts'],
  },
  variableBlocks: 2630,
  storageBytes: 10 * 4096,
  flash: { pageBytes: 4096, eraseMs: 90, writeMicrosPerByte: 17, headerReadMicros: 3, eraseCycles: 10_000 },
  pullUpMicroamps: 254,
  keepsRam: true,
  edgeTickMicros: NRF52_TICK_MICROS,
  adcPins: [2, 28, 29, 30, 31],
  inputPins: PUCK_PINS,
  outputPins: PUCK_PINS,
  pwmPins: PUCK_PINS,
  wakePins: PUCK_PINS,
  pinLimits: {},
};

export const NRF52_BOARDS = {
  'puckjs-nrf24': {
    title: 'Puck.js with an nRF24L01+',
    platform: 'nrf52',
    chip: 'nrf24l01',
    usb: false,
    // D28 takes a line that the module does not drive: held high at start-up it would become a serial port.
    wiring: { radioPins: { sck: 28, mosi: 29, miso: 30, cs: 31, ce: 1, irq: 2 } },
    takenPins: {},
    // Watching a pin, as the radio's interrupt line needs, takes it from 3 to 12 microamps.
    power: { awakeMicroamps: 4000, asleepMicroamps: 12, bootMs: 1000, clockError: 0, clockWander: 0 },
  },
} satisfies Record<string, BoardProfile>;
