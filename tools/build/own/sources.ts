// Finds the files that a node's own code is made of, without the compiler, which the gateway must not load.
import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Network, NetworkNode } from '../../network/model.ts';

/** No separator, and no dot in front, so that it cannot lead out of the folder. */
export const MODULE_NAME = /^[A-Za-z0-9][\w.-]{0,63}$/;

const GAP = String.raw`(?:[\s(]|/\*(?:(?!\*/)[^])*\*/|//.*\n)*`;
/** Also finds those in comments, which does no harm. The build checks that it has missed none. */
const MENTION = new RegExp(String.raw`\b(from|import|require)(?=${GAP}(['"\`])(.*?)\2)`, 'g');

export interface OwnSources {
  /** The text of the user's files and of all that they import, by path. */
  files: Map<string, string>;
  /** The text of the Espruino modules that they require, and that those require, by name. */
  modules: Map<string, string>;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export const isPath = (specifier: string): boolean => isAbsolute(specifier) || specifier.startsWith('.');

/** `path` may lack its ending, or have `.js` for `.ts`. */
export const findSource = (path: string): string | undefined =>
  [`${path}.ts`, path, path.replace(/\.js$/, '.ts')].find(isFile);

export const modulePath = (folder: string, name: string): string => join(folder, `${name}.js`);

/** The user's files that the node's program starts from. */
export const ownFilesOf = ({ routerFile }: Network, node: NetworkNode): string[] => [
  ...new Set(
    [...node.devices.map(({ file }) => file), node.script, routerFile].filter((file) => file !== undefined),
  ),
];

/** What is missing is left out, for the build to refuse. */
export function ownSourcesOf(network: Network, node: NetworkNode): OwnSources {
  const sources: OwnSources = { files: new Map(), modules: new Map() };

  function add(texts: Map<string, string>, key: string, path: string): void {
    if (texts.has(key) || !isFile(path)) return;
    // The same on every system, whatever its line ends.
    const text = readFileSync(path, 'utf8').replaceAll('\r', '');
    texts.set(key, text);
    for (const [, word, , name] of text.matchAll(MENTION)) {
      if (word === 'require') {
        if (MODULE_NAME.test(name)) add(sources.modules, name, modulePath(network.modulesFolder, name));
      } else if (texts === sources.files && isPath(name)) {
        const imported = findSource(resolve(dirname(path), name));
        if (imported) add(sources.files, imported, imported);
      }
    }
  }

  for (const file of ownFilesOf(network, node)) add(sources.files, file, file);
  return sources;
}

/** Whether any of them may start a timer or a watch, whose handlers do not pass through the HAL. */
export const startsTimers = ({ files, modules }: OwnSources): boolean =>
  [...files.values(), ...modules.values()].some((text) => /\bset(Timeout|Interval|Watch)\b/.test(text));
