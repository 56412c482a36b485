// What users write: sensors, outputs and scripts. docs/reference/own-code.md describes each.
import type { Hal } from '../../hal/hal.ts';
import type { Context } from '../../protocols/context.ts';
import type { DeviceSettings } from '../settings.ts';

/** A number for each of the sensor's `values`. NaN fails that one. */
export type SensorValues = number | ArrayLike<number>;

export interface OwnSensor {
  /** Starts a measurement, and returns how many milliseconds to wait before `read`. */
  prepare?(): number;
  /** Returns the values or a promise of them, or gives them to `done` within 10 s. An error fails them all. */
  read(done: (answer: SensorValues | Error) => void): SensorValues | Promise<SensorValues> | void;
}

export interface OwnOutput {
  /** From 0 to the output's `max`. It may return the level that it has really set. To throw refuses the command. */
  set(level: number): number | void;
}

/** `Own` is what the network file gives under `settings`, and `Pin` the names under `pins`. */
export type OwnSettings<Own, Pin extends string> = Omit<DeviceSettings, 'own' | 'pins'> & {
  own: Own;
  pins: Record<Pin, number>;
};

export type SensorDriver<Own = unknown, Pin extends string = never> = (
  hal: Hal,
  settings: OwnSettings<Own, Pin>,
  onEvent: (value: number) => void,
  context: Context,
) => OwnSensor;

export type OutputDriver<Own = unknown, Pin extends string = never> = (
  hal: Hal,
  settings: OwnSettings<Own, Pin>,
) => OwnOutput;

export interface ScriptSensor {
  /** In its unit. Null if the sensor has failed, or has not been read yet. */
  get(): number | null;
  /** After each measurement, whether or not that is sent. */
  onValue(listener: (value: number | null) => void): void;
}

export interface ScriptInput {
  /** Whether it is open, pressed, wet or sees motion. */
  get(): boolean;
  /** A button calls back at each press, and not at its release. */
  onChange(listener: (isActive: boolean) => void): void;
}

export interface ScriptOutput {
  get(): number;
  /**
   * As a command would, so the gateway is told. To ask for the same level as last time does nothing, and so
   * undoes neither a person's command nor `maxOn`. A cover takes per cent.
   */
  set(level: number | boolean): void;
  /** Whoever has switched it. */
  onChange(listener: (level: number) => void): void;
}

/** The names that a script uses, each kind as a union of strings. */
export interface ScriptNames {
  sensors?: string;
  inputs?: string;
  outputs?: string;
}

export interface ScriptNode<Names extends ScriptNames = Required<ScriptNames>> {
  /** By the device's name, and for one with several values such as `air.temperature`. */
  sensor(name: NonNullable<Names['sensors']>): ScriptSensor;
  input(name: NonNullable<Names['inputs']>): ScriptInput;
  output(name: NonNullable<Names['outputs']>): ScriptOutput;
  /** These two return what cancels them. */
  after(delayMs: number, callback: () => void): () => void;
  every(intervalMs: number, callback: () => void): () => void;
  /** Milliseconds since the node started. */
  now(): number;
  /** To the board's console. */
  log(text: string): void;
}

/** Called once, when the node starts. */
export type NodeScript<Names extends ScriptNames = Required<ScriptNames>> = (node: ScriptNode<Names>) => void;
