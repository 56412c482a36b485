export interface FlashMemory {
  pageBytes: number;
  eraseMs: number;
  writeMicrosPerByte: number;
  /** Paid for every file, live or replaced, that lies before the one that is looked for. */
  headerReadMicros: number;
  eraseCycles: number;
}

/** An idle interpreter waits in whole ticks until its next timer, or this long. A pin does not end the wait. */
export interface IdleWait {
  tickMs: number;
  longestMs: number;
}

/** What a processor family, and Espruino's build for it, can do. From Espruino's boards/*.py and its ports. */
export interface Platform {
  /** `process.env.BOARD` of the builds that fit. */
  espruinoBoards: string[];
  variableBlocks: number;
  storageBytes: number;
  flash: FlashMemory;
  /** Whether it sleeps between timers with its RAM kept. Otherwise it must reboot to sleep. */
  keepsRam: boolean;
  idleWait?: IdleWait;
  /** Espruino 2v29 refuses every pin as the end of a deep sleep. */
  refusesWakePins?: boolean;
  // Each list is in the order in which free pins are handed out. None holds a pin that can stop the boot.
  adcPins: number[];
  /** With a pull-up, and accepted by `setWatch`. */
  inputPins: number[];
  outputPins: number[];
  /** Outputs on which `analogWrite` gives pulses. */
  pwmPins: number[];
  /** Those that can end a deep sleep. */
  wakePins: number[];
  /** Why a pin is in fewer lists than one might expect. */
  pinLimits: Record<number, string>;
  // Network files rely on the lists above, so pins with these faults stay in them, and `check` warns.
  /** Pulled up from each boot or `reset()` until the firmware sets them. */
  pulledUpAtBoot?: number[];
  /** Carries the boot messages. */
  drivenAtBoot?: number[];
  /** Espruino 2v29 accepts these and then does nothing with them. */
  deadPins?: number[];
}

const because = (reason: string, pins: number[]): Record<number, string> =>
  Object.fromEntries(pins.map((pin) => [pin, reason]));

/** Typical figures for the serial flash chips on ESP32 modules. A read stops the cache, and its time is assumed. */
const ESP32_FLASH = {
  pageBytes: 4096,
  eraseMs: 45,
  writeMicrosPerByte: 3,
  headerReadMicros: 30,
  eraseCycles: 100_000,
};
/** Assumed, also for the C3 and S3: each build takes what the heap has left. See docs/hardware.md. */
const ESP32_BLOCKS = 3100;
const ESP32_STORAGE_BYTES = 224 * 4096;
const ESP32_PINS = [4, 13, 14, 15, 25, 26, 27, 32, 33, 16, 17, 21, 22, 18, 19, 23, 5];
/** The port does this on the S3 too. */
const PULLED_UP_BY_ESPRUINO = [12, 13, 14, 15, 18, 19, 21, 22, 25, 26, 27];
const ESP32_DAC_PINS = [25, 26];
const C3_PINS = [3, 1, 0, 4, 5, 6, 7, 10, 20, 21];
const S3_PINS = [4, 5, 2, 1, 13, 14, 15, 16, 17, 18, 21, 33, 34, 38, 39, 40, 41, 42, 47, 48];
const PUCK_PINS = [1, 2, 28, 29, 30, 31];

/** The hardware channels that Espruino offers on an ESP32 at its default frequency. */
export const MOST_DIMMERS = 5;

export const PLATFORMS = {
  esp32: {
    // The ESP32_IDF4 build has no AES.
    espruinoBoards: ['ESP32'],
    variableBlocks: ESP32_BLOCKS,
    storageBytes: ESP32_STORAGE_BYTES,
    flash: ESP32_FLASH,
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
  },
  esp32c3: {
    espruinoBoards: ['ESP32C3_IDF4'],
    variableBlocks: ESP32_BLOCKS,
    storageBytes: ESP32_STORAGE_BYTES,
    flash: ESP32_FLASH,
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
  },
  esp32s3: {
    espruinoBoards: ['ESP32S3_IDF4'],
    variableBlocks: ESP32_BLOCKS,
    storageBytes: ESP32_STORAGE_BYTES,
    flash: ESP32_FLASH,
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
  },
  nrf52: {
    // The Lite, Network and Minimal builds give this name too. Minimal has no AES, which `flash` checks for.
    espruinoBoards: ['PUCKJS'],
    variableBlocks: 2630,
    storageBytes: 10 * 4096,
    flash: { pageBytes: 4096, eraseMs: 90, writeMicrosPerByte: 17, headerReadMicros: 3, eraseCycles: 10_000 },
    keepsRam: true,
    adcPins: [2, 28, 29, 30, 31],
    inputPins: PUCK_PINS,
    outputPins: PUCK_PINS,
    pwmPins: PUCK_PINS,
    wakePins: PUCK_PINS,
    pinLimits: {},
  },
  /** The firmware runs under Node, as the coordinator only. The simulator treats it as an ESP32. */
  linux: {
    espruinoBoards: [],
    variableBlocks: Infinity,
    storageBytes: ESP32_STORAGE_BYTES,
    flash: ESP32_FLASH,
    keepsRam: false,
    adcPins: [],
    inputPins: [4, 5, 6, 9, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
    outputPins: [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27],
    pwmPins: [],
    wakePins: [],
    pinLimits: {},
  },
} satisfies Record<string, Platform>;

export type PlatformName = keyof typeof PLATFORMS;
