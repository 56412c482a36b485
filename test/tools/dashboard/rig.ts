import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { startDashboard } from '../../../tools/dashboard/server.ts';
import { Gateway } from '../../../tools/gateway/gateway.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';

export const MINUTE_MS = 60_000;
export const TOKEN = 'a-token-of-the-tests';
export const AWKWARD_NAMES = ['<script>alert(1)</script>', '=1+1 "a/b" #c', "кухня 台所 'x' \\n"];

const [first, second, third] = AWKWARD_NAMES.map((name) => JSON.stringify(name));

/** Node 4 is out of the coordinator's range, and can go through 2 or 3. */
export const DIAMOND = `
name: <b>cottage</b>
radio: { chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7, power: 2 }
nodes:
  - { id: 1, name: study, role: coordinator, position: [0, 0] }
  - { id: 2, name: ${first}, role: fixed, reportEvery: 1m, position: [30, 5], sensors: [{ type: sht3x, name: air }] }
  - id: 3
    name: ${second}
    role: fixed
    reportEvery: 1m
    position: [30, -5]
    sensors: [{ type: contact, name: <i>door</i>, pin: D4 }]
  - id: 4
    name: ${third}
    role: fixed
    reportEvery: 1m
    position: [60, 0]
    outputs: [{ type: relay, name: pump, pin: D25 }, { type: dimmer, name: lamp }]
simulation:
  building: { exponent: 3.5, extraLoss: 35 }
`;

/** The dashboard's own clock then moves only by the function that this gives. */
export function stopSteadyClock() {
  let nowMs = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  return (ms) => (nowMs += ms);
}

/** A gateway and its dashboard on virtual boards, whose time passes only in `run`. */
export async function startRig(options = {}, text = DIAMOND) {
  const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-dashboard-'));
  const networkPath = join(folder, 'network.yaml');
  const network = parseNetwork(text, networkPath);
  const simulation = await Simulation.create(network);
  const virtualNowMs = () => simulation.nowMs;
  const gateway = new Gateway({ network, host: simulation.host, dataDir: folder, virtualNowMs });
  gateway.start();
  onTestFinished(() => {
    gateway.stop();
    simulation.close();
    rmSync(folder, { recursive: true });
  });
  const dashboard = await startDashboard({ gateway, network, networkPath, simulation, port: 0, ...options });
  onTestFinished(() => dashboard.stop());
  const run = (ms) => simulation.runUntil(simulation.nowMs + ms);
  return { ...dashboard, simulation, gateway, networkPath, run };
}
