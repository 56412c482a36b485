import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { registerFlash } from '../../../tools/cli/flash.ts';
import { CounterLeads } from '../../../tools/flash/counter-leads.ts';
import { readNodeState } from '../../../tools/flash/node-state.ts';
import { SerialConnection } from '../../../tools/host-link/serial-connection.ts';
import { writeFile } from '../../../tools/flash/storage.ts';
import { loadOrCreateKey } from '../../../tools/network/key-file.ts';
import { UserError } from '../../../tools/user-error.ts';
import { FREE_PORTS, startHearthmesh } from '../../support/cli.ts';
import { describeOverCable, plugIn } from '../../support/virtual-console-cable.ts';
import { EspruinoConsole } from '../../support/virtual-console-espruino.ts';
import { VirtualXiao, XIAO_BUILD, XIAO_HARDWARE } from '../../support/virtual-console-xiao.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { scratchFolder } from '../network/helpers.ts';
import {
  connect,
  describeOnBothBoards,
  networkFile,
  put,
  stateText,
  tinyImage,
  virtualBoard,
} from './bench.ts';

/** Takes long lines, which matters on the Linux build: it reads its input only every 50 ms. */
const QUICK = { version: '2v30' };

afterEach(() => vi.restoreAllMocks());

async function flash(...words) {
  const lines = [];
  for (const stream of ['log', 'error'])
    vi.spyOn(console, stream).mockImplementation((text) => lines.push(text));
  const program = new Command();
  registerFlash(program);
  await program.parseAsync(['flash', ...words], { from: 'user' });
  return lines.join('\n');
}

function start(...words) {
  const child = startHearthmesh(words);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  return {
    type: (line) => child.stdin.write(`${line}\n`),
    async shows(pattern) {
      await vi.waitFor(() => expect(output).toMatch(pattern));
      output = output.slice(output.search(pattern) + 1);
    },
    stop: async () => child.kill('SIGINT') && (await once(child, 'exit'))[0],
  };
}

async function setUp(board) {
  const file = networkFile();
  const port = join(dirname(file), 'tty');
  return { board, file, port, cable: await plugIn(board, port) };
}

/** Uploads over a new cable, and gives the bytes that reached the board. */
async function putOverCable(board, image, cutAfterBytes = Infinity) {
  const port = join(scratchFolder(), 'tty');
  const cable = await plugIn(board, port, cutAfterBytes);
  const connection = new SerialConnection(port);
  await connection.start();
  const work = put(connection, image);
  // The host's giving up takes 10 s, which is not waited for.
  await Promise.race([work, cable.gone]);
  await connection.stop();
  await cable.pull();
  return cable.sent.length;
}

test('a port that is missing or is no port, and an unknown node, are explained', async () => {
  const file = networkFile();
  const missing = join(dirname(file), 'tty');
  await expect(flash(file, 'hall', '--port', missing)).rejects.toThrow('There is no port');
  await expect(flash(file, 'hall', '--port', dirname(file))).rejects.toThrow(UserError);
  await expect(flash(file, 'hal', '--port', missing)).rejects.toThrow(/no node "hal".*hall/);
});

describeOverCable('over a pseudo-terminal', () =>
  describeOnBothBoards((newBoard, isVirtual) => {
    test('a flashed node boots from Storage after a restart, and monitor shows it without writing', async () => {
      const { board, file, port, cable } = await setUp(newBoard(isVirtual ? {} : QUICK));
      let output = '';
      board.onData((text) => (output += text));
      const printed = await flash(file, 'hall', '--port', port);
      expect(printed).toMatch(/Wi-Fi.*Bluetooth.*verified.*Node 2 \(hall\).*self-test: passed\.$/s);
      expect(printed + output).not.toContain(loadOrCreateKey(file).key.slice(0, 4).join());
      const { counterLimit } = await readNodeState(await connect(board));
      expect(counterLimit).toBeGreaterThan(0);

      const sent = cable.sent;
      const monitor = start('monitor', '--port', port);
      await monitor.shows(/Ctrl-C/);
      await expect(flash(file, '2', '--port', port)).rejects.toThrow('Another program');
      await board.powerCycle();
      await monitor.shows(/\d\d:\d\d {2}node 2 is up/);
      expect(await monitor.stop()).toBe(0);
      expect(cable.sent).toBe(sent);
      expect((await readNodeState(await connect(board))).counterLimit).toBeGreaterThan(counterLimit);
    });

    test('a radio that does not answer fails the self-test', async () => {
      const { file, port } = await setUp(newBoard({ ...QUICK, hasRadio: false }));
      await expect(flash(file, '2', '--port', port)).rejects.toThrow(/self-test failed.*No SX1276/s);
    });

    test('a board that is refused runs its old firmware again', async () => {
      const { board, file, port } = await setUp(newBoard(QUICK));
      const repl = await connect(board);
      await writeFile(repl, '.bootcde', 'global.ran="old"');
      await writeFile(repl, 'hm.state1', stateText(1, 1, 2));
      await expect(flash(file, '2', '--port', port)).rejects.toThrow('newer Hearthmesh');
      await vi.waitFor(async () => expect(await repl.run('return global.ran')).toBe('old'));
    });

    test('up talks to a flashed coordinator, and again after it was unplugged', async () => {
      const { board, file, port, cable } = await setUp(newBoard(QUICK));
      await flash(file, 'study', '--port', port);
      const up = start('up', file, '--port', port, ...FREE_PORTS);
      await up.shows(/coordinator: connected/);
      await cable.pull();
      await up.shows(/Lost /);
      await board.powerCycle();
      let acknowledged = '';
      board.onData((text) => (acknowledged += text));
      await plugIn(board, port);
      await up.shows(/coordinator: connected/);
      // The board acknowledges the host's first body only if the packets reach it whole.
      await vi.waitFor(() => expect(acknowledged).toMatch(/~hm1~\d+\[\d+,\d+,\d+,1\]/));
      up.type('set hall.fan on');
      await up.shows(/no output/);
      expect(await up.stop()).toBe(0);
    });

    test('an upload that is cut at any of many points never runs a mix, and the next one works', async () => {
      const board = newBoard(QUICK);
      const image = (round) => tinyImage(`v${round}`, { id: 2 + round });
      await putOverCable(board, image(0));
      await writeFile(await connect(board), 'hm.state1', stateText(9, 4000));
      const totalBytes = await putOverCable(board, image(1));
      const cuts = Number(process.env.FLASH_CUTS ?? (isVirtual ? 6 : 2));
      for (let cut = 1; cut <= cuts; cut++) {
        const round = 1 + cut;
        await putOverCable(board, image(round), Math.floor((totalBytes * (cut - 0.5)) / cuts));
        await board.powerCycle();
        const repl = await connect(board);
        expect([`v${cut}/v${cut}`, null, `v${round}/v${round}`]).toContain(
          await repl.run('return global.ran'),
        );
        expect((await readNodeState(repl)).counterLimit).toBe(4000);
        await putOverCable(board, image(round));
        await board.powerCycle();
        expect(await (await connect(board)).run('return global.ran')).toBe(`v${round}/v${round}`);
      }
    });
  }),
);

describeOverCable('a board that holds another key', () => {
  test('is refused again and again once the key file is lost, until it is restored or --rekey is given', async () => {
    const { board, file, port } = await setUp(virtualBoard(QUICK));
    const flashHall = (...options) => flash(file, 'hall', '--port', port, ...options);
    const keyOnBoard = () => board.storage.readJSON('hm.settings').key;
    await flashHall();
    const [backup, oldKey] = [readFileSync(`${file}.key`, 'utf8'), keyOnBoard()];
    rmSync(`${file}.key`);
    for (let tries = 0; tries < 2; tries++)
      await expect(flashHall()).rejects.toThrow(/another network key than .*home.yaml.key.*--rekey/);
    expect(keyOnBoard()).toEqual(oldKey);

    expect(await flashHall('--rekey')).toContain('held another network key');
    expect(keyOnBoard()).toEqual([...loadOrCreateKey(file).key]);
    expect(await flashHall()).not.toContain('another network key');

    // A key file of version 0.1.0 has no guard.
    writeFileSync(`${file}.key`, backup.replace(/# guarded.*\n/, ''));
    expect(await flashHall()).toContain('held another network key');
    expect(keyOnBoard()).toEqual(oldKey);
  });
});

describeOverCable('a board whose counter is years ahead of the clock', () => {
  test('is flashed, and repeats no counter even if a power cut then destroys its Storage', async () => {
    const { board, file, port } = await setUp(virtualBoard(QUICK));
    const limit = 2 ** 35;
    board.storage.write('hm.state1', stateText(9, limit));
    expect(await flash(file, 'hall', '--port', port)).toMatch(/minutes ahead.*self-test: passed/s);
    for (const name of board.storage.files.keys()) board.storage.erase(name);
    board.powerCycle();
    await flash(file, 'hall', '--port', port);
    expect((await readNodeState(await connect(board))).counterLimit).toBeGreaterThan(limit);
    expect(new CounterLeads(file).secondsOf(1)).toBe(0);
    writeFileSync(`${file}.leads`, '{"version":2}');
    await expect(flash(file, 'hall', '--port', port)).rejects.toThrow('damaged or from a newer');
  });
});

describeOverCable('a XIAO nRF52840', () => {
  async function setUpXiao(board) {
    onTestFinished(() => board.close());
    const { file, port } = await setUp(board);
    writeFileSync(
      file,
      'board: xiao-nrf52840-nrf24\nnodes: [{ id: 1, role: coordinator }, { id: 2, role: battery }]',
    );
    return { file, port };
  }

  test('is flashed though its flash was asleep, and starts once at each reset, whatever D1 is', async () => {
    const board = new VirtualXiao();
    const { file, port } = await setUpXiao(board);
    board.isFlashDown = true;
    expect(await flash(file, '2', '--port', port)).toContain('self-test: passed');
    const monitor = start('monitor', '--port', port);
    await monitor.shows(/Ctrl-C/);
    let output = '';
    board.onData((text) => (output += text));
    for (const isD1High of [true, false]) {
      board.reset({ isD1High });
      expect(board.isAdvertising).toBe(false);
      await monitor.shows(/node 2 is up/);
    }
    await monitor.stop();
    expect(output.match(/is up/g)).toHaveLength(2);
  });

  test('is probed though its flash was asleep, and its CCM is checked', async () => {
    const board = new VirtualXiao();
    const { file, port } = await setUpXiao(board);
    board.isFlashDown = true;
    const probe = start('probe', file, '2', '--port', port);
    await probe.shows(/CCM gives the known result/);
    await probe.shows(/variableBlocks: 14000/);
  });

  describeOnEspruino('on Espruino', () => {
    test('is flashed as a coordinator, and up talks to it', async () => {
      const board = new EspruinoConsole(scratchFolder(), { ...XIAO_BUILD, ...QUICK }, XIAO_HARDWARE);
      const { file, port } = await setUpXiao(board);
      expect(await flash(file, '1', '--port', port)).toContain('self-test: passed');
      const up = start('up', file, '--port', port, ...FREE_PORTS);
      await up.shows(/coordinator: connected/);
      expect(await up.stop()).toBe(0);
    });
  });
});
