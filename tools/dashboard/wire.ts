// What the server and the page say to each other. docs/reference/dashboard.md lists the routes.
import type { ValueKind } from '../../firmware/devices/manifest.ts';

export const WIRE_VERSION = 2;
/** How much activity the gateway keeps, and a page shows. */
export const MOST_HAPPENINGS = 200;

export type Point = [x: number, y: number];

export interface PlaceState {
  /** In metres. */
  position: Point;
  floor: number;
}

export interface FloorPlan {
  /** Where the network file puts the nodes. */
  places: PlaceState[];
  /** A wall without a floor stands on all of them. */
  walls: { from: Point; to: Point; floor?: number }[];
}

/** The first event of a stream. It comes again when dates are corrected. */
export interface Setup {
  version: number;
  name: string;
  protocol: string;
  isVirtual: boolean;
  plan?: FloorPlan;
  /** The nodes whose boards have no USB. */
  bluetoothNodes: number[];
  /** The activity so far, newest first. */
  happenings: Happening[];
}

export interface OutputState {
  status: 'pending' | 'confirmed' | 'failed';
  wanted: number;
  reason?: string;
  /** The outcome is old, or the output has moved on. The page does not show it. */
  isPast: boolean;
}

/** A reboot, a request for a reading or a new interval, while it is pending and for a while after. */
export interface ActionState {
  status: OutputState['status'];
  text: string;
}

export interface EntityState {
  key: string;
  name: string;
  kind: ValueKind;
  unit?: string;
  /** The words for its values, from 0. */
  states?: readonly string[];
  /** For a `number`. */
  highest?: number;
  /** Null is a failed sensor. Absent until the first reading. */
  value?: number | null;
  /** The fate of the last command. */
  output?: OutputState;
}

export interface FirmwareState {
  /** Why it cannot be updated by radio. */
  obstacle?: string;
  /** While it is being updated, and after a failure. `text` follows the node's name. */
  progress?: { stage: string; percent: number; text: string };
}

/** Updates by radio, of the network as a whole. */
export interface Rollout {
  isPreparing: boolean;
  /** Why the last request was refused. */
  refusal?: string;
  /** Nodes can only be updated all together. */
  isMoveDue: boolean;
  /** The one that runs, or else the last. */
  run?: {
    title: string;
    isRunning: boolean;
    percent: number;
    /** The time left, or how it ended. */
    text: string;
    /** Nodes that cannot follow hold back a change of channel or protocol, which `force` would make without them. */
    mayBeForced: boolean;
    /** Those that are at work, silent or failed. */
    nodes: { name: string; text: string; isBad: boolean }[];
  };
}

export interface NodeState {
  id: number;
  name: string;
  role: 'coordinator' | 'fixed' | 'user' | 'battery';
  sleeps: boolean;
  reportEveryMs: number;
  available: boolean;
  /** Why, if it does. */
  needsFlashing?: string;
  firmware?: FirmwareState;
  needsMains?: string;
  failedBindings: number;
  lastSeenMs?: number;
  entities: EntityState[];
  /** What can be charted besides the entities. */
  diagnostics: Pick<EntityState, 'key' | 'name' | 'unit'>[];
  supplyMillivolts?: number;
  batteryPercent?: number;
  /** How long the present charge is expected to last, in words. */
  batteryForecast?: string;
  nextHop?: number;
  /** The per cent of frames that the next hop acknowledges. */
  linkPercent?: number;
  health: [label: string, value: string][];
  healthAtMs?: number;
  ping?: PingState;
  actions: ActionState[];
  place?: PlaceState;
  /** Only known of a virtual board. */
  isPowered?: boolean;
}

/** A node that has been heard, and that the network file does not list. */
export interface UnlistedState extends Pick<NodeState, 'id' | 'lastSeenMs' | 'nextHop' | 'linkPercent'> {
  /** Raw, by channel. */
  values: Record<string, number | null>;
}

/** Holds every node at first, and then those that changed. */
export interface Update {
  nowMs: number;
  /** What keeps readings from being stored, or empty. */
  problem: string;
  /** All that is wrong with the gateway itself, worst first. */
  warnings: string[];
  nodes: NodeState[];
  /** A stream leaves it out while it stays the same. */
  unlisted?: UnlistedState[];
  rollout?: Rollout;
}

/** A line for the list of activity. */
export interface Happening {
  /** Absent if it is about the gateway. */
  node?: number;
  atMs: number;
  text: string;
}

export interface StreamEvents {
  setup: Setup;
  update: Update;
  happening: Happening;
}

/** `path` leads from the node to the coordinator. */
export type PingState =
  { status: 'pending' | 'failed' } | { status: 'answered'; path: number[]; tookMs: number };

export interface HistoryPoint {
  atMs: number;
  min: number;
  mean: number;
  max: number;
}

export interface FlashOffer {
  /** Absent if it was printed on the gateway's terminal instead. */
  address?: string;
}

/** The body of each `POST /api/<name>`. */
export interface Requests {
  set: { node: number; key: string; value: number | string };
  ping: { node: number };
  read: { node: number };
  reboot: { node: number };
  interval: { node: number; seconds: number };
  flash: { node: number };
  update: { nodes?: number[]; force?: boolean };
  'update/cancel': Record<string, never>;
  power: { node: number; on: boolean };
  move: { node: number; position: Point };
  input: { node: number; key: string; value: number };
}
