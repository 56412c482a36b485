import type { Hal } from '../../../hal/hal.ts';
import { TOGGLE } from '../../../protocols/delivery/command.ts';
import type { Device } from '../../firmware.ts';
import type { DeviceSettings } from '../../settings.ts';

/** Any value but 0 turns it on. */
export function createRelay(hal: Hal, settings: DeviceSettings): Device {
  let state = 0;

  function set(value: number): number {
    state = (value === TOGGLE ? !state : value) ? 1 : 0;
    hal.pins.write(settings.pin, !!state !== settings.inverted);
    return state;
  }

  // The level comes before the mode, so that an inverted relay does not click at boot.
  set(settings.initial!);
  hal.pins.mode(settings.pin, 'output');
  return { read: () => [state], set };
}
