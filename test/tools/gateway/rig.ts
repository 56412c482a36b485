import { parse } from 'csv-parse/sync';
import { onTestFinished, vi } from 'vitest';
import { FROM_NODE } from '../../../firmware/host-bodies.ts';
import { decodeLine, encodeLine } from '../../../firmware/serial-line.ts';
import { encodeIdentity } from '../../../protocols/delivery/note.ts';
import { encodeRecord, markedPart, NOTE_PART } from '../../../protocols/delivery/record.ts';
import { nodeSettings } from '../../../tools/build/settings-files.ts';
import { checksum } from '../../../tools/checksum.ts';
import { Gateway } from '../../../tools/gateway/gateway.ts';
import { startBridge } from '../../../tools/gateway/mqtt/bridge.ts';
import { HostLink } from '../../../tools/host-link/host-link.ts';
import { steadyNowMs } from '../../../tools/host-link/steady-clock.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { startMesh } from '../../support/mesh.ts';
import { scratchFolder } from '../network/helpers.ts';

export const HALL = {
  id: 2,
  name: 'hall',
  role: 'fixed',
  sensors: [{ type: 'button' }],
  outputs: [{ type: 'relay', name: 'light' }],
};

export const AWKWARD_NAMES = [
  'a/b',
  'a%2Fb',
  '+',
  '#',
  '=1+1',
  '"it\'s", so',
  '<script>',
  '温室',
  'Кухня',
  'bridge',
  '\uffff',
];

export const networkOf = (nodes, name = 'home') =>
  parseNetwork(JSON.stringify({ name, nodes: [{ id: 1, role: 'coordinator' }, ...nodes] }));

/** A gateway whose coordinator is the test, at the other end of the serial protocol. `newBoards` have identified themselves to an earlier one. */
export function startGateway(
  network = networkOf([HALL]),
  dataDir = scratchFolder(),
  { newBoards, ...options } = {},
) {
  const written = [];
  const clock = { now: steadyNowMs, after: () => 0, cancel() {} };
  const host = new HostLink((text) => written.push(decodeLine(checksum, text)), clock);
  const gateway = new Gateway({ network, host, dataDir, ...options });
  gateway.start();
  onTestFinished(() => gateway.stop());
  host.start(gateway.ledgerRows());
  let sequence = 0;
  const identified = new Set(newBoards);
  const receive = (...rest) => host.receive(`${encodeLine(checksum, [1, written[0][0], 0, ...rest])}\n`);
  const rig = {
    gateway,
    dataDir,
    /** Returns whether the host acknowledged it. */
    send(body) {
      receive(0, ++sequence, body);
      return written.at(-1)[3] === sequence;
    },
    /** Part 0 is the supply and channels 1 to 3; part 7 is a channel and its value. */
    record: (node, number, words, { part = 0, ageMs = 0, lost = 0 } = {}) =>
      rig.send([
        FROM_NODE,
        node,
        -ageMs,
        lost,
        identified.has(node) ? markedPart(part) : part,
        1,
        number >> 8,
        number & 255,
        Math.min(number, 255),
        ...words.flatMap((word) => [(word >> 8) & 255, word & 255]),
      ]),
    /** As a node does when it starts, before its record 0. By default it runs what the file builds. */
    identify(
      node,
      { layout, program } = nodeSettings(
        network,
        network.nodes.find(({ id }) => id === node),
        [],
      ),
    ) {
      identified.add(node);
      return rig.send([
        FROM_NODE,
        node,
        0,
        0,
        ...encodeRecord(0, NOTE_PART, 1, 0xffff, 0, encodeIdentity(layout, program, 1)),
      ]);
    },
    /** Acknowledges, and returns, all that the host has to say. */
    take() {
      const bodies = [];
      for (let line; (line = written.findLast((each) => each[4] > rig.taken));) {
        bodies.push(line[5]);
        receive((rig.taken = line[4]));
      }
      return bodies;
    },
    taken: 0,
    /** For a test in real time, as the gateway gives a silent coordinator up after 40 s. */
    keepAlive() {
      const timer = setInterval(() => receive(rig.taken), 1000);
      onTestFinished(() => clearInterval(timer));
    },
  };
  receive(0);
  return rig;
}

/** A gateway of simulated boards. `options` are those of `startMesh`. */
export async function startMeshGateway(options, dataDir = scratchFolder()) {
  const mesh = await startMesh(options);
  const { network, simulation } = mesh;
  const gateway = new Gateway({
    network,
    host: simulation.host,
    dataDir,
    virtualNowMs: () => simulation.nowMs,
  });
  gateway.start();
  onTestFinished(() => gateway.stop());
  return { mesh, gateway, dataDir };
}

export function bridgeTo(gateway, broker, options) {
  const warnings = [];
  const log = { info() {}, news() {}, warn: (text) => warnings.push(text) };
  const bridge = startBridge(gateway, broker, log, options);
  onTestFinished(() => bridge.stop());
  return { warnings, stop: () => bridge.stop() };
}

export const rowsOf = (gateway, filter) => parse([...gateway.csvRows(filter)].join(''), { columns: true });
export const eventually = (check) => vi.waitFor(check, { interval: 10 });
