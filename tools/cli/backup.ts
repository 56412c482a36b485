import { chmodSync, copyFileSync, existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { LOCK_FILE } from '../gateway/database/database.ts';
import { defaultDataDir, Store } from '../gateway/database/store.ts';
import { keyPathOf } from '../network/key-file.ts';
import { UserError } from '../user-error.ts';
import { DATA_DIR_OPTION } from './up/options.ts';

const OWNER_ONLY = 0o600;

function backUp(networkPath: string, folder: string, options: { dataDir?: string }): void {
  const dataCopy = defaultDataDir(join(folder, basename(networkPath)));
  if (
    resolve(folder, basename(networkPath)) === resolve(networkPath) ||
    existsSync(join(dataCopy, LOCK_FILE))
  )
    throw new UserError(`A gateway runs from ${folder}, or has done. Give a folder that holds only backups.`);
  const store = new Store(options.dataDir ?? defaultDataDir(networkPath));
  store.open('read');
  try {
    store.copyTo(dataCopy);
  } finally {
    store.close();
  }
  const files = [networkPath, keyPathOf(networkPath)].filter((path) => existsSync(path));
  for (const path of files) {
    copyFileSync(path, join(folder, basename(path)));
    chmodSync(join(folder, basename(path)), OWNER_ONLY);
  }
  console.log(`${folder} now holds ${[...files, dataCopy].map((path) => basename(path)).join(', ')}.`);
}

export function registerBackup(program: Command): void {
  program
    .command('backup')
    .description("copy the network file, its key and the gateway's database, whether or not it is running")
    .argument('<network>', 'the network file')
    .argument('<folder>', 'where to put them; an earlier backup there is replaced')
    .option(...DATA_DIR_OPTION)
    .action(backUp);
}
