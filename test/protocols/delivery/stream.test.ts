import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMockClock } from '../../../hal/mock/clock.ts';
import { readUint16 } from '../../../protocols/bytes.ts';
import {
  admit,
  CLOSED,
  createLedger,
  DUPLICATE,
  hasGap,
  receiptFor,
  refusalOf,
} from '../../../protocols/delivery/ledger.ts';
import { createOutbox } from '../../../protocols/delivery/outbox.ts';
import { RECORD_HEADER_BYTES } from '../../../protocols/delivery/record.ts';
import { BOOTS, EPOCH, OUTBOX } from '../../../protocols/memory.ts';
import { Scheduler } from '../../../tools/sim/scheduler.ts';
import { HOUR, SECOND } from '../../support/mesh.ts';

const SEEDED = { seed: 1, numRuns: 200 };
const nearWrap = (limit) => fc.oneof(fc.nat(limit - 1), fc.integer({ min: limit - 20, max: limit - 1 }));
const record = (epoch, sequence, held) => new Uint8Array([0, epoch, sequence >> 8, sequence, held]);

test('the ledger agrees with a set of unbounded numbers', () => {
  const step = fc.record({
    ahead: fc.oneof(fc.nat(3), fc.nat(3), fc.nat(600)),
    back: fc.nat(254),
    held: fc.nat(254),
  });
  const property = fc.property(
    nearWrap(0x10000),
    fc.array(step, { maxLength: 80, size: 'max' }),
    (start, steps) => {
      const row = createLedger(1)(2);
      const settled = new Set([start]);
      let newest = start;
      let next = start + 1;
      admit(row, record(0, start, 0));
      for (const { ahead, back, held } of steps) {
        newest += ahead;
        const sequence = Math.max(start, newest - (back % 2 ? back : back % 5));
        let expected = settled.has(sequence) ? DUPLICATE : 0;
        if (!settled.has(sequence))
          for (; next < sequence - held; next++) expected += settled.has(next) ? 0 : (settled.add(next), 1);
        settled.add(sequence);
        while (settled.has(next)) next++;
        expect(admit(row, record(0, sequence, held))).toBe(expected);
        expect(readUint16(receiptFor(row), 2)).toBe(next & 0xffff);
        expect(hasGap(row)).toBe(Math.max(...settled) > next);
      }
    },
  );
  fc.assert(property, SEEDED);
});

test('epochs wrap, and an earlier one stays closed', () => {
  const row = createLedger(1)(2);
  for (const epoch of [254, 255, 0, 1]) {
    expect(admit(row, record(epoch, 7, 0))).toBe(0);
    expect(admit(row, record(epoch, 7, 0))).toBe(DUPLICATE);
    expect(admit(row, record(epoch - 1, 8, 0))).toBe(CLOSED);
  }
});

test('a full ledger refuses newcomers and keeps its rows', () => {
  const rowOf = createLedger(2);
  admit(rowOf(9), record(1, 5, 0));
  expect(admit(rowOf(3), record(1, 5, 0))).toBe(0);
  expect(rowOf(4)).toBeUndefined();
  expect(admit(rowOf(9), record(1, 5, 0))).toBe(DUPLICATE);
});

/** An outbox and a ledger, with the messages between them in the test's hands. Records carry 0, 1, 2... */
function createStream(row, { start, epoch, capacity, boots = 2 }) {
  const scheduler = new Scheduler();
  const clock = createMockClock(
    () => scheduler.nowMicros,
    (delayMicros, handler) => {
      const event = scheduler.after(delayMicros, handler);
      return () => scheduler.cancel(event);
    },
  );
  const stream = { inFlight: [], handed: [], lost: 0, added: 0 };
  const outbox = createOutbox(
    {
      hal: { clock, random: { below: (limit) => start % limit } },
      memory: { values: { [BOOTS]: boots, [EPOCH]: epoch, [OUTBOX]: 0 }, save() {} },
      settings: { coordinator: 1 },
      keep() {},
      keepTables() {},
    },
    { exchangeMs: () => 100 },
    {
      send: (_, message, __, onLeft) => (
        stream.inFlight.push(() => arrive(message)),
        !!clock.after(0, onLeft)
      ),
    },
    capacity,
  );
  function arrive(message) {
    const lost = admit(row, message);
    if (lost >= 0) {
      stream.lost += lost;
      stream.handed.push(readUint16(message, RECORD_HEADER_BYTES));
    }
    const receipt = new Uint8Array(lost === CLOSED ? refusalOf(row, message) : receiptFor(row));
    stream.inFlight.push(() => outbox.onReceipt(receipt));
  }
  stream.run = (ms) => scheduler.runUntil(scheduler.nowMicros + ms * 1000);
  stream.add = () => outbox.add(0, [stream.added >> 8, stream.added++]);
  stream.drain = () => {
    for (let quiet = 0; quiet < 3; quiet++) {
      for (stream.run(HOUR); stream.inFlight.length; stream.run(SECOND)) stream.inFlight.shift()();
    }
  };
  return stream;
}

const boards = fc.record({
  start: nearWrap(0x10000),
  epoch: nearWrap(256),
  capacity: fc.constantFrom(3, 20, 255),
});
const moves = fc.array(
  fc.tuple(fc.constantFrom('add', 'add', 'deliver', 'lose', 'repeat', 'wait'), fc.nat(9)),
  {
    maxLength: 200,
    size: 'max',
  },
);

test('under loss, reordering and repeats each record is handed over once, or counted as lost', () => {
  const property = fc.property(boards, moves, (board, steps) => {
    const stream = createStream(createLedger(1)(2), board);
    stream.add();
    stream.drain();
    for (const [move, pick] of steps) {
      const at = pick % stream.inFlight.length;
      if (move === 'add') stream.add();
      else if (move === 'wait') stream.run(pick * SECOND);
      else if (move === 'repeat') stream.inFlight[at]?.();
      else if (move === 'lose') stream.inFlight.splice(at, 1);
      else stream.inFlight.splice(at, 1)[0]?.();
    }
    stream.drain();
    expect(new Set(stream.handed).size).toBe(stream.handed.length);
    expect(stream.handed.length + stream.lost).toBe(stream.added);
    for (let kept = Math.max(0, stream.added - board.capacity); kept < stream.added; kept++)
      expect(stream.handed).toContain(kept);
  });
  fc.assert(property, SEEDED);
});

test("a new board's records all arrive, whichever epoch its predecessor left", () => {
  const property = fc.property(boards, fc.nat(0xffff), (old, start) => {
    const row = createLedger(1)(2);
    const successor = { start, epoch: 0, boots: 1, capacity: 20 };
    // One draw in 256 repeats the epoch: docs/internals/delivery.md says what follows.
    fc.pre(start % 256 !== (old.epoch + 1) % 256);
    for (const board of [old, successor]) {
      const stream = createStream(row, board);
      for (let count = 0; count < 3; count++) stream.add();
      stream.drain();
      expect([stream.handed.sort(), stream.lost]).toEqual([[0, 1, 2], 0]);
    }
  });
  fc.assert(property, SEEDED);
});
