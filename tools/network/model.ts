import type { BoardProfile } from '../../hal/boards/board.ts';
import type { RadioSettings } from '../../hal/radio.ts';
import type { Chip } from '../../hal/radios/index.ts';
import type { Wiring } from '../../hal/wiring.ts';
import type { NetworkProtocol } from '../../protocols/index.ts';
import type { Chemistry } from './battery.ts';
import type { Device } from './device.ts';
import type { SimulationEvent } from './events.ts';
import type { Binding } from './file/bindings.ts';
import type { Move } from './file/moves.ts';
import type { Building, Place } from './path-loss.ts';
import type { RegionName } from './regions.ts';

export type Role = 'coordinator' | 'fixed' | 'user' | 'battery';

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
  /** Whether others keep a route to it, under a protocol that asks. */
  isDestination: boolean;
  chemistry: Chemistry;
  reportEveryMs: number;
  /** Where the file sets one. */
  silenceLimitMs?: number;
  /** Matters only to a node whose role is `battery`. */
  batteryMilliampHours: number;
  /** Sensors, then outputs. */
  devices: Device[];
  /** The absolute path of its own script. */
  script?: string;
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

/** What makes the air less than steady. */
export interface AirConditions {
  fading?: { sigmaDb: number; overMs: number };
  /** How long a link's luck lasts. Without it each frame has its own. */
  burstMs?: number;
  /** The shares of a LoRa radio's channel detections that are wrong, on a busy and on a clear channel. */
  missedDetection: number;
  falseDetection: number;
}

export interface SimulationSettings {
  air: AirConditions;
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
  protocol: NetworkProtocol;
  /** The absolute path of the router, if that is the user's own. */
  routerFile?: string;
  /** The absolute path of the folder in which `require` finds Espruino's modules. */
  modulesFolder: string;
  radio: NetworkRadio;
  /** In order of id. */
  nodes: NetworkNode[];
  coordinator: number;
  bindings: Binding[];
  simulation: SimulationSettings;
  /** Where the file may not say what its writer meant, each with file and line. */
  textWarnings?: string[];
}

/** Whether it sends readings and takes commands. A coordinator does only if it has devices or a script. */
export const takesReadings = ({ role, devices, script }: NetworkNode): boolean =>
  role !== 'coordinator' || devices.length > 0 || script !== undefined;
