import type { Hal } from '../../../hal/hal.ts';
import type { Context } from '../../../protocols/context.ts';
import { WIDE_BASE } from '../../../protocols/delivery/record.ts';
import { DEVICE_VALUES } from '../../../protocols/memory.ts';
import type { Device } from '../../firmware.ts';
import type { DeviceSettings } from '../../settings.ts';

/** More rising edges than this without a pulse are no bounce, but pulses too short to count. */
const MOST_BOUNCES = 40;
/** Espruino's queue of edges overflows, and the radio's with it, unless a node this far behind stops counting. */
const MOST_LAG_MS = 1500;
const EDGES_PER_LAG_CHECK = 32;
const PAUSE_MS = 10000;

/**
 * Counts closings of a contact to ground, as a meter's or a rain gauge's. It debounces by the edges' own times:
 * Espruino's debounce loses a whole pulse that passes while the processor is busy.
 */
export function createPulseCounter(
  hal: Hal,
  settings: DeviceSettings,
  _onEvent: unknown,
  context: Context,
  onPulse?: (atMs: number) => void,
): Device {
  const totals = context.memory.values[DEVICE_VALUES];
  let savedTotal = (totals[settings.tag] = totals[settings.tag] || 0);
  let edges = 0;
  let bounces = 0;
  let isInDoubt = false;

  function watch(): void {
    let isHigh = hal.pins.read(settings.pin);
    let hasSettledHigh = isHigh;
    let sinceMs = 0;
    const stop = hal.pins.watch(settings.pin, 0, (high, atMs) => {
      if (atMs - sinceMs >= settings.debounceMs! && isHigh !== hasSettledHigh) {
        hasSettledHigh = isHigh;
        if (!isHigh) totals[settings.tag]++;
        if (!isHigh && onPulse) onPulse(sinceMs);
        bounces = 0;
      } else if (high && ++bounces > MOST_BOUNCES) isInDoubt = true;
      isHigh = high;
      sinceMs = atMs;
      if (++edges % EDGES_PER_LAG_CHECK || hal.clock.now() - atMs < MOST_LAG_MS) return;
      isInDoubt = true;
      stop();
      hal.clock.after(PAUSE_MS, watch);
    });
  }

  function save(): void {
    hal.clock.after(context.settings.saveEveryMs, save);
    if (totals[settings.tag] !== savedTotal) context.memory.save();
    savedTotal = totals[settings.tag];
  }

  hal.pins.mode(settings.pin, settings.hasOwnPullUp ? 'input' : 'input_pullup');
  watch();
  save();
  return {
    read() {
      const total = totals[settings.tag];
      if (!isInDoubt) return [Math.floor(total / WIDE_BASE) % WIDE_BASE, total % WIDE_BASE];
      isInDoubt = false;
      bounces = 0;
      throw new Error('pulses on D' + settings.pin + ' were too fast to count');
    },
  };
}
