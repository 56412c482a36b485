import { UserError } from '../user-error.ts';
import type { Store } from './database/store.ts';
import type { Intake } from './intake.ts';
import { SUPPLY_KEY } from './keys.ts';
import type { ListedNode } from './listed-node.ts';
import type { NodeState } from './node-state.ts';

const MOST_HELD = 5000;

/** What `Recorder` needs of the gateway. */
export interface RecorderHost {
  listed(node: number): ListedNode | undefined;
  stateOf(node: number): NodeState;
  /** The error or the warning has changed. */
  onStatus(): void;
}

/** Writes to the store, and knows how that is going. */
export class Recorder {
  /** Why the last write failed, until records can be stored again. */
  error: string | null = null;
  warning: string | null = null;
  /** Records that were acknowledged though they could not be stored. Their states are the gateway's by now. */
  private held: Omit<Intake, 'state'>[] = [];

  constructor(
    private readonly store: Store,
    private readonly host: RecorderHost,
  ) {}

  get heldRecords(): number {
    return this.held.reduce((sum, { records }) => sum + records.length, 0);
  }

  /** Says whether the write succeeded. */
  tryWrite(write: () => void): boolean {
    try {
      if (this.store.rescueIfDeleted()) {
        this.warning = `${this.store.folder} was deleted or moved while in use, and has been written again.`;
        this.host.onStatus();
      }
      write();
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.store.outbox.forgetSize();
      this.setError(error.message);
      return false;
    }
  }

  /** False if the record is neither stored nor, with `mayHold`, kept in memory until it can be. */
  take(intake: Intake, mayHold: boolean): boolean {
    if (this.write([intake])) return true;
    if (!mayHold || this.held.length >= MOST_HELD) return false;
    const { node, records, row } = intake;
    this.held.push({ node, records, row });
    return true;
  }

  /** Stores what is held, if it can. */
  flush(): void {
    if (this.held.length > 0) this.write([]);
  }

  redateHeld(stepMs: number): void {
    for (const { records } of this.held) for (const record of records) record.atMs += stepMs;
  }

  private write(intakes: Intake[]): boolean {
    const writeAll = (): void => {
      for (const held of this.held) this.writeOne({ ...held, state: this.host.stateOf(held.node) });
      for (const intake of intakes) this.writeOne(intake);
    };
    if (!this.tryWrite(() => this.store.transaction(writeAll))) return false;
    this.held = [];
    this.setError(null);
    return true;
  }

  private writeOne({ node, state, records, row }: Intake): void {
    const { store } = this;
    const listed = this.host.listed(node);
    const nodeName = listed?.node.name ?? `${node}`;
    for (const { atMs, values } of records) {
      const record = store.outbox.add({ node, atMs, values });
      for (const [key, value] of Object.entries(values)) {
        const { name = key, unit = key === SUPPLY_KEY ? 'V' : '' } =
          listed?.entities.find((each) => each.key === key) ?? {};
        store.readings.add({ node, key, nodeName, name, unit }, atMs, record, value);
      }
    }
    store.nodes.put(node, state);
    if (row) store.ledger.put(node, row.words);
  }

  private setError(message: string | null): void {
    if (this.error === message) return;
    this.error = message;
    this.host.onStatus();
  }
}
