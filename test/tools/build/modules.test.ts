import { rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'acorn';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { buildCodeFiles } from '../../../tools/build/code-files.ts';
import { memoryRefusals, peakBlocks } from '../../../tools/build/memory.ts';
import { strip } from '../../../tools/build/own/strip.ts';
import { nodeSettings } from '../../../tools/build/settings-files.ts';
import { packageRoot } from '../../../tools/package-root.ts';
import { UserError } from '../../../tools/user-error.ts';
import { shapeOf, shedWith } from '../../support/modules.ts';

const SCRIPT = { script: 'script.ts' };
const XIAO = { board: 'xiao-nrf52840-sx1262', role: 'battery' };
const requiring = (name) => `export default () => {\n  require(${name}).start();\n};`;
const codeOf = async (network) =>
  (await buildCodeFiles(network, [network.nodes[1]]))(network.nodes[1])['.bootcde'];
const idOf = (network) => nodeSettings(network, network.nodes[1], new Uint8Array(16)).program;

test.each([
  [
    'is missing',
    '"Lihgt"',
    '',
    /script\.ts:2: there is no module "Lihgt"\. .*Light.*espruino\.com\/modules\/Lihgt\.js.*modules.Lihgt\.js/,
  ],
  ['lies outside the folder', '"../script"', '', /script\.ts:2: "\.\.\/script" is not the name of a module/],
  ['has no plain name', '"Li" + "ght"', '', /script\.ts:2: the build must see which module/],
  ['needs another', '"Light"', '\n\nrequire("Other")', /Light\.js:3: there is no module "Other"/],
  ['is a web page', '"Light"', '<!DOCTYPE html>', /Light\.js:1: Unexpected token\. .*web page/],
  ["takes the radio's bus", '"Light"', 'SPI1.setup({})', /Light\.js:1: `SPI1` is the radio's bus/],
  ["takes the radio's pin", '"Light"', 'D5.set()', /Light\.js:1: `D5` is wired to the radio/],
  ['is for another board', '"Light"', 'B3.set()', /Light\.js:1: this node's board, .+, has no `B3`/],
  ['needs Wi-Fi', '"Light"', 'require("http")', /Light\.js:1: `require\("http"\)` needs Wi-Fi/],
  ['sets the clock', '"Light"', 'setTime(0)', /Light\.js:1: `setTime` would upset/],
  [
    'erases Storage',
    '"Light"',
    'require("Storage").eraseAll()',
    /`Storage\.eraseAll` would stop the firmware/,
  ],
  ['replaces a built-in', '"Light"', 'global.print = 1', /it replaces Espruino's `print`/],
  ['goes round its timers', '"Light"', 'global.clearInterval()', /Write `clearInterval`/],
  ['draws on a XIAO', '"Light"', 'Graphics.createCallback()', /has no `Graphics`/, XIAO],
  ['listens on a sleeping XIAO', '"Light"', 'new Serial()', /`Serial` would call back/, XIAO],
])('a module that %s is refused', async (_case, name, module, message, node = {}) => {
  const network = shedWith({ ...SCRIPT, ...node }, { 'script.ts': requiring(name), 'Light.js': module });
  const error = await codeOf(network).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toMatch(message);
});

test('the program and its id follow a module, what that requires, and what the script imports', async () => {
  const network = shedWith(SCRIPT, {
    'script.ts': "import { start } from './parts/start';\nexport default start;",
    'parts/start.ts': "export const start = () => require(/* why */ 'Light').start();",
    'Light.js': 'exports.start = require("Inner") // a remark\nif (typeof B3 !== "undefined") B3.set()',
    'Inner.js': 'exports = function firstVersion() {}',
    'Unused.js': 'neverLoaded()',
  });
  const change = (name, text) => writeFileSync(join(dirname(network.modulesFolder), name), text);
  const first = await codeOf(network);
  expect(first).toContain('exports=function firstVersion(){}');
  expect(first).not.toMatch(/a remark|neverLoaded/);

  const ids = [idOf(network)];
  change('modules/Unused.js', '');
  expect(idOf(network)).toBe(ids[0]);
  change('modules/Inner.js', 'exports = function secondVersion() {}');
  ids.push(idOf(network));
  expect(await codeOf(network)).toContain('secondVersion');
  rmSync(join(network.modulesFolder, 'Inner.js'));
  await expect(codeOf(network)).rejects.toThrow('there is no module "Inner"');
  change('parts/start.ts', 'export const start = () => {};');
  ids.push(idOf(network));
  expect(new Set(ids).size).toBe(3);
});

test('a module counts towards memory', () => {
  const withMethods = (count) =>
    shedWith(SCRIPT, {
      'script.ts': requiring('"Big"'),
      'Big.js': Array.from({ length: count }, (_, at) => `exports.m${at} = function () {};`).join('\n'),
    });
  const [small, large] = [1, 10].map(withMethods).map((network) => peakBlocks(network, network.nodes[1]));
  expect(large).toBeGreaterThan(small);
  expect(memoryRefusals(withMethods(1000))).toEqual([expect.stringContaining('for its modules')]);
});

function stripped(source) {
  const tokens = [];
  parse(source, { ecmaVersion: 2022, onToken: tokens });
  return strip(source, tokens);
}

test.each([
  'a = b\n++c\nd = e /* one\ntwo */ f()',
  'a = b + +c - -d - --e + f++ + g; h = i < !--j',
  'a = 1 .toFixed() + 1. in b; c = d / /e/ instanceof f',
  'a = `b  ${ c /* d */ } // e`; f = "g  /* h */"; i = / +j/g',
  'function a() { return\n1 }\nif (a) b\nelse c\ndo d\nwhile (e)\nf',
])('stripping keeps the meaning of %j', (source) => {
  expect(shapeOf(stripped(source))).toEqual(shapeOf(source));
  expect(stripped(source).length).toBeLessThan(source.length);
});

test("stripping gives a string the file's bytes, in ASCII", () => {
  expect(stripped(String.raw`a = "°\\°" // µ`)).toBe(String.raw`a="\xc2\xb0\\\xc2\xb0"`);
});

test.each([
  [{ simulateAs: 'relay' }, /simulateAs: the simulator has no chip "relay"\. Write one of .*sht3x/],
  [{ simulateAs: 'sht3x', pin: 'D4' }, /simulateAs: .*needs "sda", "scl" and "address"/],
])('a custom sensor with %j is refused', (keys, message) => {
  const sensors = [{ type: 'custom', file: 'it.ts', values: [{ name: 'it' }], ...keys }];
  expect(() => shedWith({ sensors }, { 'it.ts': '' })).toThrow(message);
});

test.each([[[]], [['node']]])("Espruino's globals type-check, beside the types %j", (types) => {
  const { modulesFolder } = shedWith(
    {},
    {
      'it.ts': `I2C1.setup({ sda: D21, scl: 22 });
      export const light = require('Light').connect(I2C1, new Pin(4));
      clearInterval(setInterval(() => console.log(D4.read()), 5));
      D4.mode('sideways');`,
    },
  );
  const roots = [join(dirname(modulesFolder), 'it.ts'), join(packageRoot, 'firmware/espruino-globals.d.ts')];
  const typeRoots = [join(packageRoot, 'node_modules/@types')];
  const program = ts.createProgram(roots, { strict: true, lib: ['lib.es2023.d.ts'], types, typeRoots });
  const problems = roots.flatMap((root) => program.getSemanticDiagnostics(program.getSourceFile(root)));
  expect(problems.map(({ messageText }) => messageText)).toEqual([expect.stringContaining('sideways')]);
});
