// A sensor or output of one node.
import { DEVICE_TYPES, type DeviceTypeName, OUTPUT_TYPES } from '../../firmware/devices/index.ts';
import type { DriverOptions, Quantity } from '../../firmware/devices/manifest.ts';

export interface Device {
  type: DeviceTypeName;
  name: string;
  pin: number;
  quantities: Quantity[];
  /** Present on every device with two states. */
  inverted?: boolean;
  /** Present on every output: its value at power-on. */
  initial?: number;
  /** A custom sensor's source, as an absolute path. */
  file?: string;
  /** What its driver needs besides. */
  options: DriverOptions;
}

export const isOutput = (device: Device): boolean => device.type in OUTPUT_TYPES;
export const isInput = (device: Device): boolean => DEVICE_TYPES[device.type].events !== undefined;

/** Whether a two-state device's pin is low in state 1. */
export function isActiveLow(device: Device): boolean {
  return !!DEVICE_TYPES[device.type].isActiveLow !== !!device.inverted;
}
