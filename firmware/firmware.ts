import type { Hal } from '../hal/hal.ts';
import type { Context } from '../protocols/context.ts';
import type { Outbox } from '../protocols/delivery/outbox.ts';
import type { Link } from '../protocols/link/link.ts';
import type { Memory } from '../protocols/memory.ts';
import type { MessageHandler, Router, RouterFactory } from '../protocols/router.ts';
import type { MeshSettings } from '../protocols/settings.ts';
import type { BindingSettings, DeviceSettings, NodeSettings } from './settings.ts';

/** A sensor, input or output. It has a value for each channel, which once scaled is from -32767 to 32767. */
export interface Device {
  /** Starts a measurement, and returns how many milliseconds to wait before `read`. */
  prepare?(): number;
  /** Throwing, or NaN, reports a failure. */
  read(): number[];
  /** Outputs only. Returns the value that was really set. */
  set?(value: number): number;
}

/**
 * An input calls `onEvent` with the new value of its first channel, which is then reported at once. Under the full
 * sampler, `offset` picks a later channel.
 */
export type DeviceDriver = (
  hal: Hal,
  settings: DeviceSettings,
  onEvent: (value: number, offset?: number) => void,
  context: Context,
) => Device;

/** A running node, as its role sees it. */
export interface Node extends Context {
  settings: NodeSettings;
  link: Link;
  router: Router;
  firmware: Firmware;
  /** On the coordinator: whether the host has taken all so far. */
  canHandOver?(): boolean;
  /** The role's handler. */
  onMessage: MessageHandler;
  onUpdate(message: Uint8Array): void;
  /** An error ends a trial. */
  onUpdateError?(error: unknown): void;
  // On a node that takes readings. The first is as in `Services`.
  hasDelivered?(): boolean;
  /** Puts what must outlast an update's restart in the node's memory. */
  carryOver?(): void;
}

export interface Bindings {
  run(binding: BindingSettings, eventValue: number): void;
  onEvent(channel: number, value: number): void;
  onResult(source: number, result: Uint8Array): void;
}

export interface Outputs {
  /** For a binding within the node. */
  setOwn(tag: number, level: number): void;
  /** Gives the command's status. */
  obey(source: number, command: Uint8Array): number;
  /** Calls `send` once, however many copies of the scene arrive. */
  answerScene(send: () => void): void;
  /** As `Node.carryOver`. */
  carryOver(): void;
}

export interface Sampler {
  /** Reads the supply and every device. A device that fails reports FAILED_VALUE. */
  takeReading(): void;
  /** The same, with the devices that keep a slower pace of their own. Only where there can be any. */
  takeWholeReading?(): void;
  /** Throws if it will not start. */
  deviceOn(channel: number): Device;
  /** Records an event. */
  report(channel: number, value: number): void;
}

/** For a node whose sensors have their own pace, wide values or late answers, or whose values something acts on. */
export interface FullSampler extends Sampler {
  /** The latest whole number, or NaN if the device has failed or not been read. */
  valueAt(channel: number, width: number): number;
  /** Calls back after each measurement or event of a device. */
  listen(listener: (device: DeviceSettings, isEvent?: boolean) => void): void;
  /** Sends the values that are being announced to the listeners, however little they have changed. */
  insist(device: DeviceSettings): void;
}

/** What acts on a node's values by itself. */
export type Logic = (
  node: Node,
  sampler: FullSampler,
  outputs: Outputs | undefined,
  bindings: Bindings | undefined,
) => void;

/** The parts that one node is put together from. Only these end up in its bundle. */
export interface Firmware {
  role(node: Node): MessageHandler;
  router: RouterFactory;
  drivers: DeviceDriver[];
  /** Makes the context of a node that sleeps. */
  sleep?(hal: Hal, settings: MeshSettings, memory: Memory): Context;
  /** On every node that takes readings. */
  sampler?(node: Node, outbox: Outbox, onInput: (channel: number, value: number) => void): Sampler;
  /** On a node with code of the user's own. */
  errors?(node: Node, outbox: Outbox): void;
  thresholds?: Logic;
  script?: Logic;
  outputs?(node: Node, outbox: Outbox, sampler: Sampler): Outputs;
  bindings?(node: Node, outbox: Outbox, sampler: Sampler, outputs: Outputs | undefined): Bindings;
  /** On a node that a pin wakes. */
  chaser?(node: Node, outbox: Outbox): () => void;
}
