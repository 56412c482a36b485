import type { DeepSleep } from '../../../hal/hal.ts';
import type { DeviceDriver } from '../../firmware.ts';
import type { DeviceSettings } from '../../settings.ts';

const DEFAULT_DEBOUNCE_MS = 25;
/** About a boot. A change that woke the board and is over by then may have been of any shorter length. */
const UNSEEN_MS = 1000;

const valueOf = (settings: DeviceSettings, high: boolean): number => (high === settings.inverted ? 0 : 1);

/** A switch between its pin and ground. Reports each change, also one that came while the node was asleep. */
export const createContact: DeviceDriver = (hal, settings, onEvent, context) => {
  const debounceMs = settings.debounceMs || DEFAULT_DEBOUNCE_MS;
  hal.pins.mode(settings.pin, settings.hasOwnPullUp ? 'input' : 'input_pullup');
  // One name will do, as a board that loses its RAM has only one input.
  const kept = context.keep((): { wasHigh: boolean } => ({ wasHigh }));
  let wasHigh = (context.inputWasHigh = kept ? kept.wasHigh : hal.pins.read(settings.pin));
  let timer = 0;
  let edgeAtMs = 0;

  function report(high: boolean): void {
    if (high !== wasHigh) onEvent(valueOf(settings, (wasHigh = context.inputWasHigh = high)));
  }

  function onLevel(high: boolean): void {
    hal.clock.cancel(timer);
    if (high !== wasHigh) timer = hal.clock.after(debounceMs, () => report(high));
  }

  // By the edges' own times, as Espruino's debounce loses a press that passes while the processor is busy.
  hal.pins.watch(settings.pin, 0, (high, atMs) => {
    if (edgeAtMs && atMs - edgeAtMs >= debounceMs) report(!high);
    edgeAtMs = atMs;
    onLevel(high);
  });
  if (kept) {
    hal.clock.after(0, () => {
      // A short press is over before the board has booted.
      if ((hal.power as DeepSleep).wokeByPin && debounceMs < UNSEEN_MS) report(!wasHigh);
      onLevel(hal.pins.read(settings.pin));
    });
  }
  return {
    read() {
      // A full queue of events loses edges.
      onLevel(hal.pins.read(settings.pin));
      return [valueOf(settings, wasHigh)];
    },
  };
};
