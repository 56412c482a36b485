import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { boardImage } from '../../../tools/flash/image.ts';
import { boot } from '../../../tools/flash/self-test.ts';
import { upload } from '../../../tools/flash/upload.ts';
import { Store } from '../../../tools/gateway/database/store.ts';
import { loadOrCreateKey } from '../../../tools/network/key-file.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { FREE_PORTS, startHearthmesh } from '../../support/cli.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { airSource } from '../../support/virtual-console-air.ts';
import { describeOverCable, plugIn } from '../../support/virtual-console-cable.ts';
import { EspruinoConsole } from '../../support/virtual-console-espruino.ts';
import { scratchFolder } from '../network/helpers.ts';
import { connect } from './bench.ts';

const NETWORK = `name: home
radio: { chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7 }
nodes:
  - { id: 1, name: study, role: coordinator }
  - { id: 2, name: hall, role: fixed, reportEvery: 2s, sensors: [{ type: custom, file: tally.ts, values: [{ name: tally }] }] }
`;
/** Numbers the readings, so that a missing one shows. */
const TALLY = `export default function tally() {
  let count = 0;
  return { read: () => [++count] };
}
`;

/** Fills Storage with erased files until Espruino compacts it, as often as the file `compactions` says. */
const WEAR = `(function () {
  var S = realRequire('Storage'), fs = realRequire('fs'), done = 0, watch = setWatch;
  function wear() {
    if (!fs.statSync('compactions') || done >= fs.readFileSync('compactions')) return;
    do {
      var trashBytes = S.getStats().trashBytes;
      S.write('wear', 'x', 0, 30000);
      S.erase('wear');
    } while (S.getStats().trashBytes > trashBytes);
    print('compacted ' + ++done);
  }
  global.setWatch = function (handler) { watch(handler); setInterval(wear, 100); };
})();`;

async function flashedTwice(folder, image, name) {
  const home = join(folder, name);
  mkdirSync(home);
  const board = new EspruinoConsole(home, { version: '2v30' }, airSource(join(folder, 'air'), name) + WEAR);
  onTestFinished(() => board.close());
  let output = '';
  board.onData((text) => (output += text));
  for (let count = 0; count < 2; count++) {
    const repl = await connect(board);
    await upload(repl, image);
    expect(await boot(repl)).toEqual({ passed: true, complaints: [] });
  }
  return {
    console: board,
    output: () => output,
    /** Of the file's header, in which an erased file's name is blanked. */
    codeAddress: () => readFileSync(join(home, 'espruino.flash')).indexOf('hm.code\0'),
    async compact(count) {
      writeFileSync(join(home, 'compactions'), `${count}`);
      await vi.waitFor(() => expect(output).toContain(`compacted ${count}`));
    },
  };
}

describeOverCable('two boards that were flashed twice', () =>
  describeOnEspruino('on Espruino', () => {
    test('run through three compactions with their code in place, and up stores every reading', async () => {
      const folder = scratchFolder();
      const file = join(folder, 'home.yaml');
      writeFileSync(file, NETWORK);
      writeFileSync(join(folder, 'tally.ts'), TALLY);
      const network = loadNetwork(file);
      const keys = loadOrCreateKey(file);
      const images = [];
      for (const node of network.nodes) images.push(await boardImage(network, node, keys));
      const boards = await Promise.all(
        network.nodes.map(({ name }, index) => flashedTwice(folder, images[index], name)),
      );
      const addresses = boards.map((board) => board.codeAddress());
      expect(Math.min(...addresses)).toBeGreaterThan(0);

      const port = join(folder, 'tty');
      await plugIn(boards[0].console, port);
      const up = startHearthmesh(['up', file, '--port', port, ...FREE_PORTS]);
      let log = '';
      for (const stream of [up.stdout, up.stderr]) stream.on('data', (text) => (log += text));
      await vi.waitFor(() => expect(log).toContain('coordinator: connected'));
      writeFileSync(join(folder, 'air'), '');
      const store = new Store(`${file}.data`);
      store.open('read');
      onTestFinished(() => store.close());
      const stored = () =>
        parse([...store.readings.csvRows({ key: 'custom_tally' })].join(''), { columns: true })
          .map((row) => Number(row.value))
          .sort((a, b) => a - b);
      const storesMore = async () => {
        const before = stored().length;
        await vi.waitFor(
          () => {
            for (const board of boards)
              expect(board.output().match(/.*(Uncaught|Error).*/)?.[0]).toBeUndefined();
            expect(stored().length).toBeGreaterThan(before);
            expect(stored()).toEqual(stored().map((_, index) => index + 1));
          },
          { interval: 200 },
        );
      };

      await storesMore();
      for (let count = 1; count <= 3; count++) {
        await Promise.all(boards.map((board) => board.compact(count)));
        await storesMore();
      }
      await storesMore();
      expect(boards.map((board) => board.codeAddress())).toEqual(addresses);
    });
  }),
);
