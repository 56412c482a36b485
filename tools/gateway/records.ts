// Enters a node's records in its state.
import { ahead16 } from '../../protocols/bytes.ts';
import { ABSENT_VALUE } from '../../protocols/delivery/record.ts';
import type { RecordArrival, RecordPlace } from '../host-link/host-link.ts';
import { channelsOf, type RecordMessage, type Value } from '../host-link/host-messages.ts';
import { inUnits, wholeValues } from '../network/entities.ts';
import { isSameBoard, type ReadyRecord } from './identity.ts';
import { type KeyedEntity, SUPPLY_KEY } from './keys.ts';
import { advanceMeter, meterFrom } from './meters.ts';
import type { NodeState } from './node-state.ts';

/** A node holds no more than this, so no record is overtaken by more. */
const MOST_RECORDS_HELD = 256;

/** By number and not by time, which is only good to a few seconds and follows the host's clock. */
export function isLate(place: RecordPlace, held: RecordPlace | undefined, isMoved = false): boolean {
  if (held?.epoch !== place.epoch) return false;
  const behind = ahead16(held.sequence, place.sequence);
  return behind > 0 && (isMoved || behind <= MOST_RECORDS_HELD);
}

/** A full outbox gives an event the number of the reading that it drops, so one that has arrived can come again. */
export function isRepeatedEvent(state: NodeState, message: RecordMessage, place: RecordArrival): boolean {
  if (place.sinceLastStream) state.recentEvents = [];
  if (message.type !== 'event' || message.firstSequence === undefined) return false;
  const recent = state.recentEvents ?? [];
  if (message.firstSequence !== place.sequence && recent.includes(message.firstSequence)) return true;
  state.recentEvents = [...recent, message.firstSequence].slice(-MOST_RECORDS_HELD);
  return false;
}

/** The records that a restart is now known to have cost. Call it before the record changes the node's identity. */
export function lostToRestart(
  state: NodeState,
  message: RecordMessage,
  { sinceLastStream, epoch }: RecordArrival,
): number {
  if (sinceLastStream) state.skippedRecords = sinceLastStream.skipped;
  let lost = sinceLastStream?.missing ?? 0;
  if (message.type !== 'identity') return lost;
  // Another board starts its numbers at random.
  if (state.identity && isSameBoard(state.identity, message.boots, epoch)) lost += state.skippedRecords ?? 0;
  state.skippedRecords = undefined;
  return lost;
}

/**
 * Changes `state`, and returns the record's values by key, and whether any is the newest.
 * `entities` are at the board's channels. Any other channel is kept raw, as `channel_N`.
 */
export function enterValues(
  state: NodeState,
  record: ReadyRecord,
  entities: KeyedEntity[],
): { values: Record<string, Value>; isFresh: boolean } {
  const { message, atMs } = record;
  const { epoch } = record.place;
  const sequence = (message.type === 'event' ? message.firstSequence : undefined) ?? record.place.sequence;
  const isNewest = (key: string): boolean =>
    !isLate({ epoch, sequence }, state.values[key], sequence !== record.place.sequence);

  function totalOf(entity: KeyedEntity, count: number): number {
    const last = state.values[entity.key];
    const meter = state.meters?.[entity.key] ?? meterFrom(entity, last?.value);
    if (!isNewest(entity.key)) return Math.min(meter.total, count + meter.offset);
    const next = advanceMeter(meter, count, {
      startsFromZero: !!state.identity?.isReleased,
      hasRestarted: last?.epoch !== epoch,
    });
    state.meters = { ...state.meters, [entity.key]: next };
    return next.total;
  }

  const { first, values: raw } = channelsOf(message);
  const values: Record<string, Value> = {};
  const named = new Set<number>();
  for (const [entity, whole] of wholeValues(entities, first, raw)) {
    const isCount = entity.kind === 'counter';
    values[entity.key] = inUnits(entity, isCount && whole !== null ? totalOf(entity, whole) : whole);
    named.add(entity.channel).add(entity.channel + entity.width - 1);
  }
  raw.forEach((value, index) => {
    // A gap before a counter travels as a failed value.
    if (!named.has(first + index) && value !== null && value !== ABSENT_VALUE)
      values[`channel_${first + index}`] = value;
  });
  if (message.type === 'reading')
    values[SUPPLY_KEY] = message.supplyMillivolts === null ? null : message.supplyMillivolts / 1000;
  const fresh = Object.keys(values).filter(isNewest);
  for (const key of fresh) state.values[key] = { value: values[key], atMs, epoch, sequence };
  return { values, isFresh: fresh.length > 0 };
}
