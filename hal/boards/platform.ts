import type { Fittings } from '../espruino/hal.ts';
import type { Part } from '../part.ts';

export type PlatformName = 'esp32' | 'esp32c3' | 'esp32s3' | 'nrf52' | 'xiao' | 'linux';

export type PinKind = 'adcPins' | 'inputPins' | 'outputPins' | 'pwmPins' | 'wakePins' | 'anyPins';

export interface FlashMemory {
  pageBytes: number;
  eraseMs: number;
  writeMicrosPerByte: number;
  /** Paid for every file, live or replaced, that lies before the one that is looked for. */
  headerReadMicros: number;
  eraseCycles: number;
  /** Of a chip that the firmware can power down, while it has not. It comes on top of a board's sleep current. */
  standbyMicroamps?: number;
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
  /** Its parts of the Espruino HAL. */
  fittings: { [Name in 'platform' | 'power' | 'cipher']: Part<Fittings[Name]> };
  variableBlocks: number;
  /** Where the program runs from RAM: the most that its text takes of those, at boot. */
  codeBlocks?: number;
  /** Its Espruino has `AES.ccmEncrypt`, and no `AES.encrypt`. */
  hasOnlyCcm?: boolean;
  storageBytes: number;
  flash: FlashMemory;
  /** The feedings of the watchdog between two looks at whether Storage needs compacting. Absent where it is small. */
  tidiesEvery?: number;
  /** What an input's own pull-up draws while the pin is held low. */
  pullUpMicroamps: number;
  /** Whether it sleeps between timers with its RAM kept. Otherwise it must reboot to sleep. */
  keepsRam: boolean;
  idleWait?: IdleWait;
  /** The step of the clock that times a pin's edges, where it is over a microsecond. */
  edgeTickMicros?: number;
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
  /** Espruino takes this pin for a button, which at a reset keeps it from running `.bootcde`. */
  skipsCodeWhenHigh?: number;
}

export const because = (reason: string, pins: number[]): Record<number, string> =>
  Object.fromEntries(pins.map((pin) => [pin, reason]));
