import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Gateway } from '../../gateway/gateway.ts';
import { logGateway } from '../../gateway/log-listener.ts';
import { atLevel, createLog } from '../../gateway/log.ts';
import { describeResult } from '../../host-link/describe.ts';
import { isActiveLow } from '../../network/device.ts';
import { listDevices } from '../../network/find-device.ts';
import { runPaced } from '../../sim/pacing.ts';
import { Simulation } from '../../sim/simulation.ts';
import { boardsFrom } from '../run-options.ts';
import type { Run } from './run.ts';
import { startServices } from './services.ts';
import { obeyTyping } from './typing.ts';
import { scheduleUpdateEvents, withoutUpdateEvents, workshopRing } from './virtual-updates.ts';

/** Run through at once: a new board ignores commands given in its first 15 s, and the mesh has yet to form. */
const FORMING_MS = 30_000;

/** Such as `26:03:09`: the hours run on past a day. */
function clockText(ms: number): string {
  const parts = [ms / 3_600_000, (ms / 60_000) % 60, (ms / 1000) % 60];
  return parts.map((part) => String(Math.floor(part)).padStart(2, '0')).join(':');
}

/** With nothing wired to it, a contact would start open. */
function restInputs(simulation: Simulation): void {
  for (const { node, device } of listDevices(simulation.network.nodes, 'input'))
    simulation.board(node.id).gpio.drive(device.pin, isActiveLow(device));
}

function throwawayFolder(run: Run): string {
  const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-'));
  run.atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function upVirtual(run: Run): Promise<void> {
  const { network, options } = run;
  const { speed = 1 } = options;
  const printNews = (text: string): void => console.log(`${clockText(simulation.nowMs)}  ${text}`);
  const log = atLevel(await createLog(options.log, printNews), options.logLevel);
  log.info(`Building the firmware for ${network.name}...`);
  const boards = boardsFrom(options.boards, network, run.networkPath);
  const simulation = await Simulation.create(withoutUpdateEvents(network), { engine: 'bundle', boards });
  simulation.updates.stop();
  run.atEnd(() => simulation.close());
  const gateway = new Gateway({
    network,
    host: simulation.host,
    dataDir: options.dataDir ?? throwawayFolder(run),
    keepMs: options.keep,
    virtualNowMs: () => simulation.nowMs,
  });
  gateway.start();
  run.atEnd(() => gateway.stop());
  const updates = await startServices({ ...run, log }, gateway, {
    simulation,
    link: simulation.host,
    keyRing: workshopRing(simulation.workshop),
  });
  scheduleUpdateEvents(network, simulation.host, updates);
  log.info(`${network.nodes.length} virtual boards, at ${speed} times real speed.`);
  logGateway(gateway, log);
  // The network file's own events go past the gateway.
  simulation.on('command', (result) =>
    log.news(describeResult(result.node, result.command, result, network), { ...result }),
  );
  restInputs(simulation);
  simulation.runUntil(FORMING_MS);
  obeyTyping(run, gateway, (action) => simulation.apply(action));
  await runPaced(simulation, speed, run.signal);
  const { sent, delivered } = simulation.report().readings;
  log.info(`Stopped at ${clockText(simulation.nowMs)}: ${delivered} of ${sent} readings had arrived.`);
}
