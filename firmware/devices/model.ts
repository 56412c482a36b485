// What the models of sensor chips share. Each is a chip as seen from its bus. `level` goes from 0 to 1 and back over a day.
import type { DriverOptions } from './manifest.ts';

export interface PoweredChip {
  /** It is deaf for this long after it gets power. */
  startUpMicros?: number;
  /** On its measurements so far, beyond what it draws at rest. */
  spentMicrocoulombs?(): number;
}

export interface SensorChip extends PoweredChip {
  /** False when it does not acknowledge. */
  write(bytes: number[], nowMicros: number): boolean | void;
  /** Undefined when it does not acknowledge. */
  read(count: number, nowMicros: number): number[] | undefined;
}

/** Undefined lets go of the line. */
export interface Edge {
  atMicros: number;
  high: boolean | undefined;
}

/** A chip on no bus, which answers with timed edges. */
export interface PinChip extends PoweredChip {
  /** The name of the pin that it answers on, if not its first. */
  answersOn?: string;
  /** The board has driven its first pin to another level, or let go of it. */
  onDriven(high: boolean | undefined, nowMicros: number): Edge[];
}

export type Level = () => number;

/** What can be wrong with a chip that still answers. A chip ignores those that are not its own. */
export type SensorFault =
  // Any chip: every bit that it sends reads the same, or its thermometer gives `RUNAWAY_CELSIUS`.
  | 'stuckLow'
  | 'stuckHigh'
  | 'runaway'
  // Any chip with a checksum, with a ready flag, or with an input that can pass its full scale.
  | 'badChecksum'
  | 'neverReady'
  | 'overload'
  // Of an ultrasonic sensor: nothing comes back, or every third echo is from a wall.
  | 'noEcho'
  | 'strayEcho'
  // Of a DHT22: the board misses one pulse of each answer.
  | 'lostEdges'
  // In an SCD41's place.
  | 'scd40'
  // In a DS18B20's place.
  | 'failedConversion'
  | 'ds18s20'
  // In a BME280's place.
  | 'zeroCalibration'
  | 'erasedCalibration'
  | 'skippedPressure'
  | 'skippedHumidity'
  | 'bmp280';
export type Fault = () => SensorFault | undefined;

/** Above every chip's range, but within what its registers can hold. */
const RUNAWAY_CELSIUS = 127;
export const NO_FAULT: Fault = () => undefined;

export const celsius = (level: Level, fault: Fault): number =>
  fault() === 'runaway' ? RUNAWAY_CELSIUS : 5 + 30 * level();
export const humidityPercent = (level: Level): number => Math.max(0, Math.min(100, 85 - 60 * level()));

/** By the name of a value: the level at which a model gives that value, in the unit that its driver does. */
export type LevelsFor = Record<string, ((value: number, options: DriverOptions) => number) | undefined>;

export const THERMOMETER_LEVELS: LevelsFor = { temperature: (degrees) => (degrees - 5) / 30 };
export const HYGROMETER_LEVELS: LevelsFor = {
  ...THERMOMETER_LEVELS,
  humidity: (percent) => (85 - percent) / 60,
};

/** The CRC of Sensirion's and Aosong's chips, one bit of the message at a time. */
export function crc8(bytes: number[]): number {
  let crc = 0xff;
  for (const byte of bytes)
    for (let bit = 7; bit >= 0; bit--)
      crc = ((crc << 1) & 255) ^ (((crc >> 7) ^ (byte >> bit)) & 1 ? 0x31 : 0);
  return crc;
}

export const bigEndian = (words: number[]): number[] =>
  words.flatMap((word) => [(word >> 8) & 255, word & 255]);
export const littleEndian = (words: number[]): number[] =>
  words.flatMap((word) => [word & 255, (word >> 8) & 255]);
