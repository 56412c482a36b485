import { expect, it } from 'vitest';
import { createNrf24Pair } from '../../support/nrf24-bench.ts';

const STATUS = 0x07;
const OBSERVE_TX = 0x08;
const FIFO_STATUS = 0x17;

// Recorded from Espruino's NRF24L01P module, with 4-byte payloads and a millisecond for each call.
const init = (own, peer) =>
  `- 2b00000000${own} 2a00000000${peer} 3000000000${peer} 3104 3204 3304 3404 3504 3604 200b . 245f . +`;
const send = (payload) => `2730 - 200a e1 a0${payload} +`;
const LISTEN = '- 200b + 2730';
const GET_DATA = '6100000000';

function initialised(receiverAddress = '02') {
  const pair = createNrf24Pair();
  const [a, b] = pair.ends;
  a.play(init('01', '02'));
  b.play(init(receiverAddress, '01'));
  const poll = (times) => a.play(Array(times).fill('. 0700').join(' '))[1];
  return { ...pair, a, b, poll };
}

it("exchanges acknowledged packets with the calls of Espruino's module", () => {
  const { a, b, poll, sent } = initialised();
  a.play(send('01020304'));
  expect([poll(1), b.read(STATUS), b.read(FIFO_STATUS)]).toEqual([0x2e, 0x42, 0x10]);
  expect(b.play(GET_DATA).slice(1)).toEqual([1, 2, 3, 4]);
  expect([b.play('2740 0700')[1], b.read(FIFO_STATUS)]).toEqual([0x0e, 0x11]);
  a.play(LISTEN);
  expect(b.play(`${send('05060708')} . 0700`)[1]).toBe(0x2e);
  expect(a.play(GET_DATA).slice(1)).toEqual([5, 6, 7, 8]);
  expect(sent).toEqual([[1, 1, 2, 3, 4], [2], [2, 5, 6, 7, 8], [1]]);
});

it.each([
  ['another address', '03', '01020304', '+'],
  ['another width', '02', '010203', '+'],
  ['another CRC', '02', '01020304', '- 200f +'],
])('gives up after 15 retries to %s, and keeps the packet', (_, address, payload, change) => {
  const { a, b, poll, sent } = initialised(address);
  b.play(change);
  a.play(send(payload));
  expect([poll(60), sent.length, a.read(OBSERVE_TX), a.read(FIFO_STATUS)]).toEqual([0x1e, 16, 0x1f, 0x01]);
  expect(b.read(STATUS)).toBe(0x0e);
});

it('acknowledges a repeat without storing it again', () => {
  const { a, b, poll } = initialised();
  a.isDeaf = true;
  a.play(`${send('01020304')} .`);
  a.isDeaf = false;
  expect([poll(3), a.read(OBSERVE_TX)]).toEqual([0x2e, 1]);
  b.play(GET_DATA);
  expect(b.read(FIFO_STATUS)).toBe(0x11);
});

it('does not acknowledge what a full FIFO cannot take', () => {
  const { a, b, poll } = initialised();
  const statuses = [1, 2, 3, 4].map(() => a.play(send('01020304')) && poll(60));
  expect([statuses, b.read(FIFO_STATUS)]).toEqual([[0x2e, 0x2e, 0x2e, 0x1e], 0x12]);
});

it.each([
  [/within 1\.5 ms/, '200b . +'],
  [/in receive mode/, '200b . . + 2510'],
  [/no such channel/, '257e'],
  [/1 to 32 bytes/, `a0${'00'.repeat(33)}`],
  [/FIFO is full/, 'a001 a001 a001 a001'],
  [/not modelled/, 'a801'],
])('objects: %s', (reason, script) => {
  expect(() => createNrf24Pair().ends[0].play(script)).toThrow(reason);
});
