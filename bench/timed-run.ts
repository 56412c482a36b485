import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Network } from '../tools/network/model.ts';
import { packageRoot } from '../tools/package-root.ts';
import type { Report } from '../tools/sim/report.ts';
import type * as Simulator from '../tools/sim/simulation.ts';
import { UserError } from '../tools/user-error.ts';

/** What `sim` runs. The sources are slower under tsx, which names every closure as it is made. */
async function loadBuiltSimulator(): Promise<typeof Simulator> {
  const path = join(packageRoot, 'dist/tools/sim/simulation.js');
  if (!existsSync(path)) throw new UserError(`${path} is missing. Run npm run build.`);
  return (await import(pathToFileURL(path).href)) as typeof Simulator;
}

/** Counts the process's time on all its threads, which depends less on other programs than the wall clock does. */
export async function timedRun(
  network: Network,
  options: Simulator.SimulateOptions,
): Promise<Report & { cpuSeconds: number }> {
  const { simulate } = await loadBuiltSimulator();
  const before = process.cpuUsage();
  const report = await simulate(network, options);
  const { user, system } = process.cpuUsage(before);
  return { ...report, cpuSeconds: (user + system) / 1e6 };
}
