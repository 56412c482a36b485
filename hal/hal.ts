import type { Cipher } from './cipher.ts';
import type { Radio } from './radio.ts';

/** Never 0, so that 0 can stand for no timer. */
export type Timer = number;

export interface Clock {
  /** Whole milliseconds since boot. */
  now(): number;
  after(delayMs: number, callback: () => void): Timer;
  /** Does nothing for 0 or a timer that has fired. */
  cancel(timer: Timer): void;
}

/** For back-offs and jitter, never for secrets. */
export interface Random {
  seed(value: number): void;
  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number;
}

/** Named ASCII files that outlive the power. A cut during `write` may leave that file missing or damaged. */
export interface Storage {
  read(name: string): string | undefined;
  write(name: string, text: string): void;
  erase(name: string): void;
}

export type PinMode = 'input' | 'input_pullup' | 'input_pulldown' | 'output';

/** Pins are GPIO numbers. */
export interface Pins {
  mode(pin: number, mode: PinMode): void;
  read(pin: number): boolean;
  write(pin: number, high: boolean): void;
  /**
   * Calls back on both edges, once the level has held for `debounceMs`. Without that, `atMs` is the time of the edge
   * itself on the node's clock, however late the call. Returns what ends the watch.
   */
  watch(pin: number, debounceMs: number, onChange: (high: boolean, atMs: number) => void): () => void;
}

export interface Adc {
  /** From 0 to 1 of full scale, or NaN from a pin that cannot read. */
  read(pin: number): number;
}

/** Writes `bytes`, if any, then reads `count`. Throws when no chip answers. */
export type Exchange = (bytes: number[], count: number) => Uint8Array;

export type I2c = (sda: number, scl: number, address: number) => Exchange;

/** Each exchange begins with a reset of the bus. */
export type OneWireBus = (pin: number) => Exchange;

/** Keeps a pin high for a share of the time, from 0 to 1. */
export type Pwm = (pin: number, share: number) => void;

export interface Battery {
  /** The supply voltage, in whole millivolts, or NaN on a board that cannot measure it. */
  millivolts(): number;
}

/** Lines of printable ASCII to and from a host computer, without their line ends. */
export interface Serial {
  writeLine(line: string): void;
  onLine(handler: (line: string) => void): void;
}

export interface System {
  /** The CRC-32 of ASCII text, unsigned. */
  checksum(text: string): number;
  toBase64(bytes: Uint8Array): string;
  fromBase64(text: string): Uint8Array;
  /** Receives whatever a timer, pin, radio or serial handler throws. The node runs on. */
  onError(handler: (error: unknown) => void): void;
  /** From now on the board resets unless `feedWatchdog` is called within every `timeoutMs`. */
  startWatchdog(timeoutMs: number): void;
  feedWatchdog(): void;
  /** Espruino variable blocks. */
  freeMemory(): number;
  /** POWER_ON, PROCESSOR_RESET or UNKNOWN_CAUSE. */
  resetCause(): number;
  reboot(): void;
}

/** Sleep that loses RAM and ends in a boot. The radio chip keeps its state, so it must be put to sleep first. */
export interface DeepSleep {
  keepsRam: false;
  /** Whether this boot is the end of a deep sleep, and not of a power cut or reset. */
  hasSlept: boolean;
  wokeByPin: boolean;
  /** Runs on through deep sleep, on a clock that may be off by a few per cent. */
  sleepClockMs(): number;
  /**
   * At most 35 minutes. With `pinWasHigh`, a board that has a wake-up pin sleeps instead until that is at the other
   * level, however long it takes.
   */
  deepSleep(durationMs: number, pinWasHigh: boolean | undefined): void;
}

/** A processor that keeps its RAM idles between timers by itself. */
export interface Idling {
  keepsRam: true;
  /** Nothing is due for a while. Storage must not be used again in this handler. */
  rest?(): void;
  /** Undoes that. The HAL calls it before each handler. */
  rouse?(): void;
}

export type Power = DeepSleep | Idling;

/** All that firmware and protocols know of the world. No method uses `this`. */
export interface Hal {
  radio: Radio;
  clock: Clock;
  random: Random;
  storage: Storage;
  cipher: Cipher;
  pins: Pins;
  adc: Adc;
  battery: Battery;
  serial: Serial;
  system: System;
  /** These three only on a node with a device that needs them, or with a custom sensor. */
  i2c?: I2c;
  oneWire?: OneWireBus;
  pwm?: Pwm;
  /** Only on a node that sleeps. */
  power?: Power;
}

/** Written out, as the build cannot follow a copy that `Object.assign` makes. */
export const withClock = (hal: Hal, clock: Clock): Hal & Record<keyof Hal, unknown> => ({
  radio: hal.radio,
  clock,
  random: hal.random,
  storage: hal.storage,
  cipher: hal.cipher,
  pins: hal.pins,
  adc: hal.adc,
  battery: hal.battery,
  serial: hal.serial,
  system: hal.system,
  i2c: hal.i2c,
  oneWire: hal.oneWire,
  pwm: hal.pwm,
  power: hal.power,
});
