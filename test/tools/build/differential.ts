import { runInNewContext } from 'node:vm';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { bundle } from '../../../tools/build/bundle.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';

// `opaque` hides a value from the optimisers, so that the interpreter does the work.
const PRELUDE = `const show = (value) => print(JSON.stringify(value));
const opaque = (value) => JSON.parse(JSON.stringify(value));\n`;

function runOnNode(code: string) {
  const lines = [];
  runInNewContext(code, { print: (line) => lines.push(line) });
  return lines;
}

/** Each snippet must print the same when built as its source does on Node. */
export function describeAgainstSource(snippets: Record<string, string>, savesMemory = false) {
  function suite(run: (code: string) => string[]) {
    it.each(Object.entries(snippets))('%s', async (_name, snippet) => {
      const expected = runOnNode(ts.transpile(PRELUDE + snippet, { target: ts.ScriptTarget.ES2022 }));
      expect(expected).not.toEqual([]);
      expect(run(await bundle(PRELUDE + snippet, ['a', 'b', 'e'], savesMemory))).toEqual(expected);
    });
  }
  describe('built code on Node does what its source does', () => suite(runOnNode));
  describeOnEspruino('built code on Espruino does what its source does', () => suite(runOnEspruino));
}
