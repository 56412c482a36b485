import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FROM_NODE } from '../../firmware/host-bodies.ts';
import { decodeLine, encodeLine } from '../../firmware/serial-line.ts';
import { createSleepingContext } from '../../firmware/sleep.ts';
import { SLEEP_FILE } from '../../firmware/snapshot.ts';
import { openMemory } from '../../protocols/memory.ts';
import { checksum } from '../../tools/checksum.ts';
import { HostLink } from '../../tools/host-link/host-link.ts';
import { createBench, createStorage, halOver } from '../protocols/security/bench.ts';
import { noise } from '../support/noise.ts';

const SEEDED = { seed: 1, numRuns: 1000 };
const STILL_CLOCK = { now: () => 0, after: () => 1, cancel() {} };

test('the host takes a record once from amid arbitrary bytes, however they are cut into pieces', () => {
  const reading = [FROM_NODE, 7, 5000, 0, 0, 1, 0, 9, 0, 0x0c, 0xe4];
  const line = encodeLine(checksum, [5, 1, 9000, 0, 1, reading]);
  const property = fc.property(noise, noise, fc.integer({ min: 1, max: 80 }), (before, after, size) => {
    const host = new HostLink(() => {}, STILL_CLOCK);
    const messages = [];
    host.on('message', (message) => message.type === 'log' || messages.push(message));
    host.start();
    const text = `${before}\n${line}\r\n${after}\n`;
    for (let at = 0; at < text.length; at += size) host.receive(text.slice(at, at + size));
    expect(messages).toMatchObject([
      { type: 'connected' },
      { type: 'reading', node: 7, supplyMillivolts: 3300 },
    ]);
  });
  fc.assert(property, SEEDED);
});

test('the coordinator ignores arbitrary and damaged lines, and answers the next good one', () => {
  const { hal, context } = createBench().board(1).bootFirmware();
  const written = [];
  hal.serial.writeLine = (line) => written.push(decodeLine(checksum, line));
  let session = 0;
  const property = fc.property(noise, fc.nat(30), (bytes, at) => {
    const greeting = encodeLine(checksum, [++session, 0, 0, 0]);
    const damaged = greeting.slice(0, at) + bytes + greeting.slice(at + bytes.length);
    fc.pre(!damaged.endsWith(greeting));
    written.length = 0;
    hal.receiveLine(bytes);
    hal.receiveLine(damaged);
    expect(written).toEqual([]);
    hal.receiveLine(greeting);
    expect(written.at(-1)[1]).toBe(session);
  });
  fc.assert(property, SEEDED);
  expect(context.counters.errors).toBe(0);
});

test('a node that wakes to a snapshot of arbitrary bytes starts afresh', () => {
  const property = fc.property(noise, (bytes) => {
    const hal = {
      ...halOver(createStorage(), { wakeCause: 'timer', systemMicros: () => 0 }),
      clock: STILL_CLOCK,
    };
    expect(hal.power.hasSlept).toBe(true);
    hal.storage.write(SLEEP_FILE, bytes);
    const node = createSleepingContext(hal, {}, openMemory(hal));
    expect(node.hasSlept).toBeFalsy();
    expect(node.keep(() => ({}))).toBeUndefined();
  });
  fc.assert(property, SEEDED);
});
