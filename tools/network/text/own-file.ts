import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { quote } from './problems.ts';

/** The absolute path of a user's TypeScript file, given from the network file's folder. */
export function resolveOwnFile(given: string, folder: string, refuse: (message: string) => void): string {
  const file = resolve(folder, given.replaceAll('\\', '/'));
  if (!file.endsWith('.ts') || !existsSync(file))
    refuse(`there is no TypeScript file ${quote(given)}. Give its path from the network file.`);
  return file;
}
