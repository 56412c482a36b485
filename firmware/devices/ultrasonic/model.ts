import { type Level, type LevelsFor, NO_FAULT, type PinChip } from '../model.ts';

const SHORTEST_TRIGGER_MICROS = 10;
/** From the trigger to the pulse, as slow as a JSN-SR04T has been seen to be. */
const DELAY_MICROS = 12_400;
/** The rule of the HC-SR04's sheet. */
const MICROS_PER_CM = 58;
const NO_ECHO_MICROS = 38_000;
const STRAY_CM = 23;

/** The surface is 2 m away at level 0, and 20 cm at level 1. */
const surfaceCm = (level: Level): number => 200 - 180 * level();
const levelAtCm = (centimetres: number): number => (200 - centimetres) / 180;

export function createUltrasonicChip(level: Level, fault = NO_FAULT): PinChip {
  let roseAtMicros = Infinity;
  let busyUntilMicros = 0;
  let pings = 0;
  return {
    startUpMicros: 100_000,
    answersOn: 'echo',
    onDriven(high, nowMicros) {
      const triggerMicros = nowMicros - roseAtMicros;
      roseAtMicros = high ? nowMicros : Infinity;
      if (high || triggerMicros < SHORTEST_TRIGGER_MICROS || nowMicros < busyUntilMicros) return [];
      const isStray = fault() === 'strayEcho' && ++pings % 3 === 0;
      const pulseMicros =
        fault() === 'noEcho' ? NO_ECHO_MICROS : MICROS_PER_CM * (isStray ? STRAY_CM : surfaceCm(level));
      busyUntilMicros = nowMicros + DELAY_MICROS + pulseMicros;
      return [
        { atMicros: nowMicros + DELAY_MICROS, high: true },
        { atMicros: busyUntilMicros, high: false },
      ];
    },
  };
}

export const ULTRASONIC_LEVELS: LevelsFor = {
  distance: levelAtCm,
  level: (percent, { emptyMm = 0, fullMm = 0 }) =>
    levelAtCm((emptyMm - ((emptyMm - fullMm) * percent) / 100) / 10),
};
