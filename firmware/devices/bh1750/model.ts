import { bigEndian, type Level, type LevelsFor, NO_FAULT, type SensorChip } from '../model.ts';

const OPCODES = { powerDown: 0x00, powerOn: 0x01, mtregHigh: 0x40, mtregLow: 0x60 };
/** By the opcode of a one-time measurement, at the default MTreg. */
const COUNTS_PER_LUX: Record<number, number | undefined> = { 0x20: 1.2, 0x21: 2.4 };
const LONGEST_EXPOSURE_MICROS = 180_000;
const DEFAULT_MTREG = 69;
const OVERLOAD_LUX = 130_000;

/** It has no busy bit: until an exposure is over it gives the one before. Light goes from 1 to 100,000 lx. */
export function createBh1750Chip(level: Level, fault = NO_FAULT): SensorChip {
  let isOn = false;
  let mtreg = DEFAULT_MTREG;
  let counts = 0;
  let exposure: { endMicros: number; countsPerLux: number } | undefined;

  function settle(nowMicros: number): void {
    if (!exposure || nowMicros < exposure.endMicros) return;
    const lux = fault() === 'overload' ? OVERLOAD_LUX : 10 ** (5 * level());
    counts = Math.min(0xffff, Math.floor(lux * exposure.countsPerLux));
    exposure = undefined;
    isOn = false;
  }

  return {
    write([opcode, ...others], nowMicros) {
      settle(nowMicros);
      const countsPerLux = COUNTS_PER_LUX[opcode];
      const gain = mtreg / DEFAULT_MTREG;
      if (opcode === OPCODES.powerOn || opcode === OPCODES.powerDown) isOn = opcode === OPCODES.powerOn;
      else if ((opcode & ~7) === OPCODES.mtregHigh) mtreg = ((opcode & 7) << 5) | (mtreg & 31);
      else if ((opcode & ~31) === OPCODES.mtregLow) mtreg = (mtreg & ~31) | (opcode & 31);
      else if (countsPerLux && isOn)
        exposure = {
          endMicros: nowMicros + LONGEST_EXPOSURE_MICROS * gain,
          countsPerLux: countsPerLux * gain,
        };
      return others.length === 0;
    },
    read(count, nowMicros) {
      settle(nowMicros);
      return bigEndian([counts]).slice(0, count);
    },
  };
}

export const BH1750_LEVELS: LevelsFor = { '': (lux) => Math.log10(Math.max(lux, 0.01)) / 5 };
