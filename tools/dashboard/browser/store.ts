// Everything that the page shows.
import type { FlashOffer, Happening, NodeState, Rollout, Setup, UnlistedState } from '../wire.ts';

/** A narrow screen shows one at a time. */
export const TABS = ['Nodes', 'Map', 'Activity'] as const;

export const state = {
  setup: undefined as Setup | undefined,
  connection: 'opening' as 'opening' | 'live' | 'lost' | 'needsToken',
  /** Why the stream was refused, if it was. */
  refusal: '',
  warnings: [] as string[],
  nowMs: 0,
  nodes: new Map<number, NodeState>(),
  unlisted: [] as UnlistedState[],
  rollout: undefined as Rollout | undefined,
  tab: 'Nodes' as (typeof TABS)[number],
  selected: undefined as number | undefined,
  /** Newest first. */
  happenings: [] as Happening[],
  flashOffers: new Map<number, FlashOffer | 'building' | undefined>(),
  /** Why the last request failed. */
  error: '',
};

let draw = (): void => {};
let isDrawDue = false;

export function onChange(listener: () => void): void {
  draw = listener;
}

/** Any number of calls before the next frame draw once. */
export function changed(): void {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    draw();
  });
}

export function select(id: number | undefined): void {
  state.selected = id;
  changed();
}

export const allNodes = (): NodeState[] => [...state.nodes.values()];
export const nameOf = (id: number): string => state.nodes.get(id)?.name ?? `node ${id}`;
