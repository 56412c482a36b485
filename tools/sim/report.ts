import type { NetworkProtocol } from '../../protocols/index.ts';
import type { ChargeShares } from '../forecast/charge.ts';
import { idealFramesByNode } from '../forecast/ideal-frames.ts';
import type { CommandResult } from '../host-link/commands.ts';
import { batteryHours } from '../network/battery.ts';
import type { Network, NetworkNode, Role } from '../network/model.ts';
import type { Board } from './board/board.ts';
import type { ReadingCounts, Spread } from './counting/readings.ts';
import type { FrameCounts } from './counting/traffic.ts';

export const REPORT_VERSION = 1;

/** Commands sent by events, and the results that the host has had for them. `replaced` counts some of the failures again. */
export type CommandCounts = Record<'sent' | 'replaced' | CommandResult['status'], number>;

export interface NodeReport extends ReadingCounts {
  id: number;
  name: string;
  role: Role;
  nextHop: number | null;
  forwarded: number;
  frames: number;
  resets: number;
  /** How often each value arrived as failed, by its name. */
  failedValues: Record<string, number>;
  /** What a node with code of the user's own has reported, with file and line. */
  errors: string[];
  /** Whether it ends on what the file builds now. */
  upToDate: boolean;
  maxDutyCycle: number;
  averageMicroamps: number;
  /** The parts of `averageMicroamps`. */
  microamps: ChargeShares;
  /** Null for a node that is not on a battery. */
  batteryDays: number | null;
  /** Until Storage has had its rated erase cycles. Null if nothing was written. */
  flashYears: number | null;
}

const DAY_MS = 86_400_000;
const tenths = (value: number): number => Math.round(value * 10) / 10;

export function lifeFigures(
  node: NetworkNode,
  board: Board,
  elapsedMs: number,
): Pick<NodeReport, 'averageMicroamps' | 'microamps' | 'batteryDays' | 'flashYears'> {
  const { averageMicroamps, chargeShares, flash } = board;
  const hasLife = node.role === 'battery' && averageMicroamps > 0;
  return {
    averageMicroamps: tenths(averageMicroamps),
    microamps: Object.fromEntries(
      Object.entries(chargeShares).map(([use, value]) => [use, tenths(value)]),
    ) as ChargeShares,
    batteryDays: hasLife ? tenths(batteryHours(node, averageMicroamps) / 24) : null,
    flashYears: flash.wornShare > 0 ? Math.round(elapsedMs / DAY_MS / 365 / flash.wornShare) : null,
  };
}

/** What `sim --json` prints. docs/reference/simulator.md says how each figure is counted. */
export interface Report {
  version: number;
  network: string;
  protocol: NetworkProtocol;
  engine: string;
  seed: number;
  /** The time in which readings were counted. */
  durationMs: number;
  simulatedMs: number;
  readings: ReadingCounts & {
    unmatched: number;
    failedValues: number;
    latencyMs: Spread | null;
    timestampErrorMs: Spread | null;
  };
  /** The network's own. */
  frames: FrameCounts;
  airtimeMs: number;
  /** Data frames over what the delivered readings need on the best fixed routes. Null if none was delivered. */
  dataFramesOverIdeal: number | null;
  /** Sent by foreign networks and replayers. */
  injectedFrames: number;
  commands: CommandCounts;
  /** The failures that nodes have reported to the host. */
  bindings: { failed: number };
  nodes: NodeReport[];
}

export function dataFramesOverIdeal(
  network: Network,
  nodes: NodeReport[],
  frames: FrameCounts,
): number | null {
  const ideal = idealFramesByNode(network);
  const needed = nodes.reduce((sum, { id, delivered }) => sum + delivered * (ideal.get(id) ?? 0), 0);
  return needed > 0 ? Math.round((1000 * frames.data) / needed) / 1000 : null;
}
