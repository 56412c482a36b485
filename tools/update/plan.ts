// Which nodes an order concerns, and what each is to get.
import { ALONE, FOLLOWER, LEADER } from '../../firmware/update/boot-record.ts';
import { createMockCipher } from '../../hal/mock/cipher.ts';
import type { NodeImage } from '../build/node-image.ts';
import { airOf } from '../build/settings-files.ts';
import type { HostLink } from '../host-link/host-link.ts';
import { everyNetworkKey, type Keys, nodeKey } from '../network/keys.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import type { Goal } from './package.ts';
import { type Home, patienceSeconds } from './reach.ts';
import type { UpdateOrder } from './status.ts';

type Running = NonNullable<HostLink['running']>;

/** By node id. A node whose board has no room for the updater has none. */
export type Images = Map<number, NodeImage | undefined>;

/** A board makes a key's fingerprint with whichever cipher it has. */
export const holdsKey = ({ keyPrint }: Running, key: Uint8Array): boolean =>
  [false, true].some(
    (hasOnlyCcm) => createMockCipher({ charge() {}, hasOnlyCcm }).fingerprint([...key]) === keyPrint,
  );

/** Whether the coordinator is where this order leads. */
export function hasMovedTest(
  network: Network,
  keys: Keys,
  order: UpdateOrder,
): (running: Running) => boolean {
  const [channel] = airOf(network);
  const answers = new WeakMap<Running, boolean>();
  return (running) => {
    if (!answers.has(running))
      answers.set(running, holdsKey(running, keys.key) && (!!order.keyOnly || running.air[0] === channel));
    return answers.get(running)!;
  };
}

/** Those that the key file has revoked since the key that the coordinator holds. */
export function pendingRevocations(keys: Keys, running: Running): number[] {
  const count = everyNetworkKey(keys).findIndex((key) => holdsKey(running, key));
  return (keys.revocations ?? []).slice(0, Math.max(0, count)).map(({ node }) => node);
}

/** Throws what keeps any update from starting. */
export function checkStart(home: Home, keys: Keys | undefined, running: Running | undefined): void {
  if (home.isReleased(home.network.coordinator))
    throw new UserError(
      'The coordinator runs release 0.1.0, which passes no update on. Flash it by cable once more.',
    );
  if (!running) throw new UserError('The coordinator is not connected. Try again when it is.');
  if (!keys?.secret)
    throw new UserError(
      'The gateway has no key file with an update secret. Copy the one that the boards were flashed with ' +
        'beside its network file. Boards that were flashed by release 0.1.0 need the cable once more.',
    );
  if (!everyNetworkKey(keys).some((key) => holdsKey(running, key)))
    throw new UserError(
      "The coordinator holds another network key than the gateway's key file. Copy the right one beside the network file.",
    );
}

export function nodesOf(home: Home, order: UpdateOrder): NetworkNode[] {
  const { nodes } = home.network;
  if (order.isMove) return nodes.filter(({ id }) => !order.revoked?.includes(id));
  return order.nodes ? nodes.filter(({ id }) => order.nodes!.includes(id)) : nodes;
}

/** Undefined if it cannot have an updater. */
export function goalOf(
  home: Home,
  node: NetworkNode,
  keys: Keys,
  order: UpdateOrder,
  images: Images,
): Goal | undefined {
  const content = order.keyOnly ? keys.key : images.get(node.id);
  const part = !order.isMove ? ALONE : node.id === home.network.coordinator ? LEADER : FOLLOWER;
  return (
    content && {
      nodeKey: nodeKey(keys, node.id)!,
      content,
      part,
      patienceSeconds: patienceSeconds(home, node),
    }
  );
}
