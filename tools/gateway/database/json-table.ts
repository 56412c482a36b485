import type { Database } from './database.ts';

/** A table of JSON documents by id. */
export class JsonTable<Document, Id extends number | string = number> {
  constructor(
    protected readonly database: Database,
    private readonly name: 'nodes' | 'ledger' | 'commands' | 'outbox' | 'settings',
  ) {}

  /** In order of id. */
  entries(): [Id, Document][] {
    return this.database
      .all<{ id: Id; json: string }>(`SELECT id, json FROM ${this.name} ORDER BY id`)
      .map(({ id, json }) => [id, JSON.parse(json) as Document]);
  }

  get(id: Id): Document | undefined {
    const row = this.database.get<{ json: string }>(`SELECT json FROM ${this.name} WHERE id = ?`, id);
    return row && (JSON.parse(row.json) as Document);
  }

  put(id: Id, document: Document): void {
    this.database.run(`REPLACE INTO ${this.name} VALUES (?, ?)`, id, JSON.stringify(document));
  }

  /** Returns its id. */
  add(document: Document): number {
    const json = JSON.stringify(document);
    return Number(this.database.run(`INSERT INTO ${this.name} (json) VALUES (?)`, json).lastInsertRowid);
  }

  delete(id: Id): void {
    this.database.run(`DELETE FROM ${this.name} WHERE id = ?`, id);
  }
}
