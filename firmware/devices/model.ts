// What the models of sensor chips share. Each is a chip as seen from its bus. `level` goes from 0 to 1 and back over a day.

export interface SensorChip {
  write(bytes: number[], nowMicros: number): void;
  /** Undefined when it does not acknowledge. */
  read(count: number, nowMicros: number): number[] | undefined;
}

export type Level = () => number;

/** What can be wrong with a chip that still answers. A chip ignores those that are not its own. */
export type SensorFault =
  // Any chip: every bit that it sends reads the same, or its thermometer gives `RUNAWAY_CELSIUS`.
  | 'stuckLow'
  | 'stuckHigh'
  | 'runaway'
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
export const littleEndian = (words: number[]): number[] =>
  words.flatMap((word) => [word & 255, (word >> 8) & 255]);
