import type { OutboxEntry } from '../database/store.ts';
import type { KeyedEntity, NodeView } from '../gateway.ts';
import type { Value } from '../../host-link/host-messages.ts';
import { SUPPLY_KEY } from '../keys.ts';

const PAYLOAD_VERSION = 1;

export const timeText = (ms: number): string => new Date(ms).toISOString();

/** Stamps a JSON payload with its version. The name cannot be an entity's key. */
export const versioned = (payload: object): object => ({ _v: PAYLOAD_VERSION, ...payload });

function shown(entity: KeyedEntity | undefined, value: Value): Value | string {
  if (value === null || !entity || !['binary', 'switch', 'button'].includes(entity.kind)) return value;
  return value ? 'ON' : 'OFF';
}

/** Every key is always there, so that no template fails. */
export function statePayload(view: NodeView, entities: KeyedEntity[]): object {
  const values = new Map(Object.entries(view.values));
  return versioned({
    // Ahead of the entities, as a device may have had such a name first. Release 0.1.0 stored views without them.
    needs_flashing: view.needsFlashing ? 'ON' : 'OFF',
    needs_mains: view.needsMains ? 'ON' : 'OFF',
    failed_bindings: (view as Partial<NodeView>).failedBindings ?? 0,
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

export function readingPayload(id: number, { atMs, values }: OutboxEntry, entities: KeyedEntity[]): object {
  const entityOf = (key: string): KeyedEntity | undefined => entities.find((each) => each.key === key);
  const pairs = Object.entries(values).map(([key, value]) => [key, shown(entityOf(key), value)] as const);
  return versioned({ id, time: timeText(atMs), values: Object.fromEntries(pairs) });
}
