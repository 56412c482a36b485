import type { DeviceDriver } from '../../firmware.ts';

/** A count takes two channels of this many values each, the high one first. */
export const PULSE_BASE = 0x8000;

/** Counts closings of a contact to ground since boot, as a meter's or a rain gauge's. */
export const createPulseCounter: DeviceDriver = (hal, settings) => {
  let count = 0;
  hal.pins.mode(settings.pin, 'input_pullup');
  hal.pins.watch(settings.pin, settings.debounceMs!, (high) => high || count++);
  return { read: () => [Math.floor(count / PULSE_BASE) % PULSE_BASE, count % PULSE_BASE] };
};
