import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { BOARDS } from '../../../hal/boards/index.ts';
import { probe } from '../../../tools/probe/probe.ts';
import { flash, TimedBoard, TRUTH } from './timed-board.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Gives the findings or the error, and what was said. */
async function run(board, name = 'esp32-rfm95', options = {}) {
  const said = [];
  let result;
  const signal = new AbortController().signal;
  const say = (text) => said.push(text);
  const resetBoard = async () => (board.powerCycle(), true);
  void probe(board, { profile: BOARDS[name], sleepSeconds: 10, signal, resetBoard, say, ...options }).then(
    (findings) => (result = findings),
    (error) => (result = { error }),
  );
  while (!result) await vi.advanceTimersByTimeAsync(100);
  return { ...result, said: said.join('\n') };
}

const OTHER = {
  blocks: 4095,
  loopMs: 27,
  timerDelayMs: 6,
  interruptDelayMs: 0.3,
  bootMs: 1900,
  clockError: -0.04,
};

test.each([
  ['esp32-rfm95', TRUTH],
  ['heltec-v3', OTHER],
  ['esp32c3-nrf24', TRUTH],
  ['esp32-nrf24', OTHER],
])('a flashed %s gives its true figures, and is left as it was', async (name, truth) => {
  const board = new TimedBoard(name, truth);
  board.usbReturnsMs = 2500;
  const files = flash(board, name);
  const { figures, aes, radio, error } = await run(board, name);
  expect([error, aes?.outcome, radio?.outcome]).toEqual([undefined, 'passed', 'passed']);
  expect(figures.variableBlocks.value).toBe(truth.blocks);
  expect(figures.referenceLoop.value).toBeCloseTo(truth.loopMs, 2);
  expect(figures.timerDelay.value).toBeCloseTo(truth.timerDelayMs, 1);
  expect(figures.interruptDelay.value).toBeCloseTo(truth.interruptDelayMs, 1);
  expect(figures.bootTime.value).toBeCloseTo(truth.bootMs, 0);
  expect(figures.clockError.value).toBeCloseTo(Math.abs(truth.clockError), 3);
  expect(figures.clockError.remark).toContain(truth.clockError < 0 ? 'fast' : 'slow');

  expect([board.storage.files, board.storage.compactions]).toEqual([files, 0]);
  expect(board.firmwareBoots).toEqual([0]);
  const { sck, mosi, cs, reset, ce } = BOARDS[name].wiring.radioPins;
  expect(board.driven).toEqual(new Set([sck, mosi, cs, reset ?? ce]));
  expect(board.transmitted).toBe(ce ? 30 : 0);
});

test.each([
  ['esp32-rfm95', { hasChip: false }, 'no SX1276'],
  ['esp32-sx1262', { hasChip: false }, 'no SX1262'],
  ['esp32-nrf24', { hasChip: false }, 'no nRF24L01+'],
  ['esp32-rfm95', { isIrqWired: false }, 'do not reach D26'],
])('%s with %o fails, and gives no interrupt delay', async (name, fault, text) => {
  const { radio, figures } = await run(Object.assign(new TimedBoard(name), fault), name, { sleepSeconds: 0 });
  expect(radio).toEqual({ outcome: 'failed', detail: expect.stringContaining(text) });
  expect(figures.interruptDelay).toHaveProperty('missing');
  expect(figures.timerDelay).toHaveProperty('value');
});

test.each([
  [[], true],
  [['BLE'], false],
  [['Wifi'], true],
])('with %j off, whether the blocks are said to change at a flash is %s', async (drivers, changes) => {
  const board = new TimedBoard();
  for (const driver of drivers) board.storage.write(`nvs.${driver}`, 'off');
  const { figures } = await run(board, 'esp32-rfm95', { sleepSeconds: 0 });
  expect(figures.variableBlocks.remark.includes('probe again')).toBe(changes);
});

test('an SX1262 with a crystal where the profile has a TCXO fails', async () => {
  const board = new TimedBoard('esp32-sx1262', TRUTH, { radioModule: { tcxoMillivolts: 0 } });
  expect((await run(board, 'esp32-sx1262', { sleepSeconds: 0 })).radio.detail).toContain('"tcxo"');
});

test('no pin is driven on a node that was flashed with other pins, or on another processor', async () => {
  const board = new TimedBoard();
  flash(board);
  expect((await run(board, 'heltec-v2', { sleepSeconds: 0 })).radio.outcome).toBe('not checked');
  expect((await run(board, 'esp32c3-rfm95')).error.message).toContain('ESP32C3_IDF4');
  expect([board.driven.size, board.firmwareBoots]).toEqual([0, [0, 0]]);
});

test.each([
  ['AES=undefined', 'without it'],
  ['(e=>{AES.encrypt=(m,k)=>e(m,k,{mode:"ECB"})})(AES.encrypt)', 'in CBC mode'],
])('AES fails after %s', async (code, text) => {
  const board = new TimedBoard();
  board.storage.write('.boot1', code);
  const { aes } = await run(board, 'esp32-rfm95', { sleepSeconds: 0 });
  expect(aes).toEqual({ outcome: 'failed', detail: expect.stringContaining(text) });
});

test.each([
  [
    'too full',
    ({ storage }) => {
      storage.write('log', 'x'.repeat(storage.getStats().freeBytes - 300));
      storage.erase('log');
    },
  ],
  ['did not go to sleep', (board) => (board.storage.write = () => false)],
  ['not heard after', (board) => (board.usbReturnsMs = 6000)],
  ['not heard after', (board) => (board.onSleep = () => board.powerCycle())],
  ['did not run on', (board) => (board.keepsTimeInSleep = false)],
])('the sleep gives no figures (%s), and does no harm', async (text, spoil) => {
  const board = new TimedBoard();
  const files = flash(board);
  spoil(board);
  const { figures } = await run(board);
  const missing = { missing: expect.stringContaining(text) };
  expect([figures.bootTime, figures.clockError]).toEqual([missing, missing]);
  expect([board.storage.files, board.storage.compactions, board.firmwareBoots]).toEqual([files, 0, [0]]);
});

test('a boot file of the user is kept, and the wake stays hidden if ours is interrupted', async () => {
  const board = new TimedBoard();
  board.storage.write('.bootPowerOn', 'if(ESP32.getWakeupCause())E.reboot=()=>{throw "interrupted"}');
  board.storage.write('.boot0', '// mine');
  const files = flash(board);
  await run(board);
  expect([board.storage.files, board.firmwareBoots]).toEqual([files, [0]]);
});

test('a node that goes back to sleep just after it answers is caught again', async () => {
  const board = new TimedBoard();
  flash(board);
  board.once('data', () => (board.isAsleep = true));
  const { radio, said } = await run(board, 'esp32-rfm95', { sleepSeconds: 0 });
  expect([radio.outcome, said]).toEqual(['passed', expect.stringContaining('Resetting')]);
});

/** Calls `cut` once the host has written this many times. Gives the count so far. */
function afterWrites(board, count, cut) {
  const write = board.write.bind(board);
  let writes = 0;
  board.write = (text) => (write(text), ++writes === count && cut());
  return () => writes;
}

test.each(['Ctrl-C', 'a pulled cable'])('after %s at any point the firmware runs afresh', async (cause) => {
  const whole = new TimedBoard();
  const writes = afterWrites(whole, 0, () => {});
  await run(whole, 'esp32-rfm95', { sleepSeconds: 1 });
  // Every line of the start and of the end, where the sleep is, and some between.
  const counts = Array.from({ length: writes() }, (_, index) => index + 1).filter(
    (count) => count > 1 && (count < 5 || count > writes() - 6 || count % 25 === 0),
  );
  for (const count of counts) {
    const board = new TimedBoard();
    const files = flash(board);
    const controller = new AbortController();
    afterWrites(board, count, () => (cause === 'Ctrl-C' ? controller.abort() : (board.write = () => {})));
    await run(board, 'esp32-rfm95', {
      sleepSeconds: 1,
      signal: controller.signal,
      resetBoard: async () => false,
    });
    await vi.advanceTimersByTimeAsync(190_000);
    expect([count, board.storage.files, board.firmwareBoots]).toEqual([count, files, [0]]);
  }
});
