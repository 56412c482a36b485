import type { BoardProfile, Chip } from '../../hal/boards/board.ts';
import type { RadioSettings } from '../../hal/radio.ts';
import type { Wiring } from '../../hal/wiring.ts';
import type { Chemistry } from './battery.ts';
import type { Move } from './moves.ts';
import type { Building, Place } from './path-loss.ts';
import type { Binding } from './bindings.ts';
import type { Device } from './device-types.ts';
import type { SimulationEvent } from './events.ts';
import type { RegionName } from './regions.ts';

export type Role = 'coordinator' | 'fixed' | 'user' | 'battery';
export const PROTOCOLS = ['psr', 'flood', 'manet', 'shr-m', 'shr-p', 'shr', 'shr-r'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export interface NetworkRadio {
  chip: Chip;
  region: RegionName;
  /** The file names none. */
  isRegionAssumed?: boolean;
  settings: RadioSettings;
  /** The share of any sliding hour that one node may transmit, from 0 to 1. */
  dutyCycle: number;
}

export interface NetworkNode {
  id: number;
  name: string;
  role: Role;
  board: string;
  profile: BoardProfile;
  chip: Chip;
  /** The profile's, with this node's calibration and wake-up pin. */
  wiring: Wiring;
  sleeps: boolean;
  /** Under MANET, whether it indicates a route to itself. */
  isDestination: boolean;
  chemistry: Chemistry;
  reportEveryMs: number;
  /** Matters only to a node whose role is `battery`. */
  batteryMilliampHours: number;
  /** Sensors, then outputs. Empty for the coordinator. */
  devices: Device[];
}

/** One direction. A pair that is not listed neither hears nor disturbs each other. */
export interface RadioLink {
  from: number;
  to: number;
  delivery: number;
  rssiDbm: number;
}

/** Where the nodes stand, and what is between them. */
export interface Plan {
  places: Place[];
  building: Building;
  moves: Move[];
}

export interface SimulationSettings {
  /** Undefined when no node has a position. */
  plan?: Plan;
  /** From the links table, or worked out from positions and walls. */
  links: RadioLink[];
  /** In order of time. */
  events: SimulationEvent[];
  /** What the interpreter is assumed to take for one reference loop. */
  referenceLoopMs: number;
}

/** A network file, checked, with every default filled in. */
export interface Network {
  name: string;
  protocol: Protocol;
  radio: NetworkRadio;
  /** In order of id. */
  nodes: NetworkNode[];
  coordinator: number;
  bindings: Binding[];
  simulation: SimulationSettings;
}
