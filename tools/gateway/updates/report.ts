// What the gateway says of updates to the command line, the dashboard and MQTT.
import type { Network } from '../../network/model.ts';
import { isFinished, type NodeProgress, type UpdateOrder, type UpdateStatus } from '../../update/status.ts';

export const REPORT_VERSION = 1;

/** The rest is for the node to unpack it, restart and be kept. */
const SENT_PERCENT = 85;
const UNPACKED_PERCENT = 95;

export interface NodeReport extends NodeProgress {
  name: string;
  /** It is known to need something. Others may only be asked. */
  isDue: boolean;
  percent: number;
}

export interface RunReport extends Omit<UpdateStatus, 'nodes'> {
  percent: number;
  nodes: NodeReport[];
}

/** The fate of a request. One that is `taken` shows in the report from then on. */
export type RequestState = { status: 'preparing' | 'taken' } | { status: 'refused'; error: string };

export interface UpdateReport {
  version: number;
  /** The network's name. */
  network: string;
  boards: 'real' | 'virtual';
  /** A request is being built, or a stored order waits for the coordinator. */
  isPreparing: boolean;
  /** Why the last request was refused. */
  refusal?: string;
  /** The key, channel or protocol is to change, so nodes can only be updated all together. */
  isMoveDue: boolean;
  /** Revoked in the key file, while the coordinator still holds the key that they have. */
  revoking: number[];
  /** The update that runs, or else the last one since the gateway started. */
  run?: RunReport;
}

function percentOf({ stage, sentBytes, totalBytes }: NodeProgress): number {
  if (isFinished(stage)) return 100;
  if (stage === 'ready' || stage === 'trial') return UNPACKED_PERCENT;
  if (stage === 'installing') return SENT_PERCENT;
  return totalBytes && Math.floor(SENT_PERCENT * Math.min(1, sentBytes / totalBytes));
}

/** A node that needs nothing, or can take nothing, is no progress. */
export function meanPercent(nodes: NodeReport[]): number {
  const counted = nodes.filter(({ isDue, stage }) => isDue && stage !== 'current' && stage !== 'failed');
  if (counted.length === 0) return nodes.every(({ stage }) => isFinished(stage)) ? 100 : 0;
  return Math.floor(counted.reduce((sum, { percent }) => sum + percent, 0) / counted.length);
}

/** `differs` says whether a node has named another program than the file builds. */
export function runReportOf(
  status: UpdateStatus,
  network: Network,
  differs: (id: number) => boolean,
): RunReport {
  const names = new Map(network.nodes.map(({ id, name }) => [id, name]));
  const nodes = status.nodes.map((each) => ({
    ...each,
    name: names.get(each.node)!,
    isDue: !!status.order.isMove || each.stage !== 'waiting' || each.totalBytes > 0 || differs(each.node),
    percent: percentOf(each),
  }));
  return { ...status, percent: meanPercent(nodes), nodes };
}

export function timeLeftText(leftMs: number | null): string {
  if (leftMs === null) return 'time left not yet known';
  const minutes = Math.round(leftMs / 60_000);
  if (minutes < 1) return 'under a minute left';
  return `about ${minutes < 60 ? '' : `${Math.floor(minutes / 60)} h `}${minutes % 60} min left`;
}

export const titleOf = ({ keyOnly, isMove }: UpdateOrder): string =>
  keyOnly ? 'Change of key' : isMove ? 'Change of key, channel or protocol' : 'Update';

/** Such as `2 updated, 5 up to date, 1 not updated`. */
export function tallyOf(nodes: NodeReport[]): string {
  const words = { updated: 'updated', current: 'up to date', failed: 'not updated' };
  const counts = Object.entries(words).flatMap(([stage, word]) => {
    const { length } = nodes.filter((node) => node.stage === stage);
    return length > 0 ? `${length} ${word}` : [];
  });
  return counts.join(', ') || 'no node to update';
}
