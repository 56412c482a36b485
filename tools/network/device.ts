// A sensor or output of one node.
import { DEVICE_TYPES, type DeviceTypeName, OUTPUT_TYPES } from '../../firmware/devices/index.ts';
import type { DriverOptions, Quantity } from '../../firmware/devices/manifest.ts';

export interface Device {
  type: DeviceTypeName;
  name: string;
  /** What its board, its history and MQTT know it by. By default its name. */
  id: string;
  /** Tells it from the node's other devices, whatever their order, and from any that has another id or type. */
  tag: number;
  pin: number;
  quantities: Quantity[];
  /** Present on every device with two states. */
  inverted?: boolean;
  /** Present on every output: its value at power-on. */
  initial?: number;
  /** Present on an output for which the file says it. */
  atPowerOn?: 'off' | 'on' | 'restore';
  /** A custom device's source, as an absolute path. */
  file?: string;
  /** For a custom sensor: the type whose chip the simulator puts on its bus. */
  simulateAs?: DeviceTypeName;
  /** What its driver needs besides. */
  options: DriverOptions;
}

export const isOutput = (device: Pick<Device, 'type'>): boolean => device.type in OUTPUT_TYPES;
export const isInput = (device: Device): boolean => DEVICE_TYPES[device.type].events !== undefined;

/** Whether a two-state device's pin is low in state 1. */
export function isActiveLow(device: Device): boolean {
  return !!DEVICE_TYPES[device.type].isActiveLow !== !!device.inverted;
}

/** Its first pin and all others. A driver of one's own may have none. */
export const pinsOf = ({ pin, options }: Device): number[] =>
  [pin, options.scl, options.powerPin, ...Object.values(options.pins ?? {})].filter(
    (each): each is number => each !== undefined && each >= 0,
  );

/** The pins of an output that are off until the firmware has started. A driver of one's own is left to itself. */
export const switchedPinsOf = (device: Device): number[] =>
  isOutput(device) && !device.file ? pinsOf(device) : [];
