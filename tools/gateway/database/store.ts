import type { Value } from '../../host-link/host-messages.ts';
import type { NodeState, NodeView } from '../node-state.ts';
import type { StoredCommand } from '../pending-commands.ts';
import { Database } from './database.ts';
import { JsonTable } from './json-table.ts';
import { Readings } from './readings.ts';

/** A record that the broker has yet to acknowledge. */
export interface OutboxEntry {
  node: number;
  atMs: number;
  values: Record<string, Value>;
  /** The node as this record left it. Absent if the record came too late to change anything. */
  view?: NodeView;
}

/** Everything in a data folder. */
export class Store extends Database {
  readonly readings = new Readings(this);
  readonly nodes = new JsonTable<NodeState>(this, 'nodes');
  readonly ledger = new JsonTable<number[]>(this, 'ledger');
  readonly commands = new JsonTable<StoredCommand>(this, 'commands');
  readonly outbox = new JsonTable<OutboxEntry>(this, 'outbox');
  readonly settings = new JsonTable<unknown, string>(this, 'settings');
}

export const defaultDataDir = (networkPath: string): string => `${networkPath}.data`;
