import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { afterEdit } from '../../../bench/update-scenes.ts';
import { workshopRing } from '../../../tools/cli/up/virtual-updates.ts';
import { startDashboard } from '../../../tools/dashboard/server.ts';
import { Gateway } from '../../../tools/gateway/gateway.ts';
import { UpdateService } from '../../../tools/gateway/updates/service.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { scratchFolder } from '../network/helpers.ts';

/** Node 3 is behind node 2. */
export const homeText = ({ reportEvery = '1m', frequency = 869.525, names = ['hall', 'shed'] } = {}) =>
  JSON.stringify({
    name: 'home',
    radio: { chip: 'sx1276', region: 'EU868', frequency },
    nodes: [
      { id: 1, name: 'study', role: 'coordinator' },
      ...names.map((name, index) => ({ id: index + 2, name, role: 'fixed', reportEvery })),
    ],
    simulation: { links: names.map((_, index) => ({ between: [index + 1, index + 2], delivery: 1 })) },
  });

/** A gateway that has the edited file, on simulated boards that it takes for real. Time passes only in `runUntil`. */
export async function startUpdateRig(edit = { reportEvery: '2m' }, overrides = {}) {
  const dataDir = scratchFolder();
  const networkPath = join(dataDir, 'home.yaml');
  writeFileSync(networkPath, homeText(edit));
  const network = parseNetwork(homeText(edit), networkPath);
  const simulation = await afterEdit(parseNetwork(homeText(), networkPath), network);
  const { host, workshop } = simulation;
  simulation.updates.stop();
  const rig = {
    simulation,
    networkPath,
    start() {
      rig.gateway = new Gateway({ network, host, dataDir });
      rig.gateway.start();
      rig.updates = new UpdateService(rig.gateway, {
        link: host,
        keyRing: workshopRing(workshop),
        reload: async () => {},
        build: async () => workshop.images(),
        ...overrides,
      });
    },
    async stop() {
      await rig.updates.stop();
      rig.gateway.stop();
    },
    /** As a new process, whose link knows nothing of the coordinator. */
    async restart() {
      await rig.stop();
      host.stop();
      host.removeAllListeners('message').running = undefined;
      simulation.runUntil(simulation.nowMs + 3000);
      rig.start();
      host.start(rig.gateway.ledgerRows());
    },
    async runUntil(isDone, stepMs = 250) {
      for (const untilMs = simulation.nowMs + 1_800_000; !isDone(); await nextTurn()) {
        if (simulation.nowMs > untilMs) throw new Error(`Stuck at ${JSON.stringify(rig.updates.report())}`);
        simulation.runUntil(simulation.nowMs + stepMs);
      }
    },
    untilEnded: () => rig.runUntil(() => rig.updates.run?.isRunning === false),
    stages: () => Object.fromEntries(rig.updates.run.nodes.map(({ node, stage }) => [node, stage])),
    async serve(options = {}) {
      const { gateway, updates } = rig;
      const dashboard = await startDashboard({ gateway, updates, network, networkPath, port: 0, ...options });
      onTestFinished(() => dashboard.stop());
      return dashboard.url;
    },
  };
  rig.start();
  onTestFinished(async () => {
    await rig.stop();
    simulation.close();
  });
  await rig.runUntil(() =>
    rig.gateway.nodes().every(({ id }) => rig.gateway.programsOf(id).running !== undefined),
  );
  return rig;
}
