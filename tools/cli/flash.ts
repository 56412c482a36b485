import { SingleBar } from 'cli-progress';
import type { Command } from 'commander';
import { CounterLeads } from '../flash/counter-leads.ts';
import { boardImage, withKeyGuard } from '../flash/image.ts';
import { Repl } from '../flash/repl.ts';
import { boot, type SelfTest } from '../flash/self-test.ts';
import { SerialConnection } from '../host-link/serial-connection.ts';
import { type Image, upload } from '../flash/upload.ts';
import { wake } from '../flash/wake.ts';
import { loadKeysToFlash } from '../network/key-file.ts';
import { loadNetwork } from '../network/load.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { radioWarnings } from '../forecast/radio-warnings.ts';
import { UserError } from '../user-error.ts';
import { announceConnection, PORT_OPTION } from './board-port.ts';
import { findNode } from './find-node.ts';
import { flashFromBrowser } from './flash-bluetooth.ts';
import { printWarnings } from './print-warnings.ts';

interface Options {
  port?: string;
  rekey?: boolean;
}

async function uploadWithBar(repl: Repl, image: Image): Promise<void> {
  // Draws on stderr, and only if that is a terminal.
  const bar = new SingleBar({
    format: 'Writing {bar} {percentage} %, {eta_formatted} left',
    clearOnComplete: true,
  });
  try {
    await upload(repl, image, {
      onStep(text) {
        bar.stop();
        console.error(text);
      },
      onProgress: (writtenBytes, totalBytes) =>
        writtenBytes ? bar.update(writtenBytes) : bar.start(totalBytes, 0),
    });
  } finally {
    bar.stop();
  }
}

function report(node: NetworkNode, { passed, complaints }: SelfTest): void {
  const name = `Node ${node.id} (${node.name})`;
  const said = complaints.map((text) => `\n  ${text}`).join('');
  if (passed)
    return console.log(
      `${name} is flashed and running. Radio self-test: passed.${said && ` It also said:${said}`}`,
    );
  const retry = node.profile.usb
    ? 'press reset while "hearthmesh monitor" runs'
    : 'unlock the board and flash again';
  throw new UserError(
    said
      ? `${name} is flashed, but its self-test failed:${said}\n` +
          `Check the wiring, and the board and radio in the network file. Then ${retry}.`
      : `${name} is flashed, but said nothing when it started. Now ${retry}.`,
  );
}

async function buildImage(
  network: Network,
  node: NetworkNode,
  networkPath: string,
  { rekey }: Options,
): Promise<Image> {
  const networkKey = loadKeysToFlash(networkPath, console.error);
  console.error(`Building the firmware for node ${node.id} (${node.name})...`);
  const image = await boardImage(network, node, networkKey, new CounterLeads(networkPath));
  return rekey ? image : withKeyGuard(image, networkKey);
}

async function flash(networkPath: string, reference: string, options: Options): Promise<void> {
  const network = loadNetwork(networkPath);
  const node = findNode(network, reference, networkPath);
  if (node.profile.platform === 'linux')
    throw new UserError(
      `Node ${node.id} (${node.name}) is a ${node.profile.title}, which is not flashed. ` +
        'Copy the network file and its key there, and run "hearthmesh up" on it.',
    );
  printWarnings(network, radioWarnings(network));
  if (!node.profile.usb) {
    if (options.port !== undefined)
      throw new UserError(`A ${node.profile.title} is flashed over Bluetooth. Leave out --port.`);
    return report(
      node,
      await flashFromBrowser(network, node, await buildImage(network, node, networkPath, options)),
    );
  }
  const connection = new SerialConnection(options.port);
  announceConnection(connection);
  // Before the build, while a board that was just reset still has its port.
  await connection.start();
  try {
    const image = await buildImage(network, node, networkPath, options);
    const repl = new Repl(connection);
    await wake(repl, image.board, () => connection.resetBoard(), console.error);
    await uploadWithBar(repl, image);
    report(node, await boot(repl));
  } finally {
    await connection.stop();
  }
}

export function registerFlash(program: Command): void {
  program
    .command('flash')
    .description('put a node on a board over USB or Bluetooth, and test its radio')
    .argument('<network>', 'the network file')
    .argument('<node>', "the node's id or name")
    .option(...PORT_OPTION)
    .option('--rekey', 'replace another network key that the board holds')
    .action(flash);
}
