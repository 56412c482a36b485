import { z } from 'zod';
import type { OutboxEntry } from '../database/outbox.ts';
import type { KeyedEntity, NodeView } from '../gateway.ts';
import type { Value } from '../../host-link/host-messages.ts';
import { SUPPLY_KEY } from '../keys.ts';
import type { PublishedState } from '../recall.ts';

const PAYLOAD_VERSION = 1;

export const timeText = (ms: number): string => new Date(ms).toISOString();

/** Stamps a JSON payload with its version. The name cannot be an entity's key. */
export const versioned = (payload: object): object => ({ _v: PAYLOAD_VERSION, ...payload });

function shown(entity: KeyedEntity | undefined, value: Value): Value | string {
  if (value !== null && entity?.kind === 'movement') return entity.words![value];
  if (value === null || !entity || !['binary', 'switch', 'button', 'trigger'].includes(entity.kind))
    return value;
  return value ? 'ON' : 'OFF';
}

/** Every key is always there, so that no template fails. */
export function statePayload(view: NodeView, entities: KeyedEntity[]): object {
  const values = new Map(Object.entries(view.values));
  return versioned({
    // Ahead of the entities, as a device may have had such a name first.
    needs_flashing: view.needsFlashing ? 'ON' : 'OFF',
    needs_mains: view.needsMains ? 'ON' : 'OFF',
    failed_bindings: view.failedBindings,
    report_interval: view.reportEveryMs / 1000,
    ...Object.fromEntries(
      entities.map((each) => [each.key, shown(each, values.get(each.key)?.value ?? null)]),
    ),
    [SUPPLY_KEY]: view.supplyMillivolts === null ? null : view.supplyMillivolts / 1000,
    battery: view.batteryPercent,
    linkquality: view.health?.linkQuality ?? null,
    next_hop: view.health?.nextHop ?? null,
    lost_records: view.lostRecords,
    last_seen: view.lastSeenMs === null ? null : timeText(view.lastSeenMs),
  });
}

const publishedState = z.looseObject({
  _v: z.literal(PAYLOAD_VERSION),
  last_seen: z.iso.datetime(),
  lost_records: z.int().min(0),
  failed_bindings: z.int().min(0).catch(0),
  report_interval: z.number().positive().optional().catch(undefined),
});

/** Undefined unless it is what `statePayload` makes of a node that has been heard. */
export function parseStatePayload(
  text: string | undefined,
  entities: KeyedEntity[],
): PublishedState | undefined {
  let state: z.output<typeof publishedState>;
  try {
    state = publishedState.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
  const valueOf = (shownValue: unknown): Value =>
    typeof shownValue === 'number' ? shownValue : shownValue === 'ON' ? 1 : shownValue === 'OFF' ? 0 : null;
  const isOwn = (key: string): boolean => !entities.some((entity) => entity.key === key);
  return {
    lastSeenMs: Date.parse(state.last_seen),
    values: Object.fromEntries(entities.map(({ key }) => [key, valueOf(state[key])])),
    lostRecords: state.lost_records,
    failedBindings: isOwn('failed_bindings') ? state.failed_bindings : 0,
    reportEveryMs: isOwn('report_interval')
      ? state.report_interval && state.report_interval * 1000
      : undefined,
  };
}

export function readingPayload(id: number, { atMs, values }: OutboxEntry, entities: KeyedEntity[]): object {
  const entityOf = (key: string): KeyedEntity | undefined => entities.find((each) => each.key === key);
  const pairs = Object.entries(values).map(([key, value]) => [key, shown(entityOf(key), value)] as const);
  return versioned({ id, time: timeText(atMs), values: Object.fromEntries(pairs) });
}
