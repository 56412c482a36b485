import type { DeviceDriver } from '../../firmware.ts';
import { createRelay } from '../relay/driver.ts';

/** A relay that anything but 0 closes. Its `maxOnMs` opens it again. */
export const createMomentary: DeviceDriver = (hal, settings) => {
  const relay = createRelay(hal, settings);
  return { read: relay.read, set: (value) => relay.set!(value && 1) };
};
