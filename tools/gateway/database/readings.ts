import { stringify } from 'csv-stringify/sync';
import { UserError } from '../../user-error.ts';
import type { Value } from '../../host-link/host-messages.ts';
import type { Database } from './database.ts';

const MOST_POINTS = 5000;
/** Rows read or deleted in one step, so that no step holds up the serial link. */
const BATCH_ROWS = 2000;
const CSV_COLUMNS = ['time', 'node_id', 'node', 'key', 'entity', 'value', 'unit'];

export interface HistoryPoint {
  /** The mean time of the readings in the bucket. */
  atMs: number;
  min: number;
  mean: number;
  max: number;
}

/** Times are from `fromMs` up to and including `toMs`. */
export interface CsvFilter {
  node?: number;
  key?: string;
  fromMs?: number;
  toMs?: number;
}

/** One entity of one node, with the names that it last had. */
export interface Series {
  node: number;
  key: string;
  nodeName: string;
  name: string;
  unit: string;
}

type ReadingRow = { atMs: number; record: number; value: Value };

const csvLines = (rows: unknown[][]): string =>
  stringify(rows, { escape_formulas: true, record_delimiter: 'windows' });

/** The history of every entity. */
export class Readings {
  private prunedSeries = 0;

  constructor(private readonly database: Database) {}

  /** Returns the id of the series, which is made if need be. */
  describe({ node, key, nodeName, name, unit }: Series): number {
    this.database.run(
      `INSERT INTO series (node, key, node_name, name, unit) VALUES (?1, ?2, ?3, ?4, ?5)
       ON CONFLICT DO UPDATE SET node_name = ?3, name = ?4, unit = ?5 WHERE (node_name, name, unit) != (?3, ?4, ?5)`,
      node,
      key,
      nodeName,
      name,
      unit,
    );
    return this.idOf(node, key)!;
  }

  add(series: Series, atMs: number, record: number, value: Value): void {
    this.database.run('INSERT INTO readings VALUES (?, ?, ?, ?)', this.describe(series), atMs, record, value);
  }

  /** Of one node, or of all. */
  keys(node?: number): string[] {
    const sql = 'SELECT DISTINCT key FROM series WHERE node = coalesce(?, node) ORDER BY key';
    return this.database.all<{ key: string }>(sql, node ?? null).map(({ key }) => key);
  }

  /** Buckets of equal length. Empty ones, and the readings of a failed sensor, are left out. */
  history(node: number, key: string, fromMs: number, toMs: number, maxPoints: number): HistoryPoint[] {
    if (!(fromMs <= toMs && Math.max(-fromMs, toMs) < Number.MAX_SAFE_INTEGER))
      throw new UserError('A history needs a start, and an end that is not before it.');
    if (!Number.isInteger(maxPoints) || maxPoints < 1 || maxPoints > MOST_POINTS)
      throw new UserError(`A history has 1 to ${MOST_POINTS} points, not ${maxPoints}.`);
    const series = this.idOf(node, key);
    if (series === undefined) return [];
    const bucketMs = Math.ceil((toMs + 1 - fromMs) / maxPoints);
    // A range scan for each bucket: GROUP BY would sort every row first.
    const points: HistoryPoint[] = [];
    for (let startMs = fromMs; startMs <= toMs; startMs += bucketMs) {
      const row = this.database.get<HistoryPoint>(
        `SELECT round(avg(at_ms)) AS atMs, min(value) AS min, avg(value) AS mean, max(value) AS max
         FROM readings WHERE series = ? AND at_ms >= ? AND at_ms < ? AND value IS NOT NULL HAVING count(*)`,
        series,
        startMs,
        Math.min(startMs + bucketMs, toMs + 1),
      );
      if (row) points.push({ atMs: row.atMs, min: row.min, mean: row.mean, max: row.max });
    }
    return points;
  }

  /** The header, and then whole lines in pieces, by node, key and time. */
  *csvRows({ node, key, fromMs = 0, toMs = Number.MAX_SAFE_INTEGER }: CsvFilter): Generator<string> {
    yield csvLines([CSV_COLUMNS]);
    const chosen = this.database.all<Series & { id: number }>(
      `SELECT id, node, key, node_name AS nodeName, name, unit FROM series
       WHERE node = coalesce(?, node) AND key = coalesce(?, key) ORDER BY node, key`,
      node ?? null,
      key ?? null,
    );
    for (const series of chosen) {
      const names = [series.node, series.nodeName, series.key, series.name];
      for (const rows of this.batches(series.id, fromMs, toMs))
        yield csvLines(
          rows.map(({ atMs, value }) => [new Date(atMs).toISOString(), ...names, value, series.unit]),
        );
    }
  }

  /** Moves the readings of the records after `afterRecord`, which all lie between the two dates. */
  redate(afterRecord: number, fromMs: number, toMs: number, stepMs: number): void {
    this.database.run(
      `UPDATE readings SET at_ms = at_ms + ?
       WHERE series IN (SELECT id FROM series) AND at_ms BETWEEN ? AND ? AND record > ?`,
      stepMs,
      fromMs,
      toMs,
      afterRecord,
    );
  }

  /** Deletes a batch of the readings between two dates. Successive calls go round all the series. */
  pruneStep(fromMs: number, beforeMs: number): void {
    const next = this.database.get<{ id: number }>(
      'SELECT id FROM series WHERE id > ? ORDER BY id LIMIT 1',
      this.prunedSeries,
    );
    this.prunedSeries = next?.id ?? 0;
    this.database.run(
      `DELETE FROM readings WHERE series = ?1 AND at_ms BETWEEN ?2 AND (SELECT max(at_ms) FROM
         (SELECT at_ms FROM readings WHERE series = ?1 AND at_ms >= ?2 AND at_ms < ?3 ORDER BY at_ms LIMIT ${BATCH_ROWS}))`,
      this.prunedSeries,
      fromMs,
      beforeMs,
    );
  }

  private *batches(series: number, fromMs: number, toMs: number): Generator<ReadingRow[]> {
    let last = { atMs: fromMs, record: -1 };
    for (;;) {
      const rows = this.database.all<ReadingRow>(
        `SELECT at_ms AS atMs, record, value FROM readings WHERE series = ?1 AND at_ms BETWEEN ?2 AND ?4
         AND (at_ms > ?2 OR record > ?3) ORDER BY at_ms, record LIMIT ${BATCH_ROWS}`,
        series,
        last.atMs,
        last.record,
        toMs,
      );
      if (rows.length === 0) return;
      last = rows.at(-1)!;
      yield rows;
    }
  }

  private idOf(node: number, key: string): number | undefined {
    return this.database.get<{ id: number }>('SELECT id FROM series WHERE node = ? AND key = ?', node, key)
      ?.id;
  }
}
