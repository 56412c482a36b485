import { type Answer, type LateDriver, stepAfter } from '../late.ts';

const POWER_ON = 0x01;
/** After either, the chip powers down by itself. Mode 2 counts twice as much. */
const ONE_TIME_H_RESOLUTION = 0x20;
const ONE_TIME_H_RESOLUTION_2 = 0x21;
const MTREG_HIGH_BITS = 0x40;
const MTREG_LOW_BITS = 0x60;
/** MTreg sets the exposure. The shortest reaches 121,000 lx, in steps of 1.9. */
const SHORTEST_MTREG = 31;
const DEFAULT_MTREG = 69;
/** These two hold at the default MTreg. */
const COUNTS_PER_LUX = 1.2;
const LONGEST_EXPOSURE_MS = 180;
const SATURATED = 0xffff;
/** Below this a step is over 1 %, so it measures again in steps of 0.4 lx. */
const DIM_LUX = 200;
export const MEASUREMENT_MS = Math.ceil(LONGEST_EXPOSURE_MS * (1 + SHORTEST_MTREG / DEFAULT_MTREG));

export function luxOf(counts: number, mtreg: number, mode: number): number {
  return ((counts / COUNTS_PER_LUX) * DEFAULT_MTREG) / mtreg / (mode === ONE_TIME_H_RESOLUTION_2 ? 2 : 1);
}

export const createBh1750: LateDriver = (hal, settings) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);

  function expose(mtreg: number, mode: number, done: Answer, onLux: (lux: number) => void): void {
    // It takes one instruction in each transfer.
    [POWER_ON, MTREG_HIGH_BITS | (mtreg >> 5), MTREG_LOW_BITS | (mtreg & 31), mode].forEach((opcode) =>
      exchange([opcode], 0),
    );
    stepAfter(hal, Math.ceil((LONGEST_EXPOSURE_MS * mtreg) / DEFAULT_MTREG), done, () => {
      const bytes = exchange([], 2);
      const counts = (bytes[0] << 8) | bytes[1];
      if (counts === SATURATED) throw new Error('BH1750: saturated');
      onLux(luxOf(counts, mtreg, mode));
    });
  }

  return {
    read: (done) =>
      expose(SHORTEST_MTREG, ONE_TIME_H_RESOLUTION, done, (lux) => {
        if (lux >= DIM_LUX) done([lux]);
        else expose(DEFAULT_MTREG, ONE_TIME_H_RESOLUTION_2, done, (fineLux) => done([fineLux]));
      }),
  };
};
