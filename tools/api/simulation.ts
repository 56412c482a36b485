// The simulator as the package exports it: without its boards, air and host link, which are free to change.
import * as simulator from '../sim/simulation.ts';
import type { Protocol } from '../../protocols/index.ts';
import type { RouterFactory } from '../../protocols/router.ts';
import { mentionAll } from '../network/figures.ts';
import type { Network } from '../network/model.ts';
import type { EngineName } from '../sim/engine-names.ts';
import { createMockEngine } from '../sim/engines/mock.ts';
import type { Report as FullReport } from '../sim/report.ts';
import { UserError } from '../user-error.ts';

export interface SimulationOptions {
  /** The same seed gives the same run. By default 1. */
  seed?: number;
  /** By default `mock`. */
  engine?: EngineName;
  /** Runs on every node, in place of the network's protocol. */
  router?: RouterFactory;
}

/** What `sim --json` prints. */
export type Report = Omit<FullReport, 'protocol'> & { protocol: Protocol | 'custom' };

/** A network of virtual boards, which stands still between calls. */
export interface Simulation {
  /** Whole milliseconds of virtual time. */
  readonly nowMs: number;
  runUntil(ms: number): void;
  /** Leaves readings taken from now on out of the report. Earlier ones can still arrive. */
  stopCounting(): void;
  report(): Report;
  /** Ends the engine's processes, if it has any. */
  close(): void;
}

function settle(network: Network, { seed, engine, router }: SimulationOptions): simulator.SimulationOptions {
  if (!router) return { seed, engine };
  if (engine && engine !== 'mock')
    throw new UserError(`A router of your own runs only on the mock engine, not on ${engine}.`);
  const sleepers = network.nodes.filter(({ sleeps }) => sleeps);
  if (sleepers.length > 0)
    throw new UserError(
      `A router of your own needs every node to listen. Give "sleep: false" to ${mentionAll(sleepers)}.`,
    );
  return { seed, engine: (probed) => createMockEngine(probed, router) };
}

function labelled(report: FullReport, { router }: SimulationOptions): Report {
  return router ? { ...report, protocol: 'custom', engine: 'mock' } : report;
}

export const Simulation = {
  async create(network: Network, options: SimulationOptions = {}): Promise<Simulation> {
    const simulation = await simulator.Simulation.create(network, settle(network, options));
    return {
      get nowMs(): number {
        return simulation.nowMs;
      },
      runUntil: (ms) => simulation.runUntil(ms),
      stopCounting: () => simulation.stopCounting(),
      report: () => labelled(simulation.report(), options),
      close: () => simulation.close(),
    };
  },
};

/** Counts the readings taken within `durationMs`, and runs on for 15 minutes so that they can arrive. */
export async function simulate(
  network: Network,
  options: SimulationOptions & { durationMs: number },
): Promise<Report> {
  const { durationMs } = options;
  if (!(Number.isFinite(durationMs) && durationMs > 0))
    throw new UserError(`durationMs must be a number of milliseconds above 0, not ${durationMs}.`);
  return labelled(await simulator.simulate(network, { ...settle(network, options), durationMs }), options);
}
