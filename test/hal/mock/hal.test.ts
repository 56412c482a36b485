import { createCipheriv } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMockCipher } from '../../../hal/mock/cipher.ts';
import { createRig, frameOf, link } from '../../tools/sim/rig.ts';

describe('the radio', () => {
  /** Node 1 sends at once; node 2 runs `firmware` with its radio listening. */
  function pair(firmware, sendTimesMs = [100]) {
    const rig = createRig([link(1, 2, -70), link(2, 1)]);
    const log = [];
    rig.addBoard(1, ({ radio, clock }) => {
      radio.start((frame) => log.push(`1 heard ${frame[0]}`));
      sendTimesMs.forEach((ms, index) =>
        clock.after(ms, () => radio.send(frameOf(index + 1), false, () => {})),
      );
    });
    rig.addBoard(2, (hal, board) => {
      hal.radio.start((frame, rssiDbm) => log.push(`2 heard ${frame[0]} at ${rssiDbm}`));
      firmware(hal, board, () => hal.radio.send(frameOf(9), true, (sent) => log.push(`sent ${sent}`)));
    });
    rig.runUntil(10_000);
    return log;
  }

  test('sends on a clear channel, and listens again afterwards', () => {
    const log = pair(({ clock }, _, send) => clock.after(0, send), [500]);
    expect(log.sort()).toEqual(['1 heard 9', '2 heard 1 at -70', 'sent true']);
  });

  test('holds back while a frame is arriving, and still receives it', () => {
    expect(pair(({ clock }, _, send) => clock.after(150, send))).toEqual(['sent false', '2 heard 1 at -70']);
  });

  test('holds back when detection finds a preamble', () => {
    const log = pair(({ clock, radio }, _, send) => {
      radio.sleep();
      clock.after(105, send);
    });
    expect(log).toEqual(['sent false']);
  });

  test('keeps one frame for a busy processor, and holds back until that is handed over', () => {
    const log = pair(
      ({ clock }, board, send) => {
        clock.after(0, () => {
          while (board.uptimeMicros() < 1e6) board.charge('readFrame');
        });
        clock.after(50, send);
      },
      [100, 300],
    );
    expect(log).toEqual(['sent false', '2 heard 2 at -70']);
  });

  test('hears nothing between sleep and listen', () => {
    const log = pair(
      ({ clock, radio }) => {
        radio.sleep();
        clock.after(250, radio.listen);
      },
      [100, 300],
    );
    expect(log).toEqual(['2 heard 2 at -70']);
  });

  test('start abandons a send', () => {
    const log = pair(({ clock, radio }, _, send) => {
      send();
      clock.after(20, () => radio.start(() => {}));
    }, []);
    expect(log).toEqual([]);
  });

  test('refuses what breaks its contract', () => {
    expect(() => pair((_, __, send) => [send(), send()])).toThrow('before its last frame was done');
    expect(() => pair(({ radio }) => radio.send(new Uint8Array(92), false, () => {}))).toThrow(
      '1 to 91 bytes',
    );
  });
});

test('the cipher gives what a fresh AES would, whatever came before, and charges each call', () => {
  let calls = 0;
  const cipher = createMockCipher({ charge: () => calls++ });
  const key = new Uint8Array(16);
  const blocks = fc
    .constantFrom(16, 32, 48)
    .chain((length) => fc.uint8Array({ minLength: length, maxLength: length }));
  fc.assert(
    fc.property(fc.nat(6), fc.constantFrom('ecb', 'cbc'), blocks, (keyByte, mode, input) => {
      key[15] = keyByte;
      const before = input.slice();
      const fresh = createCipheriv(`aes-128-${mode}`, key, mode === 'cbc' ? new Uint8Array(16) : null);
      expect(new Uint8Array(cipher[mode](key, input))).toEqual(new Uint8Array(fresh.update(before)));
      expect(input).toEqual(before);
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(calls).toBe(300);
  expect(() => cipher.cbc(key, new Uint8Array(17))).toThrow('whole blocks');
});

test('a handler that throws goes to onError and the node runs on; without one it surfaces', () => {
  const log = [];
  function run(catching) {
    const rig = createRig();
    rig.addBoard(1, ({ system, clock }) => {
      if (catching) system.onError((error) => log.push(error.message));
      clock.after(10, () => {
        throw new Error('oops');
      });
      clock.cancel(clock.after(15, () => log.push('cancelled')));
      clock.after(20, () => log.push('alive'));
    });
    rig.runUntil(2000);
  }
  run(true);
  expect(log).toEqual(['oops', 'alive']);
  expect(() => run(false)).toThrow('oops');
});

test('a watched pin reports a level once it has held', () => {
  const rig = createRig();
  const levels = [];
  const { board } = rig.addBoard(1, ({ pins }) => {
    pins.mode(4, 'input_pullup');
    pins.watch(4, 50, (high) => levels.push(high));
  });
  const changes = [
    [2000, false],
    [2010, true],
    [3000, false],
    [3010, true],
    [3020, false],
    [4000, undefined],
  ];
  for (const [ms, level] of changes) {
    rig.runUntil(ms);
    board.gpio.drive(4, level);
  }
  rig.runUntil(5000);
  expect(levels).toEqual([false, true]);
});

test.each([
  ['a press that is still held is reported late', [2010], [false]],
  ['a press that is over is lost, as in Espruino', [2010, 2100], []],
  ['a press that finds the timer overdue is reported', [2010, 2100, 2200, 2210], [false, true]],
])('while the processor is busy, %s', (_, edgesMs, expected) => {
  const rig = createRig();
  const levels = [];
  const { board } = rig.addBoard(1, ({ pins }) => {
    pins.mode(4, 'input_pullup');
    pins.watch(4, 50, (high) => levels.push(high));
  });
  rig.runUntil(2000);
  board.run(0, () => {
    for (let ms = 0; ms < 500; ms++) board.charge('busyWait');
  });
  edgesMs.forEach((ms, index) => {
    rig.runUntil(ms);
    board.gpio.drive(4, index % 2 === 1);
  });
  rig.runUntil(5000);
  expect(levels).toEqual(expected);
});

test('lines from the host are lost while the board boots', () => {
  const rig = createRig();
  const { board, seen } = rig.addBoard(1, ({ serial, system }) =>
    serial.onLine((line) => serial.writeLine(system.checksum(line).toString(16))),
  );
  board.sendLine('early');
  rig.runUntil(2000);
  board.sendLine('123456789');
  rig.runUntil(3000);
  expect(seen.serial.map(([, text]) => text)).toEqual(['cbf43926\r\n']);
});

test('the battery reads as the board models it, with a dither of 16 steps; a sensor is no reading', () => {
  const rig = createRig();
  const read = [];
  let level;
  const { seen } = rig.addBoard(1, ({ battery, adc }) => {
    level = adc.read(34);
    for (let i = 0; i < 17; i++) read.push(battery.millivolts());
  });
  rig.runUntil(2000);
  expect(read).toEqual(seen.supply);
  expect([new Set(read).size, read[16]]).toEqual([16, read[0]]);
  expect(Math.abs(level - 0.5)).toBeLessThan(0.5);
});
