// How nodes and their values read on the page.
import { FULL_BRIGHTNESS } from '../../../firmware/devices/dimmer/driver.ts';
import type { EntityState, NodeState } from '../wire.ts';

const GOOD_LINK_PERCENT = 75;
const FAIR_LINK_PERCENT = 45;

export const ROLE_NAMES = {
  coordinator: 'Coordinator',
  fixed: 'Mains relay',
  user: 'User',
  battery: 'Battery',
};

export const isOutput = ({ kind }: EntityState): boolean =>
  ['switch', 'light', 'trigger', 'cover', 'number'].includes(kind);
/** A cover has no value until it has been to one end, which is no fault. */
export const hasFailed = ({ kind, value }: EntityState): boolean => value === null && kind !== 'cover';
export const levelPercent = (level: number): number =>
  Math.max(1, Math.round((100 * level) / FULL_BRIGHTNESS));

export function valueText(entity: EntityState): string {
  const { kind, value, states, unit } = entity;
  if (value === undefined) return '–';
  if (value === null) return kind === 'cover' ? 'unknown' : isOutput(entity) ? 'failed' : 'sensor failed';
  if (kind === 'cover') return value === 0 ? 'closed' : value === 100 ? 'open' : `${value} % open`;
  if (kind === 'light' && value > 1) return `${levelPercent(value)} %`;
  return states?.[value] ?? (unit ? `${value} ${unit}` : `${value}`);
}

export function statusOf(node: NodeState): 'no power' | 'online' | 'offline' | 'not heard yet' {
  if (node.isPowered === false) return 'no power';
  if (node.available) return 'online';
  return node.lastSeenMs === undefined ? 'not heard yet' : 'offline';
}

/** The share of frames to the next hop that are acknowledged. */
export function linkQuality({
  linkPercent: percent,
}: Pick<NodeState, 'linkPercent'>): { percent: number; grade: string } | undefined {
  if (percent === undefined) return undefined;
  return {
    percent,
    grade: percent >= GOOD_LINK_PERCENT ? 'good' : percent >= FAIR_LINK_PERCENT ? 'fair' : 'poor',
  };
}

export function agoText(atMs: number | undefined, nowMs: number): string {
  if (atMs === undefined) return 'never';
  const minutes = Math.floor((nowMs - atMs) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 120) return `${minutes} min ago`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

export const clockText = (ms: number): string => new Date(ms).toLocaleTimeString([], { timeStyle: 'short' });

/** The time for today, and otherwise the day too. */
export function momentText(atMs: number, nowMs: number): string {
  const at = new Date(atMs);
  if (at.toDateString() === new Date(nowMs).toDateString()) return clockText(atMs);
  return `${at.toLocaleDateString([], { day: 'numeric', month: 'short' })} ${clockText(atMs)}`;
}
