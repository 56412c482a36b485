import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import type { FrameInfo } from '../../protocols/decoder.ts';
import type { Value } from '../host-link/host-messages.ts';
import type { CommandResult } from '../host-link/commands.ts';
import type { Action } from '../network/events.ts';
import type { Network } from '../network/model.ts';
import type { NodeProgress } from '../update/status.ts';
import { UserError } from '../user-error.ts';
import type { PowerChange } from './board/board.ts';

const TRACE_VERSION = 1;
const FLUSH_CHARACTERS = 64 * 1024;

interface Stamp {
  atMicros: number;
  node: number;
}

export interface TransmissionRecord extends Stamp {
  type: 'transmission';
  airtimeMicros: number;
  info: FrameInfo;
  bytes: Uint8Array;
}

export interface PowerRecord extends Stamp {
  type: 'power';
  change: PowerChange;
}

/** Raw text out of a board's UART. */
export interface SerialRecord extends Stamp {
  type: 'serial';
  text: string;
}

/** A reading was taken. */
export interface ReadingRecord extends Stamp {
  type: 'reading';
  supplyMillivolts: number;
}

/** The firmware changed a pin's level. A reset or power cut lets every pin go without a record. */
export interface OutputRecord extends Stamp {
  type: 'output';
  pin: number;
  high: boolean;
  /** For a dimmer, from 0 to 255. Its pin then counts as high unless it is low all the time. */
  level?: number;
}

/** The gateway's current value of an entity has changed. */
export interface StateRecord extends Stamp {
  type: 'state';
  key: string;
  value: Value;
}

/** The gateway has changed its mind about a node. */
export interface AvailabilityRecord extends Stamp {
  type: 'availability';
  online: boolean;
}

/** A boot has switched on the output at this pin, unasked. It stays on until the firmware runs. */
export interface GlitchRecord extends Stamp {
  type: 'glitch';
  pin: number;
}

/** An event has begun. `node` is 0 for one that happens to no single node. */
export interface EventRecord extends Stamp {
  type: 'event';
  action: Action;
}

/** The host has the result of a `command` event. */
export interface CommandRecord extends Stamp, CommandResult {
  type: 'command';
  command: NodeCommand;
  sentAtMicros: number;
}

/** A node's update by radio has reached another stage. */
export interface UpdateRecord extends Stamp, Pick<NodeProgress, 'stage' | 'text'> {
  type: 'update';
}

export type TraceRecord =
  | UpdateRecord
  | EventRecord
  | CommandRecord
  | TransmissionRecord
  | PowerRecord
  | SerialRecord
  | ReadingRecord
  | OutputRecord
  | StateRecord
  | AvailabilityRecord
  | GlitchRecord;

/** Writes records as JSON lines, a block at a time. The engine goes unnamed, so that engines' traces compare equal. */
export class TraceFile {
  private readonly descriptor: number;
  private unwritten: string;

  constructor(
    private readonly path: string,
    network: Network,
    seed: number,
  ) {
    this.descriptor = this.explainFailure(() => openSync(path, 'w'));
    const header = {
      type: 'trace',
      version: TRACE_VERSION,
      network: network.name,
      protocol: network.protocol,
      seed,
    };
    this.unwritten = `${JSON.stringify(header)}\n`;
  }

  write(record: TraceRecord): void {
    const plain =
      record.type === 'transmission'
        ? { ...record, bytes: Buffer.from(record.bytes).toString('hex') }
        : record;
    this.unwritten += `${JSON.stringify(plain)}\n`;
    if (this.unwritten.length >= FLUSH_CHARACTERS) this.flush();
  }

  close(): void {
    try {
      this.flush();
    } finally {
      closeSync(this.descriptor);
    }
  }

  private flush(): void {
    const text = this.unwritten;
    this.unwritten = '';
    this.explainFailure(() => writeFileSync(this.descriptor, text));
  }

  private explainFailure<Result>(access: () => Result): Result {
    try {
      return access();
    } catch (error) {
      throw new UserError(`Cannot write the trace to ${this.path}: ${(error as Error).message}`);
    }
  }
}
