import type { PinMode, Storage } from '../hal.ts';
import type { RadioSettings } from '../radio.ts';

export type Cancel = () => void;

/** Ways in which a radio chip fails until it is reset. */
export const RADIO_FAULTS = ['hearsNothing', 'noTransmitDone', 'losesSettings'] as const;
export type RadioFault = (typeof RADIO_FAULTS)[number];

/** A LoRa sync word is written as for an SX127x, and is 0x12 if absent. */
export type Tuning = RadioSettings & { syncWord?: number };

export interface Reception {
  frame: Uint8Array;
  rssiDbm: number;
  snrDb: number;
  /** False when the receiver locked on to the frame and then lost it: a chip reports a CRC error. */
  intact: boolean;
}

/**
 * A board's antenna on the simulated air, under the mock radio or a chip model. Commands take effect at the
 * board's own time. Callbacks are hardware events: firmware is reached from them through `VirtualBoard.run`.
 */
export interface Transceiver {
  /** Only transceivers with the same frequency, spreading factor, bandwidth and sync word hear each other. */
  tune(settings: Tuning): void;
  /** Abandons a transmission, detection or reception under way; `receive` while receiving changes nothing. */
  setMode(mode: 'sleep' | 'standby' | 'receive'): void;
  /** Ends in standby. */
  transmit(frame: Uint8Array, done: () => void): void;
  /** Channel activity detection. Ends in standby. */
  detectActivity(done: (busy: boolean) => void): void;
  /** Whether it is locked on to a frame that is still arriving. */
  isReceiving(): boolean;
  /** Of all signals on its channel together, decodable or not. */
  channelPowerDbm(): number;
  onReception(handler: (reception: Reception) => void): void;
}

/** Each exchange writes, then reads. Undefined means that no chip answered. */
export interface SensorBuses {
  i2c(sda: number, scl: number, address: number, bytes: number[], count: number): number[] | undefined;
  oneWire(pin: number, bytes: number[], count: number): number[] | undefined;
  pwm(pin: number, share: number): void;
}

/** Storage only appends, so replaced files stay in the way until it is compacted. */
export interface VirtualStorage extends Storage {
  /** Makes the file anew, of `size` bytes, at offset 0. Elsewhere it fills in bytes that are still blank. */
  writePart(name: string, text: string, offset: number, size: number): void;
  /** To look at them costs the firmware no time. */
  readonly files: ReadonlyMap<string, string>;
  countDeadFiles(): number;
  readonly totalBytes: number;
  /** Of the files that have not been erased. */
  readonly fileBytes: number;
  compact(): void;
  /** Only a chip of its own can be. It stays so through a reset, and cannot be read meanwhile. */
  setPoweredDown(isDown: boolean): void;
}

/** What the processor is charged for, besides the fixed cost of entering any handler. */
export type Work = 'readFrame' | 'writeFrame' | 'cipherCall' | 'updaterStep' | 'hash' | 'busyWait';

/** The hardware that all three engines run on. A power cut or reset drops every handler and timer. */
export interface VirtualBoard {
  transceiver: Transceiver;
  flash: VirtualStorage;
  buses: SensorBuses;
  /** `missing`: no chip answers, reset or not. */
  readonly radioFault: RadioFault | 'missing' | undefined;
  /** The running handler will never return. */
  hang(): void;
  /** The radio chip's reset line was pulled. */
  resetRadio(): void;
  /** Whether this boot follows a reset of the processor, and not a power cut. */
  readonly wasReset: boolean;
  /** Whole microseconds since boot, including the work charged so far in the running handler. */
  uptimeMicros(): number;
  /** As `uptimeMicros`, but it runs on through deep sleep, on the sleep clock. */
  systemMicros(): number;
  /** Whether the processor idles between handlers instead of sleeping deeply. */
  readonly keepsRam: boolean;
  /** These two are as in its `Platform`. */
  readonly hasOnlyCcm?: boolean;
  readonly tidiesEvery?: number;
  /** What ended the deep sleep before this boot, if there was one. */
  readonly wakeCause: 'timer' | 'pin' | undefined;
  /** Deep sleep, once the running handler returns: for a time on the sleep clock, or until a pin is at a level. */
  sleepFor(micros: number): void;
  /** False, and no sleep, where the port refuses the pin. */
  sleepUntil(pin: number, high: boolean, isPulledUp: boolean): boolean;
  /** As if a timer that does nothing were always due within this time. It lasts until the next boot. */
  limitIdle(micros: number): void;
  /** In whole millivolts. This is how the board sees that a reading is taken. */
  readSupply(): number;
  /** Runs firmware once `delayMicros` have passed and the processor is free. */
  run(delayMicros: number, handler: () => void): Cancel;
  /** Moves the board's own time on by what this work costs. */
  charge(work: Work): void;
  setPinMode(pin: number, mode: PinMode): void;
  readPin(pin: number): boolean;
  writePin(pin: number, high: boolean): void;
  /** A hardware event, raised when the outside world changes the pin. */
  onPinChange(pin: number, handler: (high: boolean) => void): void;
  /** From 0 to 1. The battery pin gives the supply voltage. */
  readAnalog(pin: number): number;
  /** Raw text out of the UART. */
  writeSerial(text: string): void;
  startWatchdog(timeoutMicros: number): void;
  feedWatchdog(): void;
  /** Resets the processor once the running handler returns. */
  reboot(): void;
}
