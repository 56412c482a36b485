import type { Command } from 'commander';
import { nodesMark } from '../gateway/updates/file-marks.ts';
import { loadNetwork } from '../network/load.ts';
import { UserError } from '../user-error.ts';
import { findNode } from './find-node.ts';
import { awaitTaken, followRun } from './update/follow.ts';
import { addGatewayOptions, GatewayClient, type GatewayFlags } from './update/gateway-client.ts';
import { tellOutcome, whileWatching } from './update/outcome.ts';

const HIGHEST_ID = 254;

async function revoke(
  networkPath: string,
  reference: string,
  options: GatewayFlags & { force?: boolean },
): Promise<void> {
  const network = loadNetwork(networkPath);
  // A stolen node may have left the file already.
  const node = /^\d+$/.test(reference) ? Number(reference) : findNode(network, reference, networkPath).id;
  if (node < 1 || node > HIGHEST_ID) throw new UserError(`A node's id is from 1 to ${HIGHEST_ID}.`);
  await whileWatching(networkPath, async (signal) => {
    const client = new GatewayClient(networkPath, network, options, signal);
    const marks = { name: network.name, nodes: nodesMark(network) };
    const { ticket } = await client.post<{ ticket: string }>('revoke', { node, force: options.force, marks });
    const taken = await awaitTaken(client, ticket, signal);
    console.log(
      taken.boards === 'virtual'
        ? 'These boards are virtual, so no key file has changed.'
        : "The gateway's key file has a new network key. Back that file up, and copy it to any computer that flashes boards.",
    );
    const last = await followRun(client, taken, signal);
    tellOutcome(last, networkPath);
    const isListed = network.nodes.some(({ id }) => id === node);
    if (!last.revoking.includes(node) && last.run.nodes.some(({ stage }) => stage === 'updated'))
      console.log(
        `Node ${node} is shut out.${isListed ? ' Take it out of the network file, or flash another board in its place.' : ''}`,
      );
  });
}

export function registerRevoke(program: Command): void {
  const command = program
    .command('revoke')
    .description('shut a lost or stolen board out, by giving every other node a new network key')
    .argument('<network>', 'the network file')
    .argument('<node>', "the node's name or id; an id need not be in the file")
    .option('--force', 'change the key without the nodes that cannot follow, which then need the cable');
  addGatewayOptions(command).action(revoke);
}
