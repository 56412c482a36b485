import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { networkOf, yamlExamples } from '../../docs/generator/examples.ts';
import { codeBlocks, listPages, readPage } from '../../docs/generator/markdown.ts';
import { memoryRefusals } from '../../tools/build/memory.ts';
import { parseTypedCommand } from '../../tools/cli/typed-commands.ts';
import { dutyCycleRefusals } from '../../tools/forecast/duty-cycle.ts';
import { Simulation } from '../../tools/sim/simulation.ts';
import { startHouse } from '../support/house.ts';
import { MINUTE } from '../support/mesh.ts';
import { scratchFolder } from '../tools/network/helpers.ts';
import { commandsOf, expectShown, run } from './transcript.ts';

const EXAMPLES = listPages().flatMap((path) =>
  yamlExamples(readPage(path)).map((example) => [path, example.line, example]),
);
const recipe = (name) => readPage(`docs/recipes/${name}.md`);

test.each(EXAMPLES)('the YAML at %s:%i is accepted, and runs', async (path, _, example) => {
  const network = networkOf(example, readPage(path));
  expect([...memoryRefusals(network), ...dutyCycleRefusals(network)]).toEqual([]);
  // Code of one's own would have to be built, which takes seconds.
  if (network.nodes.some(({ devices, script }) => script || devices.some(({ file }) => file))) return;
  const simulation = await Simulation.create(network);
  const delivered = () => simulation.report().readings.delivered;
  while (!delivered() && simulation.nowMs < 10 * MINUTE) simulation.runUntil(simulation.nowMs + MINUTE / 4);
  expect(delivered()).toBeGreaterThan(0);
  simulation.close();
});

test.each([
  ['nodes: [{ id: 1, role: coordinator, colour: red }]\n', ''],
  ['bindings: [{ from: remote.button, to: hall.lamp }]\n', ''],
  ['sensors: [{ type: adc, pin: D4 }]\n', 'node'],
  ['sensors: []\n', 'nodes'],
])('a wrong example is noticed: %s', (text, mark) => {
  expect(() => networkOf({ text, mark }, '')).toThrow();
});

test.each(['thermometer', 'far-gate'])('the recipe %s shows what check prints', async (name) => {
  const folder = scratchFolder();
  expect.hasAssertions();
  for (const block of codeBlocks(recipe(name))) {
    if (block.language === 'yaml') writeFileSync(join(folder, 'home.yaml'), block.text);
    for (const { words, shown } of block.language === 'console' ? commandsOf(block) : [])
      expectShown(await run(folder, words.slice(2)), shown);
  }
});

test.each([
  ['door', 'porch', { door: [1, 0] }],
  ['light', 'hall', { light: [1, 0] }],
  ['far-gate', 'drive', { opener: [1, 0], gate: [1] }],
])('what the recipe %s says to type moves what it should', async (name, node, changes) => {
  const page = recipe(name);
  const network = networkOf(yamlExamples(page).at(-1), page);
  const house = await startHouse(network);
  for (const device of network.nodes.at(-1).devices.filter(({ type }) => type === 'contact'))
    house.act({ setInput: node, device: device.name, level: 'low' });
  house.run(12 * MINUTE);
  const startMs = house.simulation.nowMs;
  for (const typed of /and type `(.*?)`, then `(.*?)`/.exec(page).slice(1)) {
    house.simulation.apply(parseTypedCommand(typed, network));
    house.run(MINUTE);
  }
  for (const [key, values] of Object.entries(changes)) {
    const since = house.history(node, key).filter(({ atMs }) => atMs > startMs);
    expect(since.map(({ value }) => value)).toEqual(values);
  }
});

test("the recipe's driver is the example's, which has tests of its own", () => {
  const { text } = codeBlocks(recipe('own-sensor')).find(({ language }) => language === 'ts');
  expect(text).toBe(readFileSync('examples/sensors/thermistor.ts', 'utf8'));
});
