// Turns a record that has arrived into a node's next state, and into named records to be stored with it.
import type { RecordArrival, StoredRow } from '../host-link/host-link.ts';
import { hasValues, type RecordMessage, type Value } from '../host-link/host-messages.ts';
import {
  blankIdentity,
  type DatedRecord,
  type Identity,
  isSameBoard,
  type ReadyRecord,
  takeRecord,
} from './identity.ts';
import type { ListedNode } from './listed-node.ts';
import type { NodeState } from './node-state.ts';
import { enterValues, isRepeatedEvent, lostToRestart } from './records.ts';

export type Draft = NodeState & { identity: Identity };

/** A record with its values named. */
export interface NamedRecord {
  atMs: number;
  values: Record<string, Value>;
}

/** What is stored in one step. */
export interface Intake {
  node: number;
  state: NodeState;
  records: NamedRecord[];
  row?: StoredRow;
}

export interface Admission {
  /** This record, and others whose wait it has ended. */
  ready: ReadyRecord[];
  overflowed: number;
  cutOff: number;
  isNewBoard: boolean;
}

export interface EnteredRecord {
  record: NamedRecord;
  /** Whether any of its values is the newest. */
  isFresh: boolean;
  pressedKey?: string;
  /** The node as the record leaves it. */
  after: NodeState;
}

/** A copy to change, so that a record that cannot be stored leaves no trace. */
export function draftOf(state: NodeState): Draft {
  const { identity = blankIdentity() } = state;
  return { ...state, values: { ...state.values }, identity: { ...identity, waiting: [...identity.waiting] } };
}

/** Changes `state`. `lostBefore` is what the coordinator has announced as lost before this record. */
export function admitRecord(
  state: Draft,
  record: DatedRecord<RecordMessage> & { place: RecordArrival },
  listed: ListedNode | undefined,
  { lostBefore, nowMs }: { lostBefore: number; nowMs: number },
): Admission {
  const { message, place } = record;
  const isRepeat = isRepeatedEvent(state, message, place);
  // It stands in the place of a reading that was dropped.
  const overflowed = lostBefore + Number(isRepeat);
  const cutOff = lostToRestart(state, message, place);
  state.lostRecords += overflowed + cutOff;
  if (message.type === 'bindingFailed') state.failedBindings = (state.failedBindings ?? 0) + 1;
  if (message.type === 'identity' && message.program !== state.identity.said?.program)
    state.lastError = undefined;
  const isNewBoard = message.type === 'identity' && !isSameBoard(state.identity, message.boots, place.epoch);
  let ready: ReadyRecord[] = hasValues(message) && !isRepeat ? [{ ...record, message }] : [];
  if (listed && !isRepeat) ready = takeRecord(state.identity, record, listed.node, nowMs);
  return { ready, overflowed, cutOff, isNewBoard };
}

/** Changes `state`. */
export function enterRecords(
  state: NodeState,
  ready: ReadyRecord[],
  listed: ListedNode | undefined,
): EnteredRecord[] {
  return ready.map((record) => {
    const entities = listed?.entitiesUnder(record.layout) ?? [];
    const { values, isFresh } = enterValues(state, record, entities);
    const pressed = entities.find(({ kind, key }) => kind === 'button' && values[key] === 1);
    return {
      record: { atMs: record.atMs, values },
      isFresh,
      pressedKey: record.message.type === 'event' ? pressed?.key : undefined,
      after: { ...state, values: { ...state.values } },
    };
  });
}
