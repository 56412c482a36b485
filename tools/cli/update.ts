import { type Command, Option } from 'commander';
import { type FileMarks, nodesMark, programsMark } from '../gateway/updates/file-marks.ts';
import { loadNetwork } from '../network/load.ts';
import { UserError } from '../user-error.ts';
import { findNode } from './find-node.ts';
import { awaitTaken, followRun } from './update/follow.ts';
import { addGatewayOptions, GatewayClient, type GatewayFlags } from './update/gateway-client.ts';
import { tellOutcome, tellPendingKey, whileWatching } from './update/outcome.ts';

interface Options extends GatewayFlags {
  force?: boolean;
  cancel?: boolean;
  flashed?: boolean;
}

async function cancel(client: GatewayClient): Promise<void> {
  const { wasRunning } = await client.post<{ wasRunning: boolean }>('update/cancel');
  console.log(
    wasRunning ? 'The update is called off. Nodes that were updated stay so.' : 'No update is running.',
  );
  tellPendingKey(await client.report());
}

async function moveHat(client: GatewayClient, marks: FileMarks, signal: AbortSignal): Promise<void> {
  const { ticket } = await client.post<{ ticket: string }>('update/flashed', { marks });
  await awaitTaken(client, ticket, signal);
  console.log("The coordinator is on the network file's key, channel and protocol.");
}

async function update(networkPath: string, references: string[], options: Options): Promise<void> {
  if (references.length > 0 && (options.cancel || options.flashed))
    throw new UserError(`--${options.cancel ? 'cancel' : 'flashed'} is for the whole network. Name no node.`);
  const network = loadNetwork(networkPath);
  const ids = references.map((reference) => findNode(network, reference, networkPath).id);
  const nodes = ids.length > 0 ? [...new Set(ids)] : undefined;
  await whileWatching(networkPath, async (signal) => {
    const client = new GatewayClient(networkPath, network, options, signal);
    if (options.cancel) return cancel(client);
    const marks = { name: network.name, nodes: nodesMark(network), programs: programsMark(network) };
    if (options.flashed) return moveHat(client, marks, signal);
    const { ticket } = await client.post<{ ticket: string }>('update', {
      nodes,
      force: options.force,
      marks,
    });
    console.error(`The gateway at ${client.address} is building the firmware...`);
    const taken = await awaitTaken(client, ticket, signal);
    if (taken.run?.order.isMove)
      console.error(
        'The key, channel or protocol changes. All nodes get it first, and then switch together.',
      );
    tellOutcome(await followRun(client, taken, signal, nodes), networkPath);
  });
}

export function registerUpdate(program: Command): void {
  const command = program
    .command('update')
    .description('bring nodes to what the network file builds now, by radio through the running gateway')
    .argument('<network>', 'the network file')
    .argument('[nodes...]', 'ids or names (default: all that differ)')
    .option('--force', 'go on in spite of a low battery, and change channel without nodes that cannot follow')
    .addOption(new Option('--cancel', 'call off the update that runs').conflicts(['force', 'flashed']))
    .addOption(
      new Option(
        '--flashed',
        'the boards were flashed by cable: move a coordinator on a hat to them',
      ).conflicts('force'),
    );
  addGatewayOptions(command).action(update);
}
