import { randomInt } from 'node:crypto';
import type { Value } from '../../host-link/host-messages.ts';
import type { Database } from './database.ts';
import { JsonTable } from './json-table.ts';

const IDS_COUNT_FROM_MS = Date.UTC(2026, 0);
/** Ids are spaced as if a record came this often, which is faster than the serial link carries them. */
const MS_PER_ID = 100;
const LONGEST_SKIP = 2 ** 30;

/** A record that the broker has yet to acknowledge. */
export interface OutboxEntry {
  node: number;
  atMs: number;
  values: Record<string, Value>;
}

/** Gives each record its id, and holds it until it is published. */
export class Outbox extends JsonTable<OutboxEntry> {
  private knownSize: number | undefined;

  constructor(database: Database) {
    super(database, 'outbox');
  }

  get size(): number {
    return (this.knownSize ??= this.database.get<{ size: number }>(
      'SELECT count(*) AS size FROM outbox',
    )!.size);
  }

  /** Call it when a transaction has been rolled back. */
  forgetSize(): void {
    this.knownSize = undefined;
  }

  override add(entry: OutboxEntry): number {
    const id = super.add(entry);
    if (this.knownSize !== undefined) this.knownSize++;
    return id;
  }

  /** The first with a higher id. */
  after(id: number): [id: number, OutboxEntry] | undefined {
    const sql = 'SELECT id, json FROM outbox WHERE id > ? ORDER BY id LIMIT 1';
    const row = this.database.get<{ id: number; json: string }>(sql, id);
    return row && [row.id, JSON.parse(row.json) as OutboxEntry];
  }

  deleteThrough(id: number): void {
    this.deleteWhere('id <= ?', id);
  }

  /** Deletes all but the newest `count`, and returns how many went. */
  keepLast(count: number): number {
    const excess = this.size - count;
    return excess > 0 ? this.deleteWhere('id IN (SELECT id FROM outbox ORDER BY id LIMIT ?)', excess) : 0;
  }

  lastId(): number {
    return (
      this.database.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'outbox'")?.seq ?? 0
    );
  }

  /**
   * A restored backup does not know which ids have been used since. This skips all that can have been by this date,
   * or, if the date cannot be right, so many at random that none is likely to come again.
   */
  skipUsedIds(dateMs: number): void {
    const [lastId, idByDate] = [this.lastId(), Math.floor((dateMs - IDS_COUNT_FROM_MS) / MS_PER_ID)];
    const id = idByDate > lastId ? idByDate : lastId + randomInt(1, LONGEST_SKIP);
    this.database.transaction(() => {
      this.database.run("INSERT INTO outbox VALUES (?, '')", id);
      this.delete(id);
    });
  }

  redate(afterId: number, stepMs: number): void {
    const sql =
      "UPDATE outbox SET json = json_set(json, '$.atMs', json_extract(json, '$.atMs') + ?) WHERE id > ?";
    this.database.run(sql, stepMs, afterId);
  }

  private deleteWhere(condition: string, parameter: number): number {
    const { changes } = this.database.run(`DELETE FROM outbox WHERE ${condition}`, parameter);
    if (this.knownSize !== undefined) this.knownSize -= changes;
    return changes;
  }
}
