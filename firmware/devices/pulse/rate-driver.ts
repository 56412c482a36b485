import type { DeviceDriver } from '../../firmware.ts';
import { createPulseCounter } from './driver.ts';

/** After this long without a pulse the rate is 0. That is 2 W on a meter of 1,000 pulses a kWh. */
const STANDSTILL_MS = 1800000;

/**
 * The count, and the pulses a second since the last reading. That is timed from pulse to pulse, so a few
 * pulses give it exactly.
 */
export const createPulseMeter: DeviceDriver = (hal, settings, onEvent, context) => {
  /** Of the last pulse before this reading's, or 0 if the next is the first. */
  let fromMs = 0;
  let lastMs = 0;
  let pulses = 0;
  let rate = 0;
  const counter = createPulseCounter(hal, settings, onEvent, context, (atMs) => {
    if (fromMs && atMs - lastMs < STANDSTILL_MS) pulses++;
    else if (!pulses) fromMs = atMs;
    lastMs = atMs;
  });

  return {
    read() {
      const quietMs = hal.clock.now() - lastMs;
      const spanMs = lastMs - fromMs;
      // With no new pulse, it is at most what one just now would have shown.
      rate = pulses ? (1000 * pulses) / spanMs : quietMs < STANDSTILL_MS ? Math.min(rate, 1000 / quietMs) : 0;
      fromMs = lastMs;
      pulses = 0;
      return counter.read().concat([rate]);
    },
  };
};
