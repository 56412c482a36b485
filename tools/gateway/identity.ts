// Works out which devices a board has, from what it says. Its records wait until that is known.
import { ahead16 } from '../../protocols/bytes.ts';
import type { RecordArrival, RecordPlace } from '../host-link/host-link.ts';
import {
  hasValues,
  type NoteMessage,
  type RecordMessage,
  type ValuedMessage,
} from '../host-link/host-messages.ts';
import { type Layout, layoutId, layoutOf } from '../network/layout.ts';
import type { NetworkNode } from '../network/model.ts';
import { agreesWith, compareShape } from './released-shape.ts';

/** Past this the oldest is stored raw. */
const MOST_WAITING = 256;
/** A jump like this within an epoch may be another board's stream. */
const LONGEST_JUMP = 1024;
/** A stream starts with its identity, which is sent again unasked if it has been overtaken. */
const OVERTAKEN_MS = 60_000;
/** Boots and epochs are counted in a byte. */
const BYTE_MASK = 0xff;
const MOST_BOOTS_UNSEEN = 127;

export interface DatedRecord<Message = ValuedMessage> {
  message: Message;
  place: RecordPlace;
  atMs: number;
}

/** Stored as JSON. */
export interface Identity {
  /** Of the record that came last. */
  place?: RecordPlace;
  /** It runs release 0.1.0, which says nothing of itself. */
  isReleased?: boolean;
  /** What it last said. Absent on a board of that release. */
  said?: { layout: number; program: number; boots: number; epoch: number };
  /** Whether it has said so in its present stream. */
  isCurrent?: boolean;
  layout?: Layout;
  /** For a released board: how many channels its readings have under that layout. */
  channels?: number;
  /** For a released board: the file's layout, if its readings have ruled that out. */
  ruledOut?: { layout: number; isForGood: boolean };
  /** The devices that it has described so far. */
  described?: Layout;
  waiting: (DatedRecord & { arrivedAtMs: number })[];
}

/** A record that need wait no longer. Without a layout it is stored raw. */
export type ReadyRecord = DatedRecord & { layout?: Layout };

export const blankIdentity = (): Identity => ({ waiting: [] });

/** Whether only the node can end the wait for its layout. */
export function mustBeAsked({ isReleased, isCurrent, layout, waiting }: Identity, nowMs: number): boolean {
  if (isReleased) return !layout && waiting.every(({ message }) => message.type === 'event');
  return !layout || (!isCurrent && waiting.some(({ arrivedAtMs }) => nowMs - arrivedAtMs >= OVERTAKEN_MS));
}

/** Each boot moves a board's epoch on by one at most. A new board starts at boot 1, and at any epoch. */
export function isSameBoard({ said }: Identity, boots: number, epoch: number): boolean {
  if (!said) return false;
  const bootsAhead = (boots - said.boots) & BYTE_MASK;
  return bootsAhead <= MOST_BOOTS_UNSEEN && ((epoch - said.epoch) & BYTE_MASK) <= bootsAhead;
}

function followStream(identity: Identity, { epoch, sequence, isMarked }: RecordArrival): void {
  const last = identity.place;
  identity.place = { epoch, sequence };
  if (last?.epoch !== epoch || Math.abs(ahead16(sequence, last.sequence)) > LONGEST_JUMP) {
    identity.isCurrent = false;
    identity.ruledOut = undefined;
  }
  if (isMarked === undefined || identity.isReleased === !isMarked) return;
  identity.isReleased = !isMarked;
  identity.layout = identity.said = identity.channels = undefined;
}

function takeNote(identity: Identity, note: NoteMessage, node: NetworkNode): ReadyRecord[] {
  if (note.type === 'device') {
    const { tag, channel, site } = note;
    const others = (identity.described ?? []).filter((device) => device.channel !== channel);
    identity.described = [...others, { tag, channel, site }].sort((a, b) => a.channel - b.channel);
  }
  if (note.type !== 'identity') return [];
  const { layout, program, boots } = note;
  const isSameLayout = identity.said?.layout === layout;
  // An earlier stream that ended unnamed may have had either layout.
  const orphans = isSameLayout
    ? []
    : identity.waiting.filter(({ place }) => place.epoch !== identity.place!.epoch);
  identity.waiting = identity.waiting.filter((record) => !orphans.includes(record));
  if (!isSameLayout) identity.layout = identity.described = undefined;
  identity.said = { layout, program, boots, epoch: identity.place!.epoch };
  identity.isCurrent = true;
  identity.layout ??= [layoutOf(node), []].find((known) => layoutId(known) === layout);
  return orphans;
}

/** Changes `identity`, and returns the records whose wait is over. */
export function settle(identity: Identity, node: NetworkNode, nowMs: number): ReadyRecord[] {
  const { described, said, waiting } = identity;
  if (described && layoutId(described) === said?.layout) {
    identity.layout = described;
    identity.described = undefined;
  }
  if (identity.isReleased) {
    if (identity.layout && !waiting.every(({ message }) => agreesWith(message, identity.channels!)))
      identity.layout = undefined;
    if (!identity.layout && !compareShape(identity, node, nowMs))
      return waiting.splice(0, waiting.length - MOST_WAITING);
  } else if (!identity.isCurrent || !identity.layout) return waiting.splice(0, waiting.length - MOST_WAITING);
  return waiting.splice(0).map((record) => ({ ...record, layout: identity.layout }));
}

/** As `settle`, with one more record. */
export function takeRecord(
  identity: Identity,
  { message, place, atMs }: DatedRecord<RecordMessage> & { place: RecordArrival },
  node: NetworkNode,
  nowMs: number,
): ReadyRecord[] {
  const wasReleased = identity.isReleased;
  followStream(identity, place);
  const ready: ReadyRecord[] =
    wasReleased !== undefined && wasReleased !== identity.isReleased ? identity.waiting.splice(0) : [];
  if (hasValues(message))
    identity.waiting.push({ message, place: identity.place!, atMs, arrivedAtMs: nowMs });
  else ready.push(...takeNote(identity, message, node));
  return [...ready, ...settle(identity, node, nowMs)];
}
