// What a node runs, what it should run, and whether the radio can bring it there.
import { type Failure, FAILURES, isFinished } from '../../update/status.ts';
import type { Gateway } from '../gateway.ts';
import { hasLocalCoordinator } from '../local-coordinator.ts';
import type { NodeReport } from './report.ts';
import type { UpdateService } from './service.ts';

/** Another try by radio would end the same way. */
const CABLE_FAILURES: (Failure | undefined)[] = ['noUpdater', 'noKey', 'noRoom', 'tooLarge'];

export interface Firmware {
  /** Undefined until the node has said. */
  installed?: string;
  latest: string;
  /** Why it cannot be updated by radio. */
  obstacle?: string;
  /** While it is being updated, and after a failure for as long as that matters. */
  progress?: NodeReport;
}

/** Home Assistant offers only a higher version, unless it cannot compare the two. The word sees to that. */
const versionOf = (program: number): string => `build ${program.toString(16).padStart(6, '0')}`;

export const latestVersion = (gateway: Gateway, id: number): string =>
  versionOf(gateway.programsOf(id).listed);

export function firmwareOf(gateway: Gateway, updates: UpdateService, id: number): Firmware {
  const { network } = gateway;
  const { running, listed } = gateway.programsOf(id);
  const latest = versionOf(listed);
  if (gateway.isReleased(id))
    return { installed: 'release 0.1.0', latest, obstacle: `By cable only, as ${FAILURES.released}.` };
  const installed = running === undefined ? undefined : versionOf(running);
  if (id === network.coordinator && hasLocalCoordinator(network)) return { installed, latest };
  const last = updates.run?.nodes.find(({ node }) => node === id);
  const hasFailed = last?.stage === 'failed' && running !== listed && updates.runNetwork === network;
  const needsCable = hasFailed && CABLE_FAILURES.includes(last.failure);
  return {
    installed,
    latest,
    obstacle: needsCable ? `By cable only, as ${FAILURES[last.failure!]}.` : updates.outlook().obstacle,
    progress: last?.isDue && (hasFailed || !isFinished(last.stage)) ? last : undefined,
  };
}
