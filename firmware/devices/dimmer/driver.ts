import { TOGGLE } from '../../../protocols/delivery/command.ts';
import type { DeviceDriver } from '../../firmware.ts';

export const FULL_BRIGHTNESS = 255;

/** 0 is off, 1 is on at the last brightness, and 2 to 255 is a brightness. */
export const createDimmer: DeviceDriver = (hal, settings) => {
  let level = 0;
  let lastLevel = FULL_BRIGHTNESS;

  function set(value: number): number {
    if (value > 1) lastLevel = Math.min(value, FULL_BRIGHTNESS);
    level = (value === TOGGLE ? !level : value) ? lastLevel : 0;
    // The eye takes about the square root of the light.
    const share = (level * level) / (FULL_BRIGHTNESS * FULL_BRIGHTNESS);
    hal.pwm!(settings.pin, settings.inverted ? 1 - share : share);
    return level;
  }

  set(settings.initial!);
  return { read: () => [level], set };
};
