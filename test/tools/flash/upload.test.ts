import { expect, test, vi } from 'vitest';
import { toCheckedText } from '../../../protocols/checked-text.ts';
import { checksum } from '../../../tools/checksum.ts';
import { crc32 } from '../../../tools/flash/crc32.ts';
import { Repl } from '../../../tools/flash/repl.ts';
import { wake } from '../../../tools/flash/wake.ts';
import {
  LIMIT,
  put,
  putUntilCut,
  running,
  skipWaits,
  stateText,
  through,
  tinyImage,
  usedBoard,
  virtualBoard,
} from './bench.ts';

skipWaits();

const states = (board) => [0, 1].map((copy) => board.storage.read(`hm.state${copy}`));
const values = (board) => states(board).map((text) => JSON.parse(text.slice(10)));
const GENERATION = 1;
const remembered = (board) => values(board).map((state) => state.toSpliced(GENERATION, 1));

/** Replaces the files that firmware does, and compacts. Gives whether the code and its loader stayed in place. */
function survivesCompaction({ storage }) {
  const addresses = () => ['hm.code', '.bootcde'].map((name) => storage.addressOf(name)).join();
  const before = addresses();
  for (const name of ['hm.floor', 'hm.sleep', 'hm.state0', 'hm.state1']) {
    const text = storage.read(name);
    storage.erase(name);
    if (text) storage.write(name, text);
  }
  storage.compact();
  return addresses() === before;
}

test("the portable checksum is zlib's", () => {
  const bytes = String.fromCharCode(...Array(256).keys());
  expect(crc32(bytes)).toBe(checksum(bytes));
});

test('a cut in or before any line that acts leaves the old node, the new one or none, and the counter', async () => {
  const image = tinyImage('new', { id: 3 });
  const outcomes = new Set();
  for (let cutAt = 0, isCut = true; isCut; cutAt++) {
    const board = await usedBoard({ version: '2v30' });
    isCut = await putUntilCut(board, image, cutAt);
    // A board with a battery keeps the half line; one without restarts.
    if (cutAt % 2 === 0) board.powerCycle();
    const outcome = await running(board);
    outcomes.add(outcome);
    if (outcome) expect(survivesCompaction(board)).toBe(true);
    expect(Math.max(...values(board).map((state) => state[2]))).toBe(LIMIT);
    await put(board, image);
    board.powerCycle();
    expect(survivesCompaction(board)).toBe(true);
    expect(await running(board)).toBe('new/new');
    expect(values(board).map((state) => state.slice(2, 4))).toEqual([
      [LIMIT, 0],
      [LIMIT, 0],
    ]);
  }
  expect(outcomes).toEqual(new Set(['old/old', null, 'new/new']));
});

test('the same node keeps its state; another id or key keeps only the counter', async () => {
  const same = await usedBoard();
  const [, newest] = remembered(same);
  await put(same, tinyImage('new'));
  // Values that the release did not have are added.
  expect(remembered(same)).toEqual(Array(2).fill([...newest, {}, 0, 0, 0, 0, 0, 0]));
  expect(same.storage.read('hm.sleep')).toBeUndefined();
  for (const change of [{ id: 3 }, { key: 2 }]) {
    const board = await usedBoard();
    await put(board, tinyImage('new', change));
    expect(remembered(board)).toEqual(Array(2).fill([1, LIMIT, 0, 0, 0, 0, 0, {}, 0, {}, 0, 0, 0, 0, 0, 0]));
  }
});

test('2v29 gets 64 bytes at a time, any byte survives, and nothing is echoed', async () => {
  const board = virtualBoard();
  board.burstBytes = 64;
  let output = '';
  board.onData((text) => (output += text));
  const image = tinyImage('new', { key: 173 });
  image.code = `/*${String.fromCharCode(...Array(256).keys())}*/${image.code}`;
  await put(board, image);
  expect(board.storage.read('hm.code')).toBe(image.code);
  expect(output).not.toContain('173,173');
});

test('damaged lines and lost answers are repeated', async () => {
  const board = virtualBoard({ version: '2v30' });
  let lines = 0;
  let results = 0;
  const noisy = through(board, (text) => (++lines % 23 ? text : text.replace(/\w(?=.*"\)\n)/, '#')));
  noisy.onData = (listener) =>
    board.onData((text) => (text.includes('~hf=') && ++results % 3 === 0) || listener(text));
  await put(noisy, tinyImage('new', { bytes: 6000 }));
  board.powerCycle();
  expect(await running(board)).toBe('new/new');
});

test('flash that reads back wrong is never booted', async () => {
  const board = await usedBoard();
  const write = board.storage.write.bind(board.storage);
  board.storage.write = (name, data, ...rest) => write(name, data.replace('newnew', 'newnex'), ...rest);
  await expect(put(board, tinyImage('new'))).rejects.toThrow('hm.code reads back');
  board.powerCycle();
  expect(await running(board)).toBeNull();
});

test('the watchdog is fed, and foreign boot code goes', async () => {
  const board = virtualBoard();
  board.storage.write('.bootrst', 'global.ran="foreign"');
  board.powerCycle();
  board.needsFeeding = true;
  await put(board, tinyImage('new'));
  expect(board.needsFeeding).toBe(false);
  expect([...board.storage.files.keys()].join()).toBe(
    '.wificfg,nvs.BLE,hm.code,hm.settings,.bootcde,hm.pad,hm.floor',
  );
});

test.each([
  [{ board: 'PUCKJS' }, /PUCKJS.*correct the node's "board"/],
  [{ version: '2v28.90' }, /too old.*Download/s],
  [
    { board: 'ESP32_IDF4', hasAes: false },
    /without AES.*build for ESP32\..*write_flash.*espruino_esp32.bin/s,
  ],
  [{ blocks: 1900 }, /needs about 2000 variable blocks.*about 1900 without Bluetooth. Cure/],
  [{ hasAes: false }, /without AES/],
  [{ storageBytes: 2000 }, /bytes of Storage.*keep hm.state0/],
  [{ state: stateText(1, 1, 2) }, /newer Hearthmesh/],
  [{ state: stateText(1, 1e6) }, /minutes ahead/],
])('%o is refused, and the board runs on', async (hardware, message) => {
  const board = virtualBoard(hardware);
  board.storage.write('.bootcde', 'global.ran="old"');
  board.storage.write('hm.state1', hardware.state ?? stateText(1, 1));
  board.powerCycle();
  const before = new Map(board.storage.files);
  const image = { ...tinyImage('new'), memory: { blocks: 2000, cure: 'Cure.' } };
  await expect(put(board, image)).rejects.toThrow(message);
  expect(board.storage.files).toEqual(before);
  expect(await running(board)).toBe('old');
});

test('nothing is written until the clock has passed the counter', async () => {
  const board = await usedBoard({ storageBytes: 8000 });
  const before = [board.storage.files, board.storage.compactions];
  let meanwhile;
  setTimeout(() => (meanwhile = [board.storage.files, board.storage.compactions]), 29_000);
  await put(board, tinyImage('big', { bytes: 5100, floor: LIMIT - 30 * 32 }));
  expect(meanwhile).toEqual(before);
  expect(values(board).map((state) => state[2])).toEqual([LIMIT, LIMIT]);
});

test('whatever the length of the code, a later compaction rewrites none of its pages', async () => {
  const board = await usedBoard({ version: '2v30' });
  const unpadded = board.storage.read('hm.pad').length + 32;
  // From a gap that takes the smallest file, through none, to one of nearly a page.
  for (const gap of [36, 32, 4, 0, -4]) {
    const image = tinyImage('new');
    await put(board, { ...image, code: image.code + ' '.repeat(unpadded - gap) });
    expect(board.storage.files.has('hm.pad')).toBe(gap !== 0);
    expect(survivesCompaction(board)).toBe(true);
    expect(board.storage.rewrittenFrom).toBe(gap >= 36 || gap === 0 ? 4096 : 8192);
  }
});

test.each([
  [30_000, true],
  [33_000, false],
])('%i bytes of code stay in place in the 40 KB of a Puck.js (padded: %s)', async (bytes, isPadded) => {
  const board = await usedBoard({ version: '2v30', storageBytes: 40_960 });
  for (const name of ['one', 'two']) await put(board, tinyImage(name, { bytes }));
  expect([survivesCompaction(board), board.storage.files.has('hm.pad')]).toEqual([true, isPadded]);
});

test('a sleeping board is reset, or the user is asked to; a silent one gets instructions', async () => {
  const board = virtualBoard();
  const { board: expected } = tinyImage('new');
  const said = [];
  const reset = vi.fn(async () => (board.powerCycle(), true));
  const noLines = async () => false;
  await wake(new Repl(board), expected, reset, (text) => said.push(text));
  expect(reset).not.toHaveBeenCalled();
  board.isAsleep = true;
  await wake(new Repl(board), expected, reset, (text) => said.push(text));
  expect(said).toEqual([expect.stringContaining('Resetting')]);
  board.isAsleep = true;
  await wake(new Repl(board), expected, noLines, (text) => text.includes('Press') && board.powerCycle());
  board.isAsleep = true;
  await expect(wake(new Repl(board), expected, noLines, () => {})).rejects.toThrow(
    /esptool --chip esp32 write_flash/,
  );
});

test('a board that was updated by radio is judged by the settings that it runs, and loses its slots', async () => {
  const board = await usedBoard();
  const files = {
    'hm.code1': 'global.ran="by radio"',
    'hm.settings2': JSON.stringify({ id: 2, key: Array(16).fill(2) }),
    'hm.image1': toCheckedText(checksum, [1, 1, [1, 2, '']]),
    'hm.inbox': 'half a package',
  };
  for (const [name, text] of Object.entries(files)) board.storage.write(name, text);
  const [, newest] = remembered(board);
  const guarded = (key) => ({ ...tinyImage('new', { key }), guardedKeyPath: 'home.key' });
  await expect(put(board, guarded(1))).rejects.toThrow('another network key');

  // As after `revoke`, which this board has missed.
  await put(board, { ...guarded(3), ownKeys: [3, 2].map((byte) => Array(16).fill(byte)) });
  expect(Object.keys(files).filter((name) => board.storage.read(name))).toEqual([]);
  expect(remembered(board)[0].slice(0, newest.length)).toEqual(newest);
  board.powerCycle();
  expect(await running(board)).toBe('new/new');
});
