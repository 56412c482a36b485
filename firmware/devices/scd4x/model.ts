import {
  bigEndian,
  celsius,
  crc8,
  humidityPercent,
  HYGROMETER_LEVELS,
  type Level,
  type LevelsFor,
  NO_FAULT,
  type SensorChip,
} from '../model.ts';

const COMMANDS = { singleShot: 0x219d, stop: 0x3f86, getDataReady: 0xe4b8, readMeasurement: 0xec05 };
/** By the command that starts a periodic mode. */
const INTERVALS_MICROS: Record<number, number | undefined> = { 0x21b1: 5_000_000, 0x21ac: 30_000_000 };
const BUSY_MICROS = { singleShot: 5_000_000, stop: 500_000, query: 1000 };
/** Only the low 11 bits say whether there is data. */
const STATUS = { ready: 0x8006, notReady: 0x8000 };
/** 243 mJ at 3.3 V. */
export const SINGLE_SHOT_MICROCOULOMBS = 73_600;
/** Sensirion says only that the first shot is less accurate. */
const FIRST_SHOT_ERROR_PPM = 300;

/** An SCD41. It acknowledges nothing while it is busy, nor a command that its mode forbids, nor a read with no data. */
export function createScd4xChip(level: Level, fault = NO_FAULT): SensorChip {
  let intervalMicros: number | undefined;
  let nextValueMicros = Infinity;
  let busyUntilMicros = 0;
  let hasValue = false;
  let shots = 0;
  let response: number[] | undefined;

  function settle(nowMicros: number): void {
    if (nowMicros < nextValueMicros) return;
    hasValue = fault() !== 'neverReady';
    nextValueMicros = intervalMicros
      ? nowMicros + intervalMicros - ((nowMicros - nextValueMicros) % intervalMicros)
      : Infinity;
  }

  function takeValue(): number[] {
    const ppm = 400 + 1600 * level() + (shots === 1 && !intervalMicros ? FIRST_SHOT_ERROR_PPM : 0);
    const shares = [(celsius(level, fault) + 45) / 175, humidityPercent(level) / 100];
    hasValue = false;
    return [fault() === 'overload' ? 40_000 : ppm, ...shares.map((share) => share * 0xffff)].map(Math.round);
  }

  /** How long the command keeps it busy. Undefined if it is refused. */
  function obey(command: number, nowMicros: number): number | undefined {
    if (command === COMMANDS.getDataReady || command === COMMANDS.readMeasurement) {
      if (command === COMMANDS.getDataReady) response = [hasValue ? STATUS.ready : STATUS.notReady];
      else if (hasValue) response = takeValue();
      return BUSY_MICROS.query;
    }
    if (command === COMMANDS.stop) {
      [intervalMicros, nextValueMicros] = [undefined, Infinity];
      return BUSY_MICROS.stop;
    }
    if (intervalMicros) return undefined;
    if (command === COMMANDS.singleShot && fault() !== 'scd40') {
      shots++;
      nextValueMicros = nowMicros + BUSY_MICROS.singleShot;
      return BUSY_MICROS.singleShot;
    }
    intervalMicros = INTERVALS_MICROS[command];
    if (!intervalMicros) return undefined;
    nextValueMicros = nowMicros + intervalMicros;
    return 0;
  }

  return {
    startUpMicros: 1_000_000,
    spentMicrocoulombs: () => shots * SINGLE_SHOT_MICROCOULOMBS,
    write([high, low], nowMicros) {
      if (nowMicros < busyUntilMicros) return false;
      settle(nowMicros);
      response = undefined;
      const busyMicros = obey((high << 8) | low, nowMicros);
      busyUntilMicros = nowMicros + (busyMicros ?? 0);
      return busyMicros !== undefined;
    },
    read(count, nowMicros) {
      if (nowMicros < busyUntilMicros || !response) return undefined;
      const pairs = response.map((word) => bigEndian([word]));
      response = undefined;
      return pairs
        .flatMap((pair) => [...pair, crc8(pair) ^ Number(fault() === 'badChecksum')])
        .slice(0, count);
    },
  };
}

export const SCD4X_LEVELS: LevelsFor = { ...HYGROMETER_LEVELS, co2: (ppm) => (ppm - 400) / 1600 };
