import Table from 'cli-table3';
import type { Command } from 'commander';
import { archiveOnDisk } from '../build/image-archive.ts';
import { nodeFiles } from '../build/node-files.ts';
import { imageOf } from '../build/node-image.ts';
import { writeOutputFolder } from '../build/output-folder.ts';
import { checkStorageBudget, storageLimitBytes } from '../build/storage-limit.ts';
import { storageBytes } from '../build/storage-size.ts';
import { updateLimits } from '../build/update-limits.ts';
import { radioWarnings } from '../forecast/radio-warnings.ts';
import { loadKeysToFlash } from '../network/key-file.ts';
import { loadNetwork } from '../network/load.ts';
import { printWarnings } from './print-warnings.ts';

async function build(networkPath: string, options: { out: string }): Promise<void> {
  const network = loadNetwork(networkPath);
  printWarnings(network, radioWarnings(network));
  // The compiler takes most of a second to load, which other commands should not pay.
  const { buildCodeFiles } = await import('../build/code-files.ts');
  const codeFiles = await buildCodeFiles(network);
  const keys = loadKeysToFlash(networkPath, console.error);
  const archive = archiveOnDisk(keys.secret);

  const table = new Table({
    head: ['Node', 'Name', 'Role', 'Code (bytes)', 'Settings (bytes)', 'Of its Storage'],
    colAligns: ['right', 'left', 'left', 'right', 'right', 'right'],
    style: { head: [], border: [], compact: true },
  });
  const filesById = new Map<number, Record<string, string>>();
  const nowMs = Date.now();
  for (const node of network.nodes) {
    const code = codeFiles(node);
    const files = nodeFiles(network, node, keys, code, nowMs);
    checkStorageBudget(node, files);
    filesById.set(node.id, files);
    archive.remember(imageOf(files));
    for (const limit of updateLimits(network, node, code)) console.error(limit);
    const percent = Math.ceil((100 * storageBytes(files)) / storageLimitBytes(node));
    const settingsBytes = storageBytes(files) - storageBytes(code);
    table.push([node.id, node.name, node.role, storageBytes(code), settingsBytes, `${percent} %`]);
  }
  writeOutputFolder(options.out, filesById);
  console.log(
    `${table.toString()}\nWritten to ${options.out}. These files hold the network key: keep them private.`,
  );
}

export function registerBuild(program: Command): void {
  program
    .command('build')
    .description("write each node's Storage files")
    .argument('<network>', 'the network file')
    .option('--out <dir>', 'the folder that gets a subfolder for each node', 'build')
    .action(build);
}
