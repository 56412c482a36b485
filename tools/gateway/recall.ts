// A folder that was restored or lost is behind what has been published. The broker remembers that.
import type { Value } from '../host-link/host-messages.ts';
import type { ListedNode } from './listed-node.ts';
import { meterFrom } from './meters.ts';
import { intervalOf, type NodeState } from './node-state.ts';

/** No record is older than a value that has this. */
const NO_EPOCH = -1;

/** What an earlier run last published of a node. */
export interface PublishedState {
  lastSeenMs: number;
  /** By entity key. */
  values: Record<string, Value | undefined>;
  lostRecords: number;
  failedBindings: number;
  reportEveryMs?: number;
}

/** `state` with what it lacks of `published`. `atStart` is what the folder held. */
export function recall(
  { node, entities }: ListedNode,
  state: NodeState,
  atStart: NodeState,
  published: PublishedState,
): NodeState {
  const { lastSeenMs: atMs, reportEveryMs = intervalOf(node, state) } = published;
  if (atMs <= (atStart.lastSeenMs ?? -Infinity)) return state;
  const values = { ...state.values };
  const meters = { ...state.meters };
  for (const entity of entities) {
    const { key } = entity;
    const [value, held] = [published.values[key], state.values[key] as (typeof values)[string] | undefined];
    const isFresh = held !== atStart.values[key];
    if (typeof value !== 'number') continue;
    if (entity.kind === 'counter') {
      if (value <= (held?.value ?? -Infinity)) continue;
      const meter = meters[key] ?? meterFrom(entity, held?.value);
      const { total } = meterFrom(entity, value);
      meters[key] = { total, offset: meter.offset + (isFresh ? total - meter.total : 0), isRecalled: true };
    } else if (isFresh) continue;
    values[key] = isFresh ? { ...held!, value } : { value, atMs, epoch: NO_EPOCH, sequence: 0 };
  }
  return {
    ...state,
    values,
    meters,
    lastSeenMs: state.lastSeenMs === atStart.lastSeenMs ? atMs : state.lastSeenMs,
    lostRecords: Math.max(state.lostRecords, published.lostRecords),
    failedBindings: Math.max(state.failedBindings ?? 0, published.failedBindings),
    interval:
      state.interval === atStart.interval
        ? { commandedMs: reportEveryMs, flashedMs: node.reportEveryMs }
        : state.interval,
  };
}
