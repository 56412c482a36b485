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
  /** A resistor outside the chip pulls the input up, or the sensor drives it. */
  hasOwnPullUp?: boolean;
  /** High only from `warmUpMs` before a reading until its end. */
  powerPin?: number;
  warmUpMs?: number;
  /** Its pins besides `pin`, by name. */
  pins?: Record<string, number>;
  /** What the network file gives a driver of one's own under `settings`. */
  own?: unknown;
  /** The highest level of an output of one's own. */
  highest?: number;
  /** A cover's times from end to end, and the pause before its motor turns round. */
  openMs?: number;
  closeMs?: number;
  pauseMs?: number;
  /** From an ultrasonic sensor to the surface in its tank. Both are 0 where it has no tank. */
  emptyMm?: number;
  fullMm?: number;
  shuntOhms?: number;
  /** What makes an SCD4x measure. */
  startCommand?: number;

  // The rest only on a node with the full sampler.
  /** For each number that the driver gives. */
  places?: ValuePlace[];
  /** It is measured this often, and not only for readings. */
  everyMs?: number;
  /** Such a measurement is sent only if one of these values has moved by its step. Without any, it always is. */
  steps?: ValueStep[];
}

/** `width` is 1, or 2 for a wide value. */
export type ValuePlace = [channel: number, width: number, scale: number];
export type ValueStep = [channel: number, width: number, step: number];
export const VALUE_CHANNEL = 0;
export const VALUE_WIDTH = 1;
export const VALUE_SCALE = 2;
export const VALUE_STEP = 2;

/** What the source of a binding tells a rule: whether the condition holds, or that it cannot know. */
export const UNMET = 0;
export const MET = 1;
export const UNKNOWN = 2;
/** As a rule's level: the output stays as it is. */
export const NO_CHANGE = -2;

/** A binding on a sensor's value. Limits are in the value's whole numbers, multiplied by `sign`. */
export interface ThresholdSettings {
  binding: BindingSettings;
  width: number;
  sign: number;
  /** The condition holds once the value is above `startsAt`, until it is down to `endsAt`. */
  startsAt: number;
  endsAt: number;
  /** An output on another node is told again this often. */
  restateMs?: number;
}

/** What an output's own node does for a binding with a threshold or a time. It is commanded by a tag of its own. */
export interface RuleSettings {
  tag: number;
  outputTag: number;
  /** For UNMET, MET and UNKNOWN. */
  levels: number[];
  /** What MET sets is undone after this long. */
  forMs?: number;
  /** That time runs from UNMET, and not from MET. */
  lingers?: boolean;
  /** Its source repeats itself, so only a change counts. */
  isState?: boolean;
  /** This long without a word from its source is taken as UNKNOWN. */
  leaseMs?: number;
}

/** A value as a node's script names it. In its unit it is the whole number times `factor`, plus `offset`. */
export interface ScriptValue {
  name: string;
  kind: 'sensor' | 'input' | 'output';
  channel: number;
  width: number;
  factor: number;
  offset: number;
  tag: number;
  /** The rest for an output. */
  highest?: number;
  onLevel?: number;
  isPosition?: boolean;
  isMomentary?: boolean;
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

/** What a coordinator tells its host of the network that it runs in, which the network file may no longer say. */
export type Air = [
  /** Follows from the protocol, and from all of the radio that two nodes must agree on. */
  channel: number,
  /** The longest message, and its frame's time on air. */
  messageBytes: number,
  frameMs: number,
  airtimePerHourMs: number,
  /** 1 if the protocol broadcasts its packets. */
  broadcasts: number,
];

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
  thresholds?: ThresholdSettings[];
  rules?: RuleSettings[];
  scriptValues?: ScriptValue[];
  /** At the coordinator. */
  air?: Air;
}

// Places in `batteryMillivolts`.
export const EMPTY = 0;
export const FULL = 1;
