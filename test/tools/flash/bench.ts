import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, onTestFinished, vi } from 'vitest';
import { toCheckedText } from '../../../protocols/checked-text.ts';
import { checksum } from '../../../tools/checksum.ts';
import { Repl } from '../../../tools/flash/repl.ts';
import { upload } from '../../../tools/flash/upload.ts';
import { describeOnEspruino } from '../../support/espruino.ts';
import { VirtualConsole } from '../../support/virtual-console.ts';
import { EspruinoConsole } from '../../support/virtual-console-espruino.ts';
import { scratchFolder } from '../network/helpers.ts';

export function networkFile() {
  const path = join(scratchFolder(), 'home.yaml');
  writeFileSync(
    path,
    `name: home
protocol: psr
radio: { chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7 }
nodes:
  - { id: 1, name: study, role: coordinator }
  - { id: 2, name: hall, role: fixed }
`,
  );
  return path;
}

function closedAfterTest(board) {
  onTestFinished(() => board.close());
  return board;
}

export const virtualBoard = (hardware = {}) => closedAfterTest(new VirtualConsole(hardware));

/** Runs a suite against the virtual board and, if there is one, the real interpreter. */
export function describeOnBothBoards(suite: (newBoard, isVirtual: boolean) => void) {
  describe('on a virtual board', () => suite(virtualBoard, true));
  describeOnEspruino('on Espruino', () =>
    suite((hardware) => closedAfterTest(new EspruinoConsole(scratchFolder(), hardware)), false),
  );
}

/** A node's state with this generation and counter limit, after 7 boots and a command from node 1. */
export const stateText = (generation, limit, version = 1) =>
  toCheckedText(checksum, [version, generation, limit, 7, 3, 0, 0, 0, { 1: [999, 1] }, 0]);

/** A short program that says which code and which settings it has, so that a mix shows. */
export function tinyImage(name, { id = 2, key = 1, floor = 5000, bytes = 1500, build = 'ESP32' } = {}) {
  return {
    board: { title: 'test board', espruinoBoards: [build] },
    code: `/*${name.repeat(bytes / name.length)}*/global.ran="${name}/"+require("Storage").readJSON("hm.settings").name`,
    settingsFiles: () => ({
      'hm.settings': JSON.stringify({ name, id, key: Array(16).fill(key) }),
      'hm.floor': toCheckedText(checksum, [1, floor]),
    }),
  };
}

export async function connect(console) {
  const repl = new Repl(console);
  if (!(await repl.knock(10_000))) throw new Error('no prompt');
  return repl;
}

export const put = async (console, image) => upload(await connect(console), image);

/** Makes the file's tests skip every wait. */
export function skipWaits() {
  beforeEach(
    () =>
      void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }).setTimerTickMode('nextTimerAsync'),
  );
  afterEach(() => void vi.useRealTimers());
}

export const LIMIT = 4000;
export const running = async (board) => (await connect(board)).run('return global.ran');

/** The board as seen through a connection that passes each write through `change`. */
export const through = (board, change) => ({
  write: (text) => board.write(change(text)),
  onData: (listener) => board.onData(listener),
});

/** A board that was flashed, and whose firmware has run. */
export async function usedBoard(hardware = {}) {
  const board = virtualBoard(hardware);
  await put(board, tinyImage('old'));
  board.storage.write('hm.state0', stateText(8, LIMIT - 16));
  board.storage.write('hm.state1', stateText(9, LIMIT));
  board.storage.erase('hm.floor');
  board.storage.write('hm.sleep', 'snapshot');
  board.powerCycle();
  return board;
}

/** A C3 as version 0.1.0 left it: both radios off, and the code behind the state. */
export function boardOfFirstRelease(hardware = {}, settings = {}) {
  const board = virtualBoard({ board: 'ESP32C3_IDF4', ...hardware });
  const files = {
    'nvs.Wifi': 'off',
    'nvs.BLE': 'off',
    'hm.state1': stateText(9, LIMIT),
    'hm.code': tinyImage('old').code,
    'hm.settings': JSON.stringify({ name: 'old', id: 2, key: Array(16).fill(1), ...settings }),
    '.bootcde': 'eval(require("Storage").read("hm.code"))',
  };
  for (const [name, text] of Object.entries(files)) board.storage.write(name, text);
  board.powerCycle();
  return board;
}

/** Uploads, but pulls the cable in or before the line that acts with this number. Gives whether it came to that. */
export function putUntilCut(board, image, cutAt: number) {
  let halves = 0;
  const cable = through(board, (text) => {
    if (text.includes('$ha(') || (halves += 2) <= cutAt) return text;
    if (cutAt % 2) board.write(text.slice(0, text.length >> 1));
    throw new Error('pulled');
  });
  return put(cable, image).then(
    () => false,
    (error) => error.message === 'pulled' || Promise.reject(error),
  );
}
