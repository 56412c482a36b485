import type { DeepSleep } from '../../../hal/hal.ts';
import type { Kept } from '../../../protocols/context.ts';
import type { DeviceDriver } from '../../firmware.ts';

const DEBOUNCE_MS = 25;

/** A switch between its pin and ground. Reports each change, also one that came while the node was asleep. */
export const createContact: DeviceDriver = (hal, settings, onEvent, context) => {
  const valueOf = (high: boolean): number => (high === settings.inverted ? 0 : 1);
  const read = (): number[] => [valueOf(hal.pins.read(settings.pin))];
  hal.pins.mode(settings.pin, 'input_pullup');
  // One name will do, as a board that loses its RAM has only one input.
  const kept = context.keep((): Kept<'reported'> => ({ reported }));
  let reported = kept ? kept.reported : read()[0];

  function report(value: number): void {
    if (value !== reported) onEvent((reported = value));
  }

  hal.pins.watch(settings.pin, DEBOUNCE_MS, (high) => report(valueOf(high)));
  if (kept) {
    hal.clock.after(0, () => {
      // A short press is over before the board has booted.
      if ((hal.power as DeepSleep).wokeByPin) report(1 - reported);
      report(read()[0]);
    });
  }
  return { read };
};
