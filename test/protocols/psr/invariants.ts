import { readingsIn } from '../../../protocols/decoder.ts';
import { MAX_QUEUED_FRAMES } from '../../../protocols/link/send-queue.ts';
import { MAX_UPWARD } from '../../../protocols/psr/queue.ts';
import { createRandomStream } from '../../../tools/sim/random-stream.ts';
import { HOUR, MINUTE, SECOND, startMesh } from '../../support/mesh.ts';
import { randomNetwork } from '../../support/random-network.ts';

const LONGEST_LOOP_MS = 2 * MINUTE;
/** A node that has spent its budget for listening takes this long to find a sleeping relay. */
const LONGEST_SEARCH_WAIT_MS = 24 * HOUR;
/** A link this good there and back is usable beyond doubt. */
const CLEARLY_USABLE = 0.7;

/** Counts what the router has given the link, and the node has given the router, that is not yet finished. */
function watchQueues(node, problems) {
  const { link, router } = node;
  const frames = new Set();
  const [sendFrame, withdraw, sendMessage] = [link.send, link.withdraw, router.send];
  let packets = 0;
  link.send = (frame) => {
    const done = frame.done;
    frames.add(frame);
    frame.done = (success) => {
      frames.delete(frame);
      frame.done = done;
      done?.(success);
    };
    const isTaken = sendFrame(frame);
    if (!isTaken) {
      frames.delete(frame);
      frame.done = done;
    }
    if (frames.size > MAX_QUEUED_FRAMES) problems.add(`${node.settings.id} queues ${frames.size} frames`);
    return isTaken;
  };
  link.withdraw = (frame) => {
    frames.delete(frame);
    withdraw(frame);
  };
  router.send = (destination, message, bornAtMs, onLeft) => {
    const isTaken = sendMessage(destination, message, bornAtMs, () => {
      packets--;
      onLeft?.();
    });
    if (isTaken && ++packets > MAX_UPWARD) problems.add(`${node.settings.id} holds ${packets} packets`);
    return isTaken;
  };
}

const isBattery = (roles, id) => 'BS'.includes(roles[id - 1]);

function nodesWithPoweredRoute({ roles, delivery }) {
  const served = new Set([1]);
  for (const relay of served) {
    if (isBattery(roles, relay)) continue;
    for (let id = 2; id <= roles.length; id++) {
      if (delivery(id, relay) * delivery(relay, id) >= CLEARLY_USABLE) served.add(id);
    }
  }
  return served;
}

/** An hour of power cuts, an hour to settle and half an hour under watch. Returns what went wrong. */
export async function violations(seed, sleep = false) {
  const network = randomNetwork(seed);
  if (sleep) network.roles = network.roles.replaceAll('B', 'S');
  const ids = [...network.roles].map((_, index) => index + 1);
  const random = createRandomStream(seed, 'power cuts');
  const problems = new Set();
  const mesh = await startMesh({ ...network, onBoot: (node) => watchQueues(node, problems) });
  const loopFreeAtMs = new Map();

  function inspect(id) {
    const path = mesh.path(id);
    const nowMs = mesh.simulation.nowMs;
    if (path.length === 1 || path.at(-1) !== id) loopFreeAtMs.set(id, nowMs);
    else if (nowMs - loopFreeAtMs.get(id) > LONGEST_LOOP_MS) problems.add(`lasting loop ${path}`);
    const node = mesh.node(id);
    const listed = node?.link.neighbours.ids.filter(Boolean) ?? [];
    if (listed.length > node?.settings.maxNeighbours || new Set(listed).size < listed.length)
      problems.add(`${id} lists neighbours ${listed}`);
  }

  function watch(durationMs) {
    for (let ms = 0; ms < durationMs; ms += 5 * SECOND) {
      mesh.run(5 * SECOND);
      ids.forEach(inspect);
    }
  }

  for (let cut = 0; cut < 6; cut++) {
    const node = ids[Math.floor(random() * ids.length)];
    const atMs = random() * 40 * MINUTE;
    mesh.simulation.apply({ kind: 'powerOff', node, atMs });
    mesh.simulation.apply({ kind: 'powerOn', node, atMs: atMs + SECOND + random() ** 2 * 19 * MINUTE });
  }
  watch(2 * HOUR);
  const settledAt = mesh.frames.length;
  watch(30 * MINUTE);

  const served = nodesWithPoweredRoute(network);
  const needlessSince = (index) =>
    mesh.frames
      .slice(index)
      .filter(({ from, to, upward }) => upward && served.has(from) && isBattery(network.roles, to));
  let needless = needlessSince(settledAt);
  // A sleeper asks for a better route ever more seldom, and an answer can be lost. It gets one more question.
  if (needless.length > 0 && needless.every(({ from }) => network.roles[from - 1] === 'S')) {
    watch(HOUR);
    const laterAt = mesh.frames.length;
    watch(30 * MINUTE);
    needless = needlessSince(laterAt);
  }
  for (const { from, to } of needless) problems.add(`battery node ${to} relays for ${from}`);
  const isHeard = (id) =>
    mesh.frames
      .slice(settledAt)
      .some((frame) => frame.to === 1 && readingsIn(frame).some(({ source }) => source === id));
  const endMs = mesh.simulation.nowMs + LONGEST_SEARCH_WAIT_MS;
  for (const id of ids.slice(1))
    if ((!sleep || served.has(id)) && !isHeard(id)) problems.add(`${id} is cut off`);
  for (const id of sleep ? ids.slice(1) : []) {
    while (!isHeard(id) && mesh.simulation.nowMs < endMs) watch(30 * MINUTE);
    if (!isHeard(id)) problems.add(`${id} is cut off for a day`);
  }
  return [...problems];
}
