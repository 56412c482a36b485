import type { DeepSleep } from '../../../hal/hal.ts';
import type { DeviceDriver } from '../../firmware.ts';

/** Espruino does this much by itself. The rest is a timer, which also keeps a sleeping node awake. */
export const QUICK_DEBOUNCE_MS = 25;
/** About a boot. A change that woke the board and is over by then may have been of any shorter length. */
const UNSEEN_MS = 1000;

/** A switch between its pin and ground. Reports each change, also one that came while the node was asleep. */
export const createContact: DeviceDriver = (hal, settings, onEvent, context) => {
  const debounceMs = settings.debounceMs || QUICK_DEBOUNCE_MS;
  const valueOf = (high: boolean): number => (high === settings.inverted ? 0 : 1);
  hal.pins.mode(settings.pin, 'input_pullup');
  // One name will do, as a board that loses its RAM has only one input.
  const kept = context.keep((): { wasHigh: boolean } => ({ wasHigh }));
  let wasHigh = (context.inputWasHigh = kept ? kept.wasHigh : hal.pins.read(settings.pin));
  let timer = 0;

  function report(high: boolean): void {
    if (high !== wasHigh) onEvent(valueOf((wasHigh = context.inputWasHigh = high)));
  }

  function onLevel(high: boolean): void {
    hal.clock.cancel(timer);
    if (debounceMs <= QUICK_DEBOUNCE_MS) report(high);
    else if (high !== wasHigh) timer = hal.clock.after(debounceMs - QUICK_DEBOUNCE_MS, () => report(high));
  }

  hal.pins.watch(settings.pin, Math.min(debounceMs, QUICK_DEBOUNCE_MS), onLevel);
  if (kept) {
    hal.clock.after(0, () => {
      // A short press is over before the board has booted.
      if ((hal.power as DeepSleep).wokeByPin && debounceMs < UNSEEN_MS) report(!wasHigh);
      onLevel(hal.pins.read(settings.pin));
    });
  }
  return {
    read() {
      // Espruino's debounce can miss a change while the processor is busy.
      const high = hal.pins.read(settings.pin);
      if (high !== wasHigh)
        hal.clock.after(debounceMs, () => hal.pins.read(settings.pin) === high && onLevel(high));
      return [valueOf(wasHigh)];
    },
  };
};
