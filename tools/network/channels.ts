import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { Quantity, ValueKind } from '../../firmware/devices/manifest.ts';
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

export interface PlacedValue {
  quantity: Quantity;
  kind: ValueKind;
  /** From the device's first channel. */
  offset: number;
  width: number;
}

/** A wide value starts at an even offset, so that its halves travel in one record. */
export function placeValues({ type, quantities }: Shape): PlacedValue[] {
  let next = 0;
  return quantities.map((quantity) => {
    const { kind = DEVICE_TYPES[type].kind } = quantity;
    const width = quantity.isWide || kind === 'counter' ? 2 : 1;
    next += (next % width) + width;
    return { quantity, kind, offset: next - width, width };
  });
}

/** Where each device's values stand in a node's readings. */
export function placeDevices<Kind extends Shape>(node: { devices: Kind[] }): PlacedDevice<Kind>[] {
  let next = FIRST_DEVICE_CHANNEL;
  return node.devices.map((device) => {
    const values = placeValues(device);
    const isSplit = ({ offset, width }: PlacedValue): boolean =>
      width > 1 && (next + offset + 1) % CHANNELS_PER_PART === 0;
    if (values.some(isSplit)) next++;
    const channels = values.reduce((_, { offset, width }) => offset + width, 0);
    next += channels;
    return { device, channel: next - channels, channels };
  });
}

export function channelCount(node: { devices: Shape[] }): number {
  const last = placeDevices(node).at(-1);
  return last ? last.channel + last.channels : FIRST_DEVICE_CHANNEL;
}
