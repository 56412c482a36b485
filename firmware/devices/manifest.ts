// What the tools know of a type of sensor or output, and what several types have in common.
import type { z } from 'zod';
import type { PinKind } from '../../hal/boards/platform.ts';
import type { Part } from '../../hal/part.ts';
import type { KeyPath, Report } from '../../tools/network/text/problems.ts';
import { duration, type EntryOf, flag, label, oneOf, pin, whole } from '../../tools/network/text/values.ts';
import type { DeviceDriver } from '../firmware.ts';
import type { DeviceSettings } from '../settings.ts';
import type { LateDriver } from './late.ts';
import type { Fault, Level, LevelsFor, PinChip, SensorChip } from './model.ts';

/** How a value is shown. A `counter` is wide, and `switch` to `number` are outputs. */
export type ValueKind =
  | 'sensor'
  | 'binary'
  | 'button'
  | 'counter'
  | 'movement'
  | 'switch'
  | 'light'
  | 'trigger'
  | 'cover'
  | 'number';

const STATE_CLASSES = ['measurement', 'measurement_angle', 'total', 'total_increasing'] as const;

/** One number that a sensor reports. */
export interface Quantity {
  /** Absent where the device has only one, which then goes by the device's name. */
  name?: string;
  /** Where it differs from the device's. */
  kind?: ValueKind;
  /** For a value that is one of a few states, the word for each. */
  words?: readonly string[];
  unit?: string;
  /** Home Assistant's device class. */
  deviceClass?: string;
  /** How Home Assistant keeps its statistics, if the file says. */
  stateClass?: (typeof STATE_CLASSES)[number];
  decimals: number;
  /** The node multiplies the driver's value by this, to send a whole number. */
  scale: number;
  /** That number may lie beyond ±32,766, up to ±1,000 million. It then takes two channels. */
  isWide?: boolean;
  /** The host then applies these, in this order. */
  factor?: number;
  offset?: number;
  /** A change of this much, in its unit, is sent at once. */
  reportOnChange?: number;
}

/** What a driver needs besides its pin. */
export type DriverOptions = Omit<
  DeviceSettings,
  | 'driver'
  | 'channel'
  | 'channels'
  | 'tag'
  | 'site'
  | 'boundFrom'
  | 'restores'
  | 'pin'
  | 'inverted'
  | 'initial'
  | 'scales'
  | 'places'
  | 'steps'
>;

/** A pin that a device needs besides its first. The driver finds it in `settings.pins`, under `name`. */
export interface OtherPin {
  name: string;
  /** Where it stands in the device's entry. */
  path: KeyPath;
  /** Undefined takes the first that is free. */
  pin: number | undefined;
  kind: PinKind;
}

/** A sensor's own current. */
export interface Draw {
  /** Whenever it has power. */
  restMicroamps: number;
  measurementMicrocoulombs?: number;
  /** What `check` adds when it tells a sleeping node of that. */
  cure?: string;
}

export interface EntryChecks {
  /** Whether the node sleeps. */
  sleeps: boolean;
  /** The folder of the network file. */
  folder: string;
  /** Paths start at the device's entry. */
  report: Report;
}

/** `entry` is the device's entry in the network file, which holds no key that is not in `keys`. */
export interface DeviceManifest {
  kind: ValueKind;
  spellings?: readonly string[];
  /** Absent where the user brings the driver. */
  driver?: Part<DeviceDriver>;
  /** Takes its place for a device with more than one quantity. */
  fullerDriver?: Part<DeviceDriver>;
  /** Its driver needs more than the plain sampler gives: see firmware/logic/full-sampler.ts. */
  needsFullSampler?: boolean;
  /** Variable blocks that its driver takes beyond an ordinary one's. */
  extraBlocks?: number;
  /** The optional parts of the HAL that its driver calls. */
  buses?: readonly ('i2c' | 'oneWire' | 'pwm')[];
  /** Which of the board's pins can serve it. On I2C that is the data line. */
  pins: PinKind;
  /** One of its keys that says the same as `pin`. */
  pinKey?: string;
  otherPins?(entry: object): OtherPin[];
  /** The keys that it takes, besides `type`, `name`, `id` and `pin`, and for a sensor or counter those of its pace. */
  keys: z.ZodRawShape;
  /** By default one whole number. */
  quantities?(entry: object): Quantity[];
  /** Checks its own keys, and turns them into what its driver needs. */
  resolve?(entry: object, checks: EntryChecks): DriverOptions & { file?: string };
  /** For a chip on I2C: its addresses, the default first. */
  addresses?: readonly number[];
  /** Several may hang on one pin, each with its own `rom`. */
  sharesPin?: boolean;
  /** It goes without a pin on a board that has none to spare. */
  isPinOptional?: boolean;
  mostPerNode?: number;
  /** How long a reading waits for it. */
  measurementMs?: number | ((options: DriverOptions) => number);
  /** The changes of its pin in one reading, if they are many. Each runs a handler. */
  edges?: number;
  /** The least and the default `warmUp`, for a chip that is slow to start. */
  startUpMs?: number;
  /** Where it is enough to matter to a battery. It is measured once in `everyMs`. */
  draw?(options: DriverOptions, everyMs: number): Draw;
  /** It needs a board that times a pin's edges at least this finely. */
  coarsestEdgeMicros?: number;
  /** An input that drives its pin both ways, so that no pull-up draws current. */
  drivesPin?: boolean;
  /** It cannot work on a board that reboots to sleep. */
  needsRam?: boolean;
  /** For a device with two states, the words for 0 and 1. */
  states?: readonly [string, string];
  /** It has no `states`, but can be `inverted`. */
  isTwoLevel?: boolean;
  /** Its pin is low in state 1, unless the device is `inverted`. */
  isActiveLow?: boolean;
  /** For an input: the values that it reports at once, and what a binding does unless it says otherwise. */
  events?: {
    values: readonly number[];
    defaultAction: 'toggle' | 'follow';
    /** A binding's `for` runs from the end of state 1, and not from its start. */
    lingers?: boolean;
  };
  /** For an output. */
  highestLevel?: number;
  /** What an output is given at each start, if not 0 or 1. */
  initialLevel?: number;
  /** For an output that does not take on, off, toggle and its values as they are. `word` is in lower case. */
  commands?: {
    form: string;
    levelOf(word: string): number | 'toggle' | undefined;
    wordOf(level: number | 'toggle'): string;
  };
  /** For the simulator: how to make it give a value. One without a name goes by the empty one. */
  levelsFor?: LevelsFor;
  /** For the simulator: the level of an output that is on for this share of the time. */
  levelAt?(share: number): number;
  /** The simulator's chip, for a device on a bus. */
  model?(level: Level, fault: Fault): SensorChip;
  /** The same, for one that answers with timed edges. */
  pinModel?(level: Level, fault: Fault): PinChip;
}

/** Only the full sampler gives `read` its `done`, so the two go together. */
export const answersLate = (
  driver: Part<LateDriver>,
): Pick<DeviceManifest, 'driver' | 'needsFullSampler'> => ({
  driver: driver as Part<DeviceDriver>,
  needsFullSampler: true,
});

export const TEMPERATURE: Quantity = {
  name: 'temperature',
  unit: '°C',
  deviceClass: 'temperature',
  decimals: 2,
  scale: 100,
};
export const HUMIDITY: Quantity = {
  name: 'humidity',
  unit: '%',
  deviceClass: 'humidity',
  decimals: 1,
  scale: 100,
};

export const MOST_DECIMALS = 4;

const LONGEST_ON_MS = 7 * 24 * 3_600_000;

export const INPUT_KEYS = {
  debounce: duration(1, 30_000)
    .optional()
    .describe('How long a level must hold. The default is 25 ms, or 10 ms for pulses.'),
  pullUp: oneOf(['internal', 'external'])
    .optional()
    .describe("With external, the processor's own pull-up stays off, and a resistor of yours does its job."),
};
export const INVERTED_KEY = {
  inverted: flag.optional().describe('Swaps the two levels of an input or output.'),
};
export const CLASS_KEY = {
  class: label.optional().describe("Home Assistant's device class, such as moisture or door."),
};
export const MEANING_KEYS = {
  unit: label.optional().describe('Such as °C, % or kWh.'),
  decimals: whole(0, MOST_DECIMALS).optional().describe('How many digits follow the point.'),
  ...CLASS_KEY,
  stateClass: oneOf(STATE_CLASSES)
    .optional()
    .describe("Home Assistant's state class. The default follows from the type and the class."),
};
export const ADDRESS_KEY = {
  address: label
    .optional()
    .describe('On I2C such as 0x76; on 1-Wire, 16 hexadecimal digits, from either end.'),
};
export const I2C_KEYS = {
  sda: pin.optional().describe('The data line of I2C, in place of pin.'),
  scl: pin.optional().describe('The clock line of I2C.'),
  ...ADDRESS_KEY,
};
export const POWER_KEYS = {
  powerPin: pin.optional().describe('Is high only while the sensor is read.'),
  warmUp: duration(0, 10_000)
    .optional()
    .describe('From powerPin going high to the reading. The default is 10 ms, or what the chip needs.'),
};
export const POWER_ON_SPELLINGS = { true: 'on', yes: 'on', false: 'off', no: 'off' } as const;
export const powerOnState = oneOf(['off', 'on', 'restore'], POWER_ON_SPELLINGS);
export const OUTPUT_KEYS = {
  ...INVERTED_KEY,
  atPowerOn: powerOnState
    .optional()
    .describe(
      'Its state after every start of the board. The default is off, or restore if it follows a contact.',
    ),
  maxOn: duration(100, LONGEST_ON_MS)
    .optional()
    .describe('The node switches it off this long after it was last switched on.'),
};

export const resolveInput = ({ debounce, pullUp }: EntryOf<typeof INPUT_KEYS>): DriverOptions => ({
  ...(debounce && { debounceMs: debounce }),
  ...(pullUp === 'external' && { hasOwnPullUp: true }),
});
export const resolveOutput = ({ maxOn }: { maxOn?: number }): DriverOptions =>
  maxOn ? { maxOnMs: maxOn } : {};

/** A driver's whole number, which the host turns into the unit that the entry names. */
export function scaledQuantity(
  entry: EntryOf<typeof MEANING_KEYS>,
  defaultDecimals: number,
  factor: number,
  offset: number,
): Quantity {
  const {
    unit,
    class: deviceClass,
    stateClass,
    decimals = Math.max(0, Math.min(MOST_DECIMALS, defaultDecimals)),
  } = entry;
  return { unit, deviceClass, stateClass, decimals, scale: 1, factor, offset };
}
