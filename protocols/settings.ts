/** A node's supply, which is also its routing priority: the lower, the more willing to relay. */
export const COORDINATOR = 0;
export const FIXED = 1;
export const USER = 2;
export const BATTERY = 3;

export interface MeshSettings {
  id: number;
  coordinator: number;
  supply: number;
  /** The network's AES-128 key, 16 bytes. */
  key: number[];
  /** Time on air allowed in any sliding hour. */
  airtimePerHourMs: number;
  maxNeighbours: number;
  /** The longest payload for a neighbour that takes batches. */
  batchBytes: number;
  sleeps: boolean;
  /** It has an output, contact or meter, which a start may have changed and which it reports at once. */
  holdsState?: boolean;
  /** Tells this node's list of devices from any other. */
  layout: number;
  /** The flash lasts if what changes all the time is saved no more often than this. */
  saveEveryMs: number;
  /** For a node that sleeps, how long it must listen to overhear any sleeping neighbour. */
  searchMs?: number;
  /** The longest report interval in the network: how long SHR may go without hearing of a node. */
  trafficEveryMs?: number;
  /** Whether this node announces a route to itself, and how many nodes do. */
  isDestination?: boolean;
  destinations?: number;
}
