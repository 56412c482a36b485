import { expect, test } from 'vitest';
import { FROM_NODE, READY, SEND_COMMAND } from '../../../firmware/host-bodies.ts';
import { decodeLine, encodeLine } from '../../../firmware/serial-line.ts';
import { checksum } from '../../../tools/checksum.ts';
import { HostLink } from '../../../tools/host-link/host-link.ts';
import { refusal } from '../network/helpers.ts';

const NOW_MS = 50_000;
/** Supply 3300 mV, then -2 and a failed sensor, taken 4 s before the coordinator's time of 9000. */
const READING = [FROM_NODE, 7, 5000, 0, 0, 1, 0, 9, 0, 0x0c, 0xe4, 0xff, 0xfe, 0x80, 0];

function startHost(rows = []) {
  const [written, messages] = [[], []];
  const timers = new Set();
  let last = 0;
  const clock = {
    now: () => NOW_MS,
    after: () => (timers.add(++last), last),
    cancel: (timer) => timers.delete(timer),
  };
  const host = new HostLink((text) => written.push(decodeLine(checksum, text)), clock);
  host.on('message', (message) => messages.push(message));
  host.start(rows);
  const line = (session, ...rest) => `${encodeLine(checksum, [session, written[0][0], 9000, ...rest])}\r\n`;
  return { host, written, messages, line, timers };
}

test('reads a line that comes a character at a time, behind noise', () => {
  const { host, messages, line } = startHost();
  for (const character of `\x06>${line(1, 0, 1, READING)}`) host.receive(character);
  expect(messages).toEqual([
    { type: 'connected' },
    {
      type: 'reading',
      node: 7,
      id: 0x10009,
      takenAtMs: NOW_MS - 4000,
      supplyMillivolts: 3300,
      values: [-2, null],
    },
  ]);
});

test('a record whose listener throws is not acknowledged, and is taken when it comes again', () => {
  const { host, written, messages, line } = startHost();
  host.receive(line(1, 0));
  host.prependOnceListener('message', () => {
    throw new Error('disk full');
  });
  expect(() => host.receive(line(1, 0, 1, READING))).toThrow('disk full');
  expect(written.at(-1)[3]).toBe(0);
  host.receive(line(1, 0, 1, READING).repeat(2));
  expect(written.at(-1)[3]).toBe(1);
  expect(messages.map(({ type }) => type)).toEqual(['connected', 'reading']);
});

test('a coordinator that restarts is not sent a command again whose id is unknown', () => {
  const { host, written, line } = startHost();
  const statuses = [];
  const ping = () => host.command(7, { type: 'ping' }, ({ status }) => statuses.push(status));
  ping();
  host.receive(line(1, 1));
  ping();
  ping();
  const [kind, inDoubt] = written.at(-1)[5];
  expect(kind).toBe(SEND_COMMAND);
  const before = written.length;
  host.receive(line(2, 0) + line(2, 2));
  expect(statuses).toEqual(['notSent']);
  const bodies = written.slice(before).flatMap((sent) => sent[5]?.slice(0, 2).join() ?? []);
  expect(new Set(bodies)).toEqual(new Set([`${READY}`, `${SEND_COMMAND},${inDoubt + 1}`]));
});

test('a host that starts from stored rows knows a record again', () => {
  const first = startHost();
  const rows = [];
  first.host.on('message', (_, row) => row && rows.push(row));
  first.host.receive(first.line(1, 0, 1, READING));
  const { host, messages, line } = startHost(rows);
  host.receive(line(1, 0, 1, READING));
  expect(messages.map(({ type }) => type)).toEqual(['connected', 'repeat']);
  expect(refusal(() => startHost([{ node: 7, words: [1] }]))).toContain('node 7');
});

test('stopping ends each command once and leaves no timer', () => {
  const { host, line, timers } = startHost();
  const statuses = [];
  host.receive(line(1, 1));
  for (const node of [7, 7, 8]) host.command(node, { type: 'ping' }, ({ status }) => statuses.push(status));
  host.stop();
  host.receive(line(2, 0));
  expect(statuses).toEqual(['unconfirmed', 'notSent', 'notSent']);
  expect(timers.size).toBe(0);
});

test.each([
  [255, { type: 'ping' }, 'A node id'],
  [7, { type: 'setOutput', channel: 0, value: 1 }, 'A channel'],
  [7, { type: 'setOutput', channel: 1, value: -1 }, "An output's value"],
  [7, { type: 'setInterval', seconds: 0.5 }, 'A report interval'],
])('refuses %i %j', (node, command, part) => {
  expect(refusal(() => startHost().host.command(node, command, () => {}))).toContain(part);
});
