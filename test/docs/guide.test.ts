import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test, vi } from 'vitest';
import { codeBlocks, readPage } from '../../docs/generator/markdown.ts';
import { BOARDS } from '../../hal/boards/index.ts';
import { installInstructions } from '../../tools/flash/esptool.ts';
import { startEmbeddedBroker } from '../../tools/gateway/mqtt/embedded-broker.ts';
import { platformOf } from '../../tools/network/pins.ts';
import { describeOverCable, plugIn } from '../support/virtual-console-cable.ts';
import { virtualBoard } from '../tools/flash/bench.ts';
import { scratchFolder } from '../tools/network/helpers.ts';
import { commandsOf, expectShown, run, start, withoutNumbers } from './transcript.ts';

const BLOCKS = codeBlocks(readPage('docs/guide.md'));

const after = (words, flag) => words[words.indexOf(flag) + 1];

/** Does what a reader does, in `folder`. `steps` has a function for each command, or null to skip it. */
async function followGuide(folder, steps) {
  const file = join(folder, 'home.yaml');
  for (const block of BLOCKS) {
    if (block.language === 'yaml')
      writeFileSync(file, `${readFileSync(file, 'utf8').split('\n')[0]}\n${block.text}`);
    for (const { words, shown } of block.language === 'console' ? commandsOf(block) : []) {
      if (words[0] === 'npx') expect(words.splice(0, 2)).toEqual(['npx', 'hearthmesh']);
      expect(steps).toHaveProperty(words[0]);
      await steps[words[0]]?.(words, shown);
    }
  }
}

const printsIn = (folder, loosen?) => async (words, shown) =>
  expectShown(await run(folder, words), shown, loosen);

test('without boards, the guide ends with a temperature where Home Assistant is told to look', async () => {
  const folder = scratchFolder();
  const broker = await startEmbeddedBroker(0);
  onTestFinished(broker.stop);
  const client = await connectAsync(broker.url);
  onTestFinished(() => client.endAsync(true));
  const published = new Map();
  const json = (topic) => JSON.parse(published.get(topic) ?? '{}');
  client.on('message', (topic, payload) => published.set(topic, `${payload}`));
  await client.subscribeAsync('#');
  let gateway;
  onTestFinished(() => gateway?.stop());

  await followGuide(folder, {
    init: printsIn(folder),
    check: printsIn(folder),
    sim: printsIn(folder, withoutNumbers),
    flash: null,
    export: ([, ...pairs]) => pairs.forEach((pair) => vi.stubEnv(...pair.split('='))),
    async up(words, shown) {
      await gateway?.stop();
      // The page's broker is never contacted: the one on loopback takes its place.
      const theirs = words.find((word) => word.startsWith('mqtt://'));
      const own = theirs ? words.with(words.indexOf(theirs), broker.url) : [...words, '--mqtt-port', '0'];
      gateway = start(folder, [...own, '--http-port', '0', '--virtual', '--speed', '60']);
      const printed = () => gateway.printed().replaceAll(broker.url, theirs);
      const shows = (lines) => vi.waitFor(() => expectShown(printed(), lines, withoutNumbers));
      await shows([...shown, 'Type "help" for commands. Ctrl-C stops.']);
      gateway.type('read kitchen');
      await shows(['00:00:00  kitchen (2): read now: confirmed']);
    },
    async mosquitto_sub(words, [shown]) {
      const topic = after(words, '-t');
      await vi.waitUntil(() => json(topic).temperature);
      expect(Object.keys(json(topic))).toEqual(Object.keys(JSON.parse(shown)));
    },
  });

  const sensor = json(
    [...published.keys()].find((topic) => /^homeassistant\/sensor\/.*\/temperature\//.test(topic)),
  );
  expect(sensor).toMatchObject({
    name: 'temperature',
    device: { name: 'kitchen' },
    unit_of_measurement: '°C',
  });
  expect(json(sensor.state_topic).temperature).toBeGreaterThan(0);
});

describeOverCable('with a virtual console for each board', () =>
  test('the guide flashes both', async () => {
    const folder = scratchFolder();
    const port = join(folder, 'tty');
    const flashed = [];
    await followGuide(folder, {
      ...{ check: null, sim: null, export: null, up: null, mosquitto_sub: null },
      init: printsIn(folder),
      async flash(words, shown) {
        const board = virtualBoard();
        const cable = await plugIn(board, port);
        const printed = await run(folder, [...words, '--port', port]);
        await cable.pull();
        // A virtual console has no 1-Wire bus, and flash passes on the node's complaint.
        expectShown(printed.replace(/ It also said:\s+.*OneWire.*/, ''), shown);
        flashed.push(board.storage.readJSON('hm.settings').id);
      },
    });
    expect(flashed).toEqual([2, 1]);
  }),
);

test('the guide installs Espruino as flash says to, and has no other command that goes unrun', () => {
  const board = BOARDS['lilygo-lora32'];
  const advice = installInstructions({
    title: board.title,
    espruinoBoards: platformOf(board).espruinoBoards,
  });
  const commands = BLOCKS.filter(({ language }) => language === 'sh').flatMap(({ text }) =>
    text.trim().split('\n'),
  );
  expect(commands.filter((command) => !advice.includes(`${command}\n`))).toEqual(['npm ci']);
});
