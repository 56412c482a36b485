// The sensor chips, as seen from their buses. `level` goes from 0 to 1 and back over a day.
import { oneWireCrc } from '../../../firmware/devices/ds18b20.ts';
import { sensirionCrc } from '../../../firmware/devices/sht3x.ts';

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
const FAILED_CONVERSION = 0x07ff;
const NO_FAULT: Fault = () => undefined;

const celsius = (level: Level, fault: Fault): number =>
  fault() === 'runaway' ? RUNAWAY_CELSIUS : 5 + 30 * level();
const littleEndian = (words: number[]): number[] => words.flatMap((word) => [word & 255, (word >> 8) & 255]);

/** It is given only the command that follows its selection. */
export function createDs18b20Chip(level: Level, fault = NO_FAULT): SensorChip {
  let readyMicros = Infinity;
  let hasConverted = false;
  return {
    write([command], nowMicros) {
      hasConverted ||= nowMicros >= readyMicros;
      if (command === 0x44) readyMicros = nowMicros + 750_000;
    },
    read() {
      const converted =
        fault() === 'failedConversion' ? FAILED_CONVERSION : Math.round(16 * celsius(level, fault));
      const sixteenths = hasConverted ? converted : 0x0550;
      // A DS18S20 rounds to half degrees, and its count says how far that is from the truth.
      const halves = Math.round(sixteenths / 8);
      const [word, configuration, countRemain] =
        fault() === 'ds18s20'
          ? [halves, 0xff, 16 * (halves >> 1) + 12 - sixteenths]
          : [sixteenths, 0x7f, hasConverted ? 16 - (sixteenths & 15) : 0x0c];
      const pad = [...littleEndian([word]), 0x4b, 0x46, configuration, 0xff, countRemain, 0x10];
      return [...pad, oneWireCrc(pad)];
    },
  };
}

export function createSht3xChip(level: Level, fault = NO_FAULT): SensorChip {
  let readyMicros = Infinity;
  return {
    write([command], nowMicros) {
      if (command === 0x24) readyMicros = nowMicros + 15_000;
    },
    read(_count, nowMicros) {
      if (nowMicros < readyMicros) return undefined;
      readyMicros = Infinity;
      const words = [(celsius(level, fault) + 45) / 175, 0.85 - 0.6 * level()].map((share) =>
        Math.round(share * 0xffff),
      );
      return words.flatMap((word) => [word >> 8, word & 255, sensirionCrc(word)]);
    },
  };
}

/** The calibration of Bosch's worked example for temperature and pressure, and a typical one for humidity. */
export const BME280_CALIBRATION = {
  first: [
    ...littleEndian([27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000]),
    0,
    75,
  ],
  second: [...littleEndian([362]), 0, 0x13, 0x29, 0x03, 30],
};

export function createBme280Chip(level: Level, fault = NO_FAULT): SensorChip {
  const registers = new Uint8Array(256);
  let pointer = 0;
  let readyMicros = Infinity;
  registers.set([0x80, 0, 0, 0x80, 0, 0, 0x80, 0], 0xf7);

  function loadIdentity(): void {
    const stored = (byte: number): number =>
      fault() === 'zeroCalibration' ? 0 : fault() === 'erasedCalibration' ? 255 : byte;
    registers.set(BME280_CALIBRATION.first.map(stored), 0x88);
    registers.set(BME280_CALIBRATION.second.map(stored), 0xe1);
    registers[0xd0] = fault() === 'bmp280' ? 0x58 : 0x60;
  }

  function measure(): void {
    const samples = [410_000 + 8000 * level(), 519_888 + 3190 * (celsius(level, fault) - 25.08)].map(
      Math.round,
    );
    if (fault() === 'skippedPressure') samples[0] = 0x80000;
    registers.set(
      samples.flatMap((sample) => [sample >> 12, sample >> 4, sample << 4]),
      0xf7,
    );
    const measuresHumidity = registers[0xf2] & 7 && fault() !== 'skippedHumidity';
    const humidity = measuresHumidity ? Math.round(34_000 - 9000 * level()) : 0x8000;
    registers.set([humidity >> 8, humidity], 0xfd);
    readyMicros = Infinity;
  }

  return {
    write(bytes, nowMicros) {
      for (let at = 0; at < bytes.length; at += 2) {
        pointer = bytes[at];
        if (at + 1 < bytes.length) registers[pointer] = bytes[at + 1];
        if (pointer === 0xf4 && bytes[at + 1] & 3) readyMicros = nowMicros + 9300;
      }
    },
    read(count, nowMicros) {
      loadIdentity();
      if (nowMicros >= readyMicros) measure();
      return [...registers.subarray(pointer, pointer + count)];
    },
  };
}
