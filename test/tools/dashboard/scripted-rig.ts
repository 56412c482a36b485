// A gateway whose coordinator is the test. Simulating 250 radios would take minutes.
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { FROM_NODE } from '../../../firmware/host-bodies.ts';
import { encodeHealth } from '../../../protocols/delivery/health.ts';
import { nodeSettings } from '../../../tools/build/settings-files.ts';
import { startDashboard } from '../../../tools/dashboard/server.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { startGateway } from '../gateway/rig.ts';

const ROOMS = ['hall', 'kitchen', 'office', 'store', 'bedroom', 'workshop', 'landing', 'greenhouse'];
const COLUMNS = 18;
const COUNTERS = { retries: 0, rejected: 0, drops: 0, radioResets: 0, errors: 0 };

export const [SILENT, FLAT, OUTDATED, UNLISTED] = [7, 11, 12, 254];
const isOnMains = (id) => id % 4 === 2;

function placeOf(id) {
  const cell = (id - 1) >> 1;
  return { position: [9 * (cell % COLUMNS), 9 * Math.floor(cell / COLUMNS)], floor: (id - 1) % 2 };
}

/** A grid over two floors. Every fourth node is on mains and has a light, and the others measure the air. */
export function estate(count, { hasPositions = true } = {}) {
  const nodes = Array.from({ length: count }, (_, index) => {
    const id = index + 1;
    const place = hasPositions && placeOf(id);
    if (id === 1) return { id, name: 'hub', role: 'coordinator', ...place };
    const devices = isOnMains(id)
      ? { role: 'fixed', sensors: [], outputs: [{ type: 'relay', name: 'light' }] }
      : { role: 'battery', sleep: false, chemistry: 'li-ion', sensors: [{ type: 'sht3x', name: 'air' }] };
    return { id, name: `${ROOMS[index % ROOMS.length]}-${id}`, reportEvery: '1h', ...devices, ...place };
  });
  return parseNetwork(JSON.stringify({ name: 'estate', nodes }));
}

/** A node on mains that is nearer to the hub, or the hub. */
function nextHopOf({ id, position: [x, y] }, nodes) {
  const cost = ({ position: [a, b] }) => Math.hypot(x - a, y - b) ** 2 + 50 * Math.hypot(a, b);
  const isNearer = ({ position }) => Math.hypot(...position) < Math.hypot(x, y) - 10;
  const relays = nodes.filter(
    (other) => other.id === 1 || (other.id !== id && isOnMains(other.id) && isNearer(other)),
  );
  return relays.sort((a, b) => cost(a) - cost(b))[0].id;
}

/** Every node reports, but one is silent, one has a flat battery, one runs other firmware and one is not listed. */
export async function startScriptedRig(count, shape = {}, options = {}) {
  const rig = startGateway(estate(count, shape));
  const { gateway, dataDir } = rig;
  rig.keepAlive();
  gateway.setConnected('broker', true);
  const nodes = gateway.network.nodes.map(({ id }) => ({ id, ...placeOf(id) }));
  for (const node of nodes.filter(({ id }) => id !== 1 && id !== SILENT)) {
    const { id } = node;
    const { layout, program } = nodeSettings(
      gateway.network,
      gateway.network.nodes[id - 1],
      new Uint8Array(),
    );
    rig.identify(id, { layout, program: id === OUTDATED ? program ^ 1 : program });
    const millivolts = id === FLAT ? 3300 : 3800 + ((id * 37) % 350);
    rig.record(id, 0, isOnMains(id) ? [5000, 0] : [millivolts, 1800 + id * 3, 4000 + id * 10]);
    const health = encodeHealth(0, nextHopOf(node, nodes), 1 + (id % 9) ** 3 / 400, COUNTERS, 1, 900);
    rig.send([FROM_NODE, id, 0, 0, ...health]);
  }
  rig.record(UNLISTED, 0, [3000, 1234]);

  async function serve(port = 0) {
    const networkPath = join(dataDir, 'network.yaml');
    const dashboard = await startDashboard({
      gateway,
      network: gateway.network,
      networkPath,
      port,
      ...options,
    });
    onTestFinished(() => dashboard.stop());
    return dashboard;
  }
  return { ...rig, ...(await serve()), serve };
}
