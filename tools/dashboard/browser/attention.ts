// What makes a node need attention.
import type { NodeState } from '../wire.ts';
import { isUp } from './routes.ts';
import { hasFailed, statusOf } from './wording.ts';

const LOW_BATTERY_PERCENT = 15;

export interface Concern {
  title: string;
  applies(node: NodeState): boolean;
}

export const hasLowBattery = ({ batteryPercent = 100 }: NodeState): boolean =>
  batteryPercent <= LOW_BATTERY_PERCENT;

/** It differs from the network file, and the radio can put that right. */
export const takesUpdate = ({ needsFlashing, firmware }: NodeState): boolean =>
  !!needsFlashing && !!firmware && !firmware.obstacle;

const hasFailedCommand = ({ entities, actions }: NodeState): boolean =>
  entities.some(({ output }) => output?.status === 'failed' && !output.isPast) ||
  actions.some(({ status }) => status === 'failed');

/**
 * Worst first. The gateway's own warnings speak of the coordinator's connection. A poor link is left out, as a new
 * one often reads poor until the next report.
 */
export const CONCERNS: Concern[] = [
  {
    title: 'wet',
    applies: ({ entities }) => entities.some(({ states, value }) => states?.[value ?? 0] === 'wet'),
  },
  {
    title: 'offline',
    applies: (node) => node.role !== 'coordinator' && !isUp(node) && statusOf(node) !== 'not heard yet',
  },
  { title: 'command failed', applies: hasFailedCommand },
  { title: 'sensor failed', applies: ({ entities }) => entities.some(hasFailed) },
  { title: 'low battery', applies: hasLowBattery },
  { title: 'update failed', applies: ({ firmware }) => firmware?.progress?.stage === 'failed' },
  { title: 'needs flashing', applies: (node) => !!node.needsFlashing && !takesUpdate(node) },
  { title: 'needs an update', applies: (node) => takesUpdate(node) && !node.firmware!.progress },
  { title: 'needs mains', applies: ({ needsMains }) => !!needsMains },
  { title: 'failed bindings', applies: ({ failedBindings }) => failedBindings > 0 },
  {
    title: 'not heard yet',
    applies: (node) => node.role !== 'coordinator' && statusOf(node) === 'not heard yet',
  },
];

export const concernsOf = (node: NodeState): Concern[] => CONCERNS.filter(({ applies }) => applies(node));
