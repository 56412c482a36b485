import type { NodeState } from '../node-state.ts';
import type { StoredCommand } from '../pending-commands.ts';
import { Database } from './database.ts';
import { JsonTable } from './json-table.ts';
import { Outbox } from './outbox.ts';
import { Readings } from './readings.ts';

/** Everything in a data folder. */
export class Store extends Database {
  readonly readings = new Readings(this);
  readonly nodes = new JsonTable<NodeState>(this, 'nodes');
  readonly ledger = new JsonTable<number[]>(this, 'ledger');
  readonly commands = new JsonTable<StoredCommand>(this, 'commands');
  readonly outbox = new Outbox(this);
  readonly settings = new JsonTable<unknown, string>(this, 'settings');
}

export const defaultDataDir = (networkPath: string): string => `${networkPath}.data`;
