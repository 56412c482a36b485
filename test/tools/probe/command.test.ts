import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { registerCheck } from '../../../tools/cli/check.ts';
import { registerProbe } from '../../../tools/cli/probe.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { report } from '../../../tools/probe/report.ts';
import { boardTarget, nodeTarget } from '../../../tools/probe/target.ts';
import { describeOverCable, plugIn } from '../../support/virtual-console-cable.ts';
import { scratchFolder } from '../network/helpers.ts';
import { flash, TimedBoard, TRUTH } from './timed-board.ts';

afterEach(() => {
  vi.restoreAllMocks();
  process.exitCode = undefined;
});

async function hearthmesh(...words) {
  const printed = { log: '', error: '' };
  for (const stream of ['log', 'error'])
    vi.spyOn(console, stream).mockImplementation((text) => (printed[stream] += `${text}\n`));
  const program = new Command();
  registerProbe(program);
  registerCheck(program);
  await program.parseAsync(words, { from: 'user' });
  return printed;
}

function networkFile(board, boards = '') {
  const path = join(scratchFolder(), 'home.yaml');
  writeFileSync(
    path,
    `radio: { region: EU868 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, name: hall, role: fixed, board: ${board}, outputs: [{ name: a, type: relay }, { name: b, type: relay }] }
${boards}`,
  );
  return path;
}

const passed = { outcome: 'passed', detail: '' };
const unknown = { missing: 'no' };
const FINDINGS = {
  aes: passed,
  radio: passed,
  figures: {
    variableBlocks: { value: 3000 },
    referenceLoop: { value: 5000 },
    timerDelay: { value: 0 },
    interruptDelay: unknown,
    bootTime: { value: 412.3 },
    clockError: { value: 0.00123 },
  },
};
const hall = (path) => loadNetwork(path).nodes[1];

test.each([
  [[], 'Say which board'],
  [['home.yaml'], 'Say which board'],
  [['home.yaml', 'hall', '--board', 'heltec-v2'], 'Say which board'],
  [['--board', 'heltec-v9'], /no board "heltec-v9".*heltec-v2/],
  [['--board', 'puckjs-nrf24'], 'no USB console'],
  [['--board', 'heltec-v2', '--sleep', '-1'], 'whole seconds'],
  [['--board', 'heltec-v2', '--sleep', '601'], 'whole seconds'],
])('probe %j is refused', async (words, text) => {
  const port = join(scratchFolder(), 'tty');
  await expect(hearthmesh('probe', ...words, '--port', port)).rejects.toThrow(text);
});

test('the entry has only what was measured, and moves no pin', () => {
  const { yaml, table } = report(FINDINGS, boardTarget('Heltec V2').entry);
  expect(table).toMatch(/Reference loop +5000 ms.*left out.*Interrupt delay +not measured: no/s);
  const [stock, probed] = [hall(networkFile('heltec-v2')), hall(networkFile('my-heltec-v2', yaml))];
  expect(probed.profile.measured).toEqual({ variableBlocks: 3000, timerDelayMs: 0 });
  expect(probed.profile.power).toMatchObject({ bootMs: 412, clockError: expect.closeTo(0.0013, 6) });
  expect([probed.devices, probed.wiring]).toEqual([stock.devices, stock.wiring]);
  const without = hall(networkFile('my-heltec-v2', yaml.replace(/ *keepTakenPins.*\n/, '')));
  expect(without.devices).not.toEqual(stock.devices);
});

test('a radio line cannot go on a pin that is kept as taken', () => {
  const boards = 'boards: [{ name: mine, like: heltec-v2, keepTakenPins: true, pins: { cs: 15 } }]';
  expect(() => hall(networkFile('mine', boards))).toThrow('D15 is wired to the display');
});

test("a board of one's own keeps its entry, with new figures in place of old", () => {
  const file = networkFile(
    'mine',
    'Boards: [{ Name: mine, like: heltec-v2, pins: { cs: 15 }, boot-time: 2s }]',
  );
  const { entry, advice } = nodeTarget(file, 'hall');
  const probed = hall(networkFile('mine', report(FINDINGS, entry).yaml));
  expect([probed.devices, probed.wiring]).toEqual([hall(file).devices, hall(file).wiring]);
  expect([probed.profile.power.bootMs, advice]).toEqual([412, expect.stringContaining('in place of')]);
});

describeOverCable('over a pseudo-terminal', () => {
  async function setUp(truth) {
    const board = new TimedBoard('esp32-rfm95', truth);
    onTestFinished(() => board.close());
    const file = networkFile('esp32-rfm95');
    const port = join(dirname(file), 'tty');
    return { board, file, port, files: flash(board), cable: await plugIn(board, port) };
  }

  test('a board whose port vanishes in its sleep is measured, and check uses it', async () => {
    const { board, file, port, files, cable } = await setUp({ ...TRUTH, blocks: 1500 });
    board.onSleep = () => void cable.pull().then(() => setTimeout(() => plugAgain(), 1000));
    let plugAgain;
    const plugged = new Promise((resolve) => (plugAgain = resolve)).then(() => plugIn(board, port));
    const { log, error } = await hearthmesh('probe', file, 'hall', '--port', port, '--sleep', '1');
    await plugged;
    expect(error).toMatch(/Lost .*AES +passed.*Radio +passed.*"board: esp32-rfm95-2"/s);
    expect(parse(log).boards).toEqual([
      {
        name: 'esp32-rfm95-2',
        like: 'esp32-rfm95',
        keepTakenPins: true,
        variableBlocks: 1500,
        referenceLoop: '3.2 ms',
        timerDelay: '0.7 ms',
        interruptDelay: '1.92 ms',
        bootTime: '640 ms',
        clockError: expect.stringMatching(/%$/),
      },
    ]);
    expect([board.storage.files, board.firmwareBoots, process.exitCode]).toEqual([files, [0], undefined]);

    await hearthmesh('check', file);
    writeFileSync(file, readFileSync(file, 'utf8').replace('esp32-rfm95', 'esp32-rfm95-2') + log);
    await expect(hearthmesh('check', file)).rejects.toThrow(/variable blocks.*has 1500/);
  });

  test('Ctrl-C restarts the firmware and prints no entry', async () => {
    const { board, port, files } = await setUp(TRUTH);
    const others = process.listeners('SIGINT');
    const pressCtrlC = () => process.listeners('SIGINT').find((listener) => !others.includes(listener))();
    board.onData((text) => text.includes('~hp sampled') && pressCtrlC());
    const { log } = await hearthmesh('probe', '--board', 'esp32-rfm95', '--port', port);
    expect([log, process.exitCode, board.storage.files, board.firmwareBoots]).toEqual(['', 130, files, [0]]);
  });
});
