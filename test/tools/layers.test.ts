import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const sources = ['firmware', 'protocols', 'hal', 'tools'].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name)),
);
const textOf = (path) => readFileSync(path, 'utf8');

test('no file imports itself by way of others', () => {
  const importsOf = (path) =>
    [...textOf(path).matchAll(/^(?:import|export) (?!type )[^;]*? from '(\.[^']+)';/gm)].map(([, to]) =>
      join(dirname(path), to),
    );
  const cleared = new Set();
  function visit(path, trail) {
    if (cleared.has(path)) return;
    expect(trail, path).not.toContain(path);
    for (const next of importsOf(path)) visit(next, [...trail, path]);
    cleared.add(path);
  }
  for (const path of sources) visit(path, []);
  expect(cleared.size).toBeGreaterThan(200);
});

test.each([
  ['tools/network/x.ts', '../gateway/gateway.ts'],
  ['tools/gateway/mqtt/x.ts', '../../sim/simulation.ts'],
  ['tools/gateway/x.ts', '../flash/repl.ts'],
  ['firmware/devices/relay/x.ts', './manifest.ts'],
  ['hal/radios/sx1262/x.ts', './model-commands.ts'],
  ['protocols/psr/manifest.ts', '../../tools/sim/sniffer.ts'],
])('the linter refuses %s an import of %s', async (filePath, from) => {
  const [{ messages }] = await new ESLint().lintText(`export * from '${from}';\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(['no-restricted-imports']);
});

test.each(['firmware/devices/sht3x', 'hal/radios/sx1262', 'protocols/manet'])(
  'few files outside %s name it',
  (folder) => {
    const name = new RegExp(folder.split('/').at(-1), 'i');
    const outside = sources.filter((path) => !path.startsWith(folder) && !path.startsWith('hal/boards/'));
    expect(outside.filter((path) => name.test(textOf(path)))).toEqual([join(dirname(folder), 'index.ts')]);
  },
);
