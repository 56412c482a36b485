import type { RadioSettings } from '../hal/radio.ts';
import type { Wiring } from '../hal/wiring.ts';
import type { MeshSettings } from '../protocols/settings.ts';

export const SETTINGS_FILE = 'hm.settings';
export const SETTINGS_VERSION = 1;

/** One sensor, input or output. */
export interface DeviceSettings {
  /** Indexes the drivers that were bundled for the node. */
  driver: number;
  /** The first of its channels, which follow each other. Channel 0 is the supply voltage. */
  channel: number;
  channels: number;
  /** Follows from its name and type, and so stays the same when its channel moves. */
  tag: number;
  /** Follows from its pin and address. */
  site: number;
  pin: number;
  /** The pin is low when the input or output is active. */
  inverted?: boolean;
  /** An output's value at power-on. */
  initial?: number;
  /** It returns to its last level instead. */
  restores?: boolean;
  maxOnMs?: number;
  /** The nodes that have a binding to this output. */
  boundFrom?: number[];
  /** What each channel's value is multiplied by, to travel as a whole number. */
  scales?: number[];
  /** On I2C, where `pin` is the data line. */
  scl?: number;
  address?: number;
  /** Of one DS18B20 among several. */
  rom?: number[];
  samples?: number;
  debounceMs?: number;
  /** A resistor outside the chip pulls the input up. */
  hasOwnPullUp?: boolean;
  /** High only from `warmUpMs` before a reading until its end. */
  powerPin?: number;
  warmUpMs?: number;
}

/** As a binding's `when`: every event. As its `value`: the event's own. */
export const ANY_VALUE = -2;

/** An event with value `when` on this node's `channel` sets the output with that `tag`, on channel `output` of `node`, to `value`. */
export type BindingSettings = [
  channel: number,
  when: number,
  node: number,
  output: number,
  value: number,
  tag: number,
];
export const BOUND_INPUT = 0;
export const BOUND_WHEN = 1;
export const BOUND_NODE = 2;
export const BOUND_OUTPUT = 3;
export const BOUND_VALUE = 4;
export const BOUND_TAG = 5;

/** A node's Storage file of settings, as JSON. Its keys are never shortened by the build. */
export interface NodeSettings extends MeshSettings {
  version: number;
  radio: RadioSettings;
  wiring: Wiring;
  /** Tells this firmware and these settings from any others. */
  program: number;
  reportEveryMs: number;
  /** At the coordinator, the nodes that it can keep track of. Elsewhere, the records held for it. */
  capacity: number;
  /** The supply voltage of an empty and of a full battery. */
  batteryMillivolts: [number, number];
  devices: DeviceSettings[];
  bindings: BindingSettings[];
}
