import type { Fittings } from '../espruino/hal.ts';
import type { Part } from '../part.ts';

export type PlatformName = 'esp32' | 'esp32c3' | 'esp32s3' | 'nrf52' | 'linux';

export type PinKind = 'adcPins' | 'inputPins' | 'outputPins' | 'pwmPins' | 'wakePins' | 'anyPins';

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
  /** Its parts of the Espruino HAL. */
  fittings: { [Name in 'platform' | 'power']: Part<Fittings[Name]> };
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

export const because = (reason: string, pins: number[]): Record<number, string> =>
  Object.fromEntries(pins.map((pin) => [pin, reason]));
