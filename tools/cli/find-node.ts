import { nodeFinder } from '../network/file/nodes.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { UserError } from '../user-error.ts';

/** By the id or name that the user typed. */
export function findNode(network: Network, reference: string, networkPath: string): NetworkNode {
  const id = nodeFinder(network.nodes)(reference, [], (_, message) => {
    throw new UserError(`${networkPath}: ${message}`);
  });
  return network.nodes.find((node) => node.id === id)!;
}
