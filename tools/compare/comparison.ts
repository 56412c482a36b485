import { type ChildProcess, fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Protocol } from '../../protocols/index.ts';
import { loadNetwork } from '../network/load.ts';
import type { EngineName } from '../sim/engine-names.ts';
import { UserError } from '../user-error.ts';
import { type Failure, failuresFor, type Trial, type TrialFigures } from './trial.ts';

export const COMPARISON_VERSION = 1;

/** Over the seeds. */
export interface Spread {
  mean: number;
  min: number;
  max: number;
}

export type Spreads = Record<keyof TrialFigures, Spread | null>;

/** What `compare --json` prints. docs/reference/protocols.md says how each figure is counted. */
export interface Comparison {
  version: number;
  network: string;
  engine: EngineName;
  durationMs: number;
  seeds: number[];
  failures: Failure[];
  protocols: ({ protocol: Protocol } & Spreads)[];
}

export interface ComparisonOptions {
  protocols: readonly Protocol[];
  seeds: number[];
  durationMs: number;
  engine: EngineName;
  onProgress?(done: number, total: number): void;
  signal?: AbortSignal;
}

const ownPath = fileURLToPath(import.meta.url);
const PROCESS_PATH = ownPath.replace(/comparison\.\w+$/, `trial-process${extname(ownPath)}`);

function runIn(child: ChildProcess, trial: Trial): Promise<TrialFigures> {
  return new Promise((resolve, reject) => {
    const name = `${trial.protocol}, seed ${trial.seed}`;
    child.removeAllListeners('exit').once('exit', () => reject(new Error(`The run of ${name} ended early.`)));
    child.once('message', ({ figures, failure }: { figures?: TrialFigures; failure?: string }) =>
      figures ? resolve(figures) : reject(new UserError(`${name}: ${failure}`)),
    );
    child.send(trial);
  });
}

async function runAll(trials: Trial[], { onProgress, signal }: ComparisonOptions): Promise<TrialFigures[]> {
  const results: TrialFigures[] = [];
  const children = trials.slice(0, availableParallelism()).map(() => fork(PROCESS_PATH));
  const stop = (): void => children.forEach((child) => child.kill());
  let [next, done] = [0, 0];
  signal?.addEventListener('abort', stop);
  try {
    await Promise.all(
      children.map(async (child) => {
        for (let index = next++; index < trials.length; index = next++) {
          results[index] = await runIn(child, trials[index]);
          onProgress?.(++done, trials.length);
        }
      }),
    );
    return results;
  } finally {
    stop();
  }
}

export function spreadsOf(runs: TrialFigures[]): Spreads {
  const spread = (figure: keyof TrialFigures): Spread | null => {
    const values = runs.flatMap((run) => run[figure] ?? []);
    if (values.length === 0) return null;
    return {
      mean: values.reduce((sum, value) => sum + value) / values.length,
      min: Math.min(...values),
      max: Math.max(...values),
    };
  };
  return Object.fromEntries(
    Object.keys(runs[0]).map((figure) => [figure, spread(figure as keyof TrialFigures)]),
  ) as Spreads;
}

/** Runs each protocol with each seed, on as many processes as there are cores. */
export async function compare(path: string, options: ComparisonOptions): Promise<Comparison> {
  const { protocols, seeds, durationMs, engine } = options;
  // Mistakes in the file are reported once, from here.
  const [network] = protocols.map((protocol) => loadNetwork(path, protocol));
  const trials = protocols.flatMap((protocol) =>
    seeds.map((seed) => ({ path, protocol, seed, durationMs, engine })),
  );
  const results = await runAll(trials, options);
  return {
    version: COMPARISON_VERSION,
    network: network.name,
    engine,
    durationMs,
    seeds,
    failures: failuresFor(network, durationMs),
    protocols: protocols.map((protocol) => ({
      protocol,
      ...spreadsOf(results.filter((_, index) => trials[index].protocol === protocol)),
    })),
  };
}
