import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { CHANNELS_PER_PART } from '../../protocols/delivery/record.ts';
import type { Device } from './device.ts';

/** Channel 0 of every node is its supply voltage. */
export const FIRST_DEVICE_CHANNEL = 1;
/** Four records a reading, so that a node's 255 records last over five hours at the default interval. */
export const MAX_CHANNELS = 16;

type Shape = Pick<Device, 'type' | 'quantities'>;

export interface PlacedDevice<Kind = Device> {
  device: Kind;
  channel: number;
  channels: number;
}

/** Where each device's values stand in a node's readings. */
export function placeDevices<Kind extends Shape>(node: { devices: Kind[] }): PlacedDevice<Kind>[] {
  let next = FIRST_DEVICE_CHANNEL;
  return node.devices.map((device) => {
    const isCount = DEVICE_TYPES[device.type].kind === 'counter';
    // The two halves of a count must travel in one record.
    if (isCount && (next + 1) % CHANNELS_PER_PART === 0) next++;
    const channels = isCount ? 2 : device.quantities.length;
    next += channels;
    return { device, channel: next - channels, channels };
  });
}

export function channelCount(node: { devices: Shape[] }): number {
  const last = placeDevices(node).at(-1);
  return last ? last.channel + last.channels : FIRST_DEVICE_CHANNEL;
}
