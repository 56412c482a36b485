import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { UserError } from '../../user-error.ts';

export const SCHEMA_VERSION = 1;
export const DATABASE_FILE = 'hearthmesh.db';
export const LOCK_FILE = 'gateway.lock';

// Readings lie in order of series and time, so a chart reads one run of pages.
const SCHEMA = `
  CREATE TABLE series (id INTEGER PRIMARY KEY, node INTEGER NOT NULL, key TEXT NOT NULL,
    node_name TEXT NOT NULL, name TEXT NOT NULL, unit TEXT NOT NULL, UNIQUE (node, key));
  CREATE TABLE readings (series INTEGER NOT NULL, at_ms INTEGER NOT NULL, record INTEGER NOT NULL, value REAL,
    PRIMARY KEY (series, at_ms, record)) WITHOUT ROWID;
  CREATE TABLE nodes (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
  CREATE TABLE ledger (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
  CREATE TABLE commands (id INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL);
  CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL);
  CREATE TABLE settings (id TEXT PRIMARY KEY, json TEXT NOT NULL);
  PRAGMA user_version = ${SCHEMA_VERSION};`;

const NOT_WRITABLE = /READONLY|CANTOPEN|EACCES|EROFS|EPERM|Unable to open|readonly database/i;
const CAUSES: [code: RegExp, cause: string][] = [
  [/FULL|ENOSPC|EDQUOT/, 'the disk is full. Free some space'],
  [/IOERR/, 'the disk failed or is full. Check it, and free some space'],
  [/CORRUPT|NOTADB/, 'its database is damaged. Restore it from a backup, or move it away'],
  [/BUSY|LOCKED/, 'another program is writing to its database. Close that program'],
  [NOT_WRITABLE, 'it cannot be written. Check its permissions'],
  [/EEXIST|ENOTDIR/, 'it is not a folder. Give another with --data-dir'],
];

type Parameter = number | string | null;

/** The library puts SQLite's cause in either place. */
function causeText(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return /^(E|SQLITE_)[A-Z]/.test(code) ? code : message;
}

function explain(error: unknown, folder: string): unknown {
  if (error instanceof UserError) return error;
  const cause = CAUSES.find(([pattern]) => pattern.test(causeText(error)))?.[1];
  return cause ? new UserError(`Cannot use ${folder}: ${cause}.`, { cause: error }) : error;
}

const inodeOf = (path: string): bigint | undefined =>
  statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;

/** The SQLite file in a data folder. A failure of the disk or the file is thrown as a UserError. */
export class Database {
  private readonly statements = new Map<string, Sqlite.Statement<unknown[]>>();
  private connection: Sqlite.Database | undefined;
  private lock: Sqlite.Database | undefined;
  private inode: bigint | undefined;
  private scratchFolder: string | undefined;

  constructor(readonly folder: string) {}

  /** One writer may have a folder at a time, and any number of readers beside it. */
  open(access: 'write' | 'read'): void {
    const path = join(this.folder, DATABASE_FILE);
    if (access === 'read' && !existsSync(path))
      throw new UserError(`${this.folder} holds no readings. Give the gateway's folder with --data-dir.`);
    try {
      if (access === 'write') this.takeFolder();
      const version = access === 'write' ? this.connect(path) : this.connectToRead(path);
      if (version > SCHEMA_VERSION)
        throw new UserError(`${path} has schema ${version}, newer than is read here. Upgrade Hearthmesh.`);
      if (access === 'read') return;
      // FULL, because a node forgets a record that has been acknowledged.
      this.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8000000');
      // SQLite opens a file that it may not write without a word, and complains at the first write.
      this.transaction(() => this.exec(version === 0 ? SCHEMA : `PRAGMA user_version = ${version}`));
    } catch (error) {
      this.release();
      throw explain(error, this.folder);
    }
  }

  close(): void {
    try {
      if (this.lock) this.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch (error) {
      // The log keeps what could not be moved, and the next start reads it.
      if (!(error instanceof UserError)) throw error;
    } finally {
      this.release();
    }
  }

  /** Writes a consistent copy into another folder, whatever is being written meanwhile. It appears whole or not at all. */
  copyTo(folder: string): void {
    const draft = join(folder, `${DATABASE_FILE}.part`);
    try {
      mkdirSync(folder, { recursive: true });
      rmSync(draft, { force: true });
      this.connection!.prepare('VACUUM INTO ?').run([draft]);
      const file = openSync(draft, 'r+');
      fsyncSync(file);
      closeSync(file);
      renameSync(draft, join(folder, DATABASE_FILE));
    } catch (error) {
      if (existsSync(draft)) rmSync(draft);
      throw explain(error, folder);
    }
  }

  /**
   * SQLite goes on writing to a file that has been deleted, and all is lost when it closes that. This puts the
   * file back, and says whether it had to. It throws if another has taken its place.
   */
  rescueIfDeleted(): boolean {
    const path = join(this.folder, DATABASE_FILE);
    const inode = this.use(() => inodeOf(path));
    if (inode === this.inode) return false;
    if (inode !== undefined)
      throw new UserError(`Cannot use ${this.folder}: its database has been replaced. Restart the gateway.`);
    this.copyTo(this.folder);
    this.release();
    // They belong to the file that was deleted.
    for (const suffix of ['-wal', '-shm']) rmSync(path + suffix, { force: true });
    this.open('write');
    return true;
  }

  exec(sql: string): void {
    this.use((connection) => connection.exec(sql));
  }

  run(sql: string, ...parameters: Parameter[]): Sqlite.RunResult {
    return this.use((connection) => this.prepare(connection, sql).run(parameters));
  }

  /** The first row. Cheaper than `all`, whose cursor holds native memory until it is collected. */
  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.use((connection) => this.prepare(connection, sql).get(parameters) as Row | undefined);
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.use((connection) => this.prepare(connection, sql).all(parameters) as Row[]);
  }

  transaction<Result>(work: () => Result): Result {
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } finally {
      // After some failures SQLite has rolled back by itself.
      if (this.connection!.inTransaction) this.exec('ROLLBACK');
    }
  }

  /** Returns the schema's version. */
  private connect(path: string): number {
    this.connection = new Sqlite(path);
    this.inode = inodeOf(path);
    this.connection.exec('PRAGMA busy_timeout = 1000');
    // Unlike `get`, this reports why the file cannot be read.
    this.connection.exec('SELECT 1 FROM sqlite_schema LIMIT 1');
    return this.get<{ user_version: number }>('PRAGMA user_version')!.user_version;
  }

  /** Even a reader makes files beside the database. Where it may not, it reads a copy. */
  private connectToRead(path: string): number {
    try {
      return this.connect(path);
    } catch (error) {
      if (!NOT_WRITABLE.test(causeText(error))) throw error;
    }
    this.release();
    const copy = join((this.scratchFolder = mkdtempSync(join(tmpdir(), 'hearthmesh-'))), DATABASE_FILE);
    for (const suffix of ['', '-wal'].filter((each) => existsSync(path + each))) {
      copyFileSync(path + suffix, copy + suffix);
      chmodSync(copy + suffix, 0o600);
    }
    return this.connect(copy);
  }

  /** The system drops this lock when the process dies, so none is ever stale. */
  private takeFolder(): void {
    mkdirSync(this.folder, { recursive: true });
    this.lock = new Sqlite(join(this.folder, LOCK_FILE));
    try {
      this.lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
      throw new UserError(
        `Another gateway is using ${this.folder}. Stop it, or give this one its own --data-dir.`,
      );
    }
  }

  private release(): void {
    this.statements.clear();
    this.connection?.close();
    this.lock?.close();
    if (this.scratchFolder) rmSync(this.scratchFolder, { recursive: true, force: true });
    this.connection = this.lock = this.scratchFolder = undefined;
  }

  private prepare(connection: Sqlite.Database, sql: string): Sqlite.Statement<unknown[]> {
    if (!this.statements.has(sql)) this.statements.set(sql, connection.prepare(sql));
    return this.statements.get(sql)!;
  }

  private use<Result>(work: (connection: Sqlite.Database) => Result): Result {
    if (!this.connection) throw new UserError('The gateway is not running.');
    try {
      return work(this.connection);
    } catch (error) {
      throw explain(error, this.folder);
    }
  }
}
