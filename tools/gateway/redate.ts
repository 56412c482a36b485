import type { NodeState } from './node-state.ts';

/**
 * A node's state after the date has moved by `stepMs`. What has come since it was `before` moves too. Without
 * that, its dates were right, and only the starts of waits move.
 */
export function redate(state: NodeState, stepMs: number, before: NodeState = state): NodeState {
  const moved = <Dated extends { atMs: number }>(dated: Dated, old?: { atMs: number } | null): Dated =>
    dated.atMs === old?.atMs ? dated : { ...dated, atMs: dated.atMs + stepMs };
  const { lastSeenMs, values, health, identity } = state;
  const waitedBefore = before.identity?.waiting ?? [];
  return {
    ...state,
    lastSeenMs: lastSeenMs === null || lastSeenMs === before.lastSeenMs ? lastSeenMs : lastSeenMs + stepMs,
    values: Object.fromEntries(
      Object.entries(values).map(([key, value]) => [key, moved(value, before.values[key])]),
    ),
    health: health && moved(health, before.health),
    identity: identity && {
      ...identity,
      waiting: identity.waiting.map((record) => ({
        ...moved(
          record,
          waitedBefore.find(({ atMs }) => atMs === record.atMs),
        ),
        arrivedAtMs: record.arrivedAtMs + stepMs,
      })),
    },
  };
}
