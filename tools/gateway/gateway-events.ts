// What the gateway tells its listeners.
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import type { Value } from '../host-link/host-messages.ts';
import type { CommandResult } from '../host-link/commands.ts';
import type { HostMessage } from '../host-link/host-messages.ts';

export interface ButtonEvent {
  node: number;
  key: string;
  atMs: number;
}

export interface GatewayStatus {
  coordinatorConnected: boolean;
  brokerConnected: boolean;
  /** Why the last write failed, until one succeeds. */
  storageError: string | null;
  /** What the broker refuses, until it takes that. */
  brokerError: string | null;
  /** Something that happened to the data folder, and lost nothing. */
  storageWarning: string | null;
  /** Why dates cannot be trusted just now. */
  clockWarning: string | null;
  startedAtMs: number;
  /** Records that the broker has yet to acknowledge. */
  unpublished: number;
  /** Since the start. */
  counters: Record<
    'records' | 'late' | 'repeats' | 'lost' | 'commandsConfirmed' | 'commandsFailed' | 'neverPublished',
    number
  >;
}

export interface GatewayEvents {
  /** Something in this node's view has changed. */
  node: [id: number];
  /** An entity's current value has changed. */
  state: [node: number, key: string, value: Value];
  availability: [node: number, isOnline: boolean];
  event: [ButtonEvent];
  /** From the coordinator. A record is stored by now. */
  message: [HostMessage];
  result: [node: number, NodeCommand, CommandResult];
  /** A connection, an error or a warning has changed. */
  status: [];
  /** The network file has been read again. */
  network: [];
  /** Dates follow a step of the system's clock. If `isCorrected`, so do those stored before it. */
  clock: [stepMs: number, isCorrected: boolean];
}
