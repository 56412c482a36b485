import { encodeEvent } from '../protocols/delivery/note.ts';
import type { Outbox } from '../protocols/delivery/outbox.ts';
import {
  CHANNELS_PER_PART,
  encodeValues,
  FAILED_VALUE,
  markedPart,
  NOTE_PART,
} from '../protocols/delivery/record.ts';
import type { Device, Node, Sampler } from './firmware.ts';
import { type DeviceSettings, EMPTY, FULL } from './settings.ts';

/** Owns a node's devices and turns what they give into records. */
export function createSampler(
  node: Node,
  outbox: Outbox,
  onInput: (channel: number, value: number) => void,
): Sampler {
  const settings = node.settings;
  const devices: (Device | undefined)[] = [];
  let isReading = false;

  function report(channel: number, value: number): void {
    outbox.add(NOTE_PART, encodeEvent(channel, value, outbox.nextSequence()));
  }

  /** A device that would not start gets another chance each time it is needed. */
  function deviceAt(index: number): Device {
    const device = settings.devices[index];
    return (devices[index] =
      devices[index] ||
      node.firmware.drivers[device.driver](
        node.hal,
        device,
        (value) => {
          onInput(device.channel, value);
          report(device.channel, value);
        },
        node,
      ));
  }

  function attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      node.onError(error);
      return undefined;
    }
  }

  settings.devices.forEach((_, index) => attempt(() => deviceAt(index)));

  /** Calls `step` for each device, and `next` once the longest wait that any of them returned is over. */
  function forEachThen(
    step: (device: DeviceSettings, index: number) => number | undefined,
    next: () => void,
  ): void {
    const waitMs = settings.devices.reduce(
      (longest, device, index) => Math.max(longest, step(device, index) || 0),
      0,
    );
    // A timer can be a tick early.
    if (waitMs) node.hal.clock.after(waitMs + 1, next);
    else next();
  }

  function power(device: DeviceSettings, isOn: boolean): number | undefined {
    if (device.powerPin !== undefined) node.hal.pins.write(device.powerPin, isOn);
    return device.warmUpMs;
  }

  function collect(values: number[], isReady: unknown[]): void {
    isReading = false;
    settings.devices.forEach((device, index) => {
      const read = (isReady[index] !== undefined && attempt(() => deviceAt(index).read())) || [];
      for (let at = 0; at < device.channels; at++)
        values[device.channel + at] =
          typeof read[at] === 'number' ? Math.round(read[at] * (device.scales ? device.scales[at] : 1)) : NaN;
    });
    settings.devices.forEach((device) => power(device, false));
    for (let channel = 0; channel < values.length; channel++)
      if (!(Math.abs(values[channel]) <= 0x7fff)) values[channel] = FAILED_VALUE;
    for (let part = 0; values.length; part++)
      outbox.add(markedPart(part), encodeValues(values.splice(0, CHANNELS_PER_PART)));
  }

  return {
    takeReading() {
      if (isReading) return;
      const emptyMillivolts = settings.batteryMillivolts[EMPTY];
      const millivolts = node.hal.battery.millivolts();
      const percent =
        (100 * (millivolts - emptyMillivolts)) / (settings.batteryMillivolts[FULL] - emptyMillivolts);
      const waits: (number | undefined)[] = [];
      // A supply that cannot be measured must not look empty.
      node.chargePercent = percent < 100 ? Math.max(0, percent) | 0 : 100;
      isReading = true;
      forEachThen(
        (device) => power(device, true),
        () =>
          forEachThen(
            (_, index) =>
              (waits[index] = attempt(() => (deviceAt(index).prepare ? devices[index]!.prepare!() || 0 : 0))),
            () => collect([millivolts], waits),
          ),
      );
    },
    deviceOn: (channel) => deviceAt(settings.devices.findIndex((device) => device.channel === channel)),
    report,
  };
}
