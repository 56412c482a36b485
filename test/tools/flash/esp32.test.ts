import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { nodeSettings } from '../../../tools/build/settings-files.ts';
import { outputsOffFiles } from '../../../tools/build/outputs-off.ts';
import { Repl } from '../../../tools/flash/repl.ts';
import { wake } from '../../../tools/flash/wake.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import {
  boardOfFirstRelease,
  networkFile,
  put,
  putUntilCut,
  running,
  skipWaits,
  through,
  tinyImage,
  usedBoard,
  virtualBoard,
} from './bench.ts';

skipWaits();

const C3 = { build: 'ESP32C3_IDF4' };
const radiosOff = (board) => [...board.storage.files.keys()].filter((name) => name.startsWith('nvs.'));
const wakeUp = (board) =>
  wake(
    new Repl(board),
    tinyImage('new').board,
    async () => false,
    () => {},
  );

test.each([[[]], [['Wifi']], [['BLE']]])(
  'with %j off at first, the wireless consoles are closed before the key is written, and at every boot',
  async (off) => {
    const board = virtualBoard();
    for (const name of off) board.storage.write(`nvs.${name}`, 'off');
    board.storage.write('.wificfg', '{"mode":1,"ssid":"home"}');
    board.powerCycle();
    const exposed = new Set();
    board.onData(
      () => board.storage.read('hm.settings') && board.wirelessConsoles.forEach((name) => exposed.add(name)),
    );
    await put(board, tinyImage('new'));
    board.powerCycle();
    expect(await running(board)).toBe('new/new');
    expect([[...exposed], radiosOff(board)]).toEqual([[], ['nvs.BLE']]);
  },
);

test('a board with both radios off is put right without opening a console, wherever the upload is cut', async () => {
  for (let cutAt = 0, isCut = true; isCut; cutAt += 2) {
    const board = boardOfFirstRelease({ version: '2v30' });
    isCut = await putUntilCut(board, tinyImage('new', C3), cutAt);
    board.powerCycle();
    expect(board.wirelessConsoles).toEqual([]);
    if (!isCut) expect([await running(board), radiosOff(board)]).toEqual(['new/new', ['nvs.BLE']]);
  }
});

test('a boot loop is recognised, and the way back keeps Storage', async () => {
  const board = boardOfFirstRelease({ board: 'ESP32' });
  await expect(wakeUp(board)).rejects.toThrow(
    /crashes at every boot.*--chip esp32 erase_region 0x9000 0x3000/s,
  );
  for (const name of radiosOff(board)) board.storage.erase(name);
  await wakeUp(board);
  await put(board, tinyImage('new'));
  expect(board.wirelessConsoles).toEqual([]);
});

test('a supply that dips is not mistaken for a missing Espruino', async () => {
  const board = virtualBoard();
  const dipping = through(board, () => (board.emit('data', 'Brownout detector was triggered\r\n'), ''));
  await expect(wakeUp(dipping)).rejects.toThrow('supply dips');
});

test('memory is compared as it will be once the radios are set', async () => {
  const image = (options) => ({ ...tinyImage('new', options), memory: { blocks: 2000, cure: '' } });
  await put(virtualBoard({ blocks: 2000 }), image({}));
  const board = boardOfFirstRelease({ blocks: 1999 });
  await expect(put(board, image(C3))).rejects.toThrow('this board has 1999');
  expect(await running(board)).toBe('old/old');
});

test('a refused node that had woken from sleep starts afresh, not from its snapshot', async () => {
  const board = await usedBoard();
  board.hasWokenFromSleep = true;
  await expect(put(board, { ...tinyImage('new', { key: 2 }), guardedKeyPath: 'a.key' })).rejects.toThrow(
    '--rekey',
  );
  expect([await running(board), board.hasWokenFromSleep]).toEqual(['old/old', false]);
});

test('outputs are off all through an upload, and on a board that it leaves without firmware', async () => {
  const file = networkFile();
  writeFileSync(
    file,
    `nodes:
  - { id: 1, role: coordinator }
  - id: 2
    role: fixed
    sensors: [{ type: contact, pin: 13 }]
    outputs: [{ type: relay, name: fan, pin: 25, atPowerOn: on }, { type: relay, name: pump, pin: 32, inverted: true }]
`,
  );
  const network = loadNetwork(file);
  const settings = nodeSettings(network, network.nodes[1], new Uint8Array(16));
  const plain = tinyImage('new', { build: 'ESP32S3_IDF4' });
  const image = {
    ...plain,
    settingsFiles: () => ({ ...plain.settingsFiles(), ...outputsOffFiles(settings) }),
  };
  const board = boardOfFirstRelease({ board: 'ESP32S3_IDF4' }, { devices: settings.devices });
  Object.assign(board.pins, { 25: 0, 32: 1 });
  const levels = new Set();
  board.onData(() => levels.add([13, 25, 32].map((pin) => board.pins[pin]).join()));
  expect(await putUntilCut(board, image, 60)).toBe(true);
  board.powerCycle();
  expect(await running(board)).toBeNull();
  await put(board, image);
  expect([...levels]).toEqual(['1,0,1']);
});
