// Turns the manual's YAML examples into networks. docs/internals/manual.md says how they are marked.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseNetwork } from '../../tools/network/load.ts';
import type { Network } from '../../tools/network/model.ts';
import { packageRoot } from '../../tools/package-root.ts';
import { type CodeBlock, codeBlocks } from './markdown.ts';

function houseNodes(): string {
  const { nodes } = parse(readFileSync(join(packageRoot, 'examples/house.yaml'), 'utf8')) as {
    nodes: object;
  };
  return `nodes: ${JSON.stringify(nodes)}\n`;
}

/** The example's own text is kept, so that it is read exactly as a user would have typed it. */
function wholeFile({ mark, text }: CodeBlock): string {
  if (mark === 'node')
    return `nodes:\n  - { id: 1, role: coordinator }\n  - id: 2\n    role: fixed\n${text.replace(/^/gm, '    ')}`;
  if (mark) throw new Error(`A YAML example is marked "node" or not at all, and this one "${mark}".`);
  return /^nodes:/m.test(text) ? text : text + houseNodes();
}

/** Drivers that the page shows are saved beside the network file, under the names on their fences. */
export function networkOf(example: CodeBlock, page: string): Network {
  const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-'));
  try {
    for (const { language, mark, text } of codeBlocks(page))
      if (language === 'ts' && mark) writeFileSync(join(folder, mark), text);
    return parseNetwork(wholeFile(example), join(folder, 'home.yaml'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const yamlExamples = (page: string): CodeBlock[] =>
  codeBlocks(page).filter(({ language }) => /^ya?ml$/.test(language));
