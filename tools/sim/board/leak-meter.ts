import { drawOf } from '../../forecast/sensor-charge.ts';
import type { NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';
import type { Flash } from './flash.ts';
import type { Gpio } from './gpio.ts';

/** Adds up what a board's pull-ups, resting sensors and idle flash chip draw. */
export class LeakMeter {
  /** The sensors whose own current counts, by the pin that powers them, if any. */
  private readonly loads: { powerPin: number | undefined; microamps: number }[];
  private readonly pullUpMicroamps: number;

  constructor(
    node: NetworkNode,
    private readonly gpio: Gpio,
    private readonly flash: Flash,
  ) {
    this.pullUpMicroamps = platformOf(node.profile).pullUpMicroamps;
    this.loads = node.devices
      .map((device) => ({
        powerPin: device.options.powerPin,
        microamps: drawOf(device, device.options.everyMs ?? node.reportEveryMs).restMicroamps,
      }))
      .filter(({ microamps }) => microamps > 0);
  }

  get microamps(): number {
    const sensorMicroamps = this.loads
      .filter(({ powerPin }) => powerPin === undefined || this.gpio.output(powerPin))
      .reduce((sum, { microamps }) => sum + microamps, 0);
    return this.flash.microamps + this.gpio.microamps(this.pullUpMicroamps) + sensorMicroamps;
  }

  powersLoad(pin: number): boolean {
    return this.loads.some(({ powerPin }) => powerPin === pin);
  }
}
