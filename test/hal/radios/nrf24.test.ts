import { expect, it } from 'vitest';
import { createNrf24 } from '../../../hal/radios/nrf24l01/driver.ts';
import { createNrf24Pair } from '../../support/nrf24-bench.ts';

const SETTINGS = { channel: 76, dataRateKbps: 250, powerDbm: 0 };

function started({ settings = SETTINGS, rssiDbm } = {}) {
  const { ends, sent, wait } = createNrf24Pair(rssiDbm);
  const [a, b] = ends.map((end) => {
    let onInterrupt;
    const bus = {
      transfer: (data) =>
        Uint8Array.from(end.chip.transfer(data.flatMap((part) => (part.length ? [...part] : part)))),
      setEnable: (high) => end.chip.setEnableLine(high),
      pause: (delayMs) => wait(delayMs * 1000),
      onInterrupt: (handler) => (onInterrupt = handler),
    };
    const radio = createNrf24(bus, settings);
    const [heard, results] = [[], []];
    const start = () => radio.start((frame) => heard.push([...frame]));
    const begin = (bytes) => radio.send(Uint8Array.from(bytes), true, (result) => results.push(result));
    const service = () => {
      for (; end.edges > 0; end.edges--) onInterrupt();
    };
    const send = (bytes) => {
      wait(200);
      begin(bytes);
      wait(2000);
      service();
    };
    start();
    return Object.assign(end, { bus, radio, heard, results, start, begin, service, send });
  });
  return { a, b, sent, wait };
}

it.each([250, 1000, 2000])('carries 1 to 32 bytes both ways at %i kbit/s, unacknowledged', (dataRateKbps) => {
  const { a, b, sent } = started({ settings: { ...SETTINGS, dataRateKbps } });
  const longest = Array.from({ length: 32 }, (_, index) => index);
  a.send(longest);
  b.service();
  b.send([9]);
  a.service();
  expect([b.heard, a.heard, a.results, sent.length]).toEqual([[longest], [[9]], [true], 2]);
});

it('keeps the first three frames while it is busy, and sends nothing over them', () => {
  const { a, b } = started();
  for (const byte of [1, 2, 3, 4]) a.send([byte]);
  b.begin([5]);
  b.service();
  expect([a.results, b.results]).toEqual([[true, true, true, true], [false]]);
  expect([b.heard, b.radio.isHealthy()]).toEqual([[[1], [2], [3]], true]);
});

it.each([
  [-50, false],
  [-70, true],
])('under a carrier of %i dBm, sends: %s', (rssiDbm, sends) => {
  const { a, b, wait } = started({ rssiDbm });
  a.begin(Array(32).fill(1));
  b.send([2]);
  wait(1000);
  expect(b.results).toEqual([sends]);
});

it('does not take an earlier strong frame for a busy channel', () => {
  const { a, b } = started({ rssiDbm: -50 });
  a.send([1]);
  b.service();
  b.send([2]);
  expect(b.results).toEqual([true]);
});

it('stays awake while a frame is being sent or waiting', () => {
  const { a, b, wait } = started();
  wait(200);
  a.begin([1]);
  expect(a.radio.sleep()).toBe(false);
  wait(2000);
  expect([a.radio.sleep(), b.radio.sleep()]).toEqual([false, false]);
  a.service();
  b.service();
  expect([a.radio.sleep(), b.radio.sleep(), b.heard]).toEqual([true, true, [[1]]]);
});

it('hears nothing asleep, and wakes to listen or to send', () => {
  const { a, b } = started();
  b.radio.sleep();
  expect([b.antenna.state, b.radio.isHealthy()]).toEqual(['sleep', true]);
  a.send([1]);
  b.radio.listen();
  a.radio.sleep();
  a.send([2]);
  b.service();
  expect(b.heard).toEqual([[2]]);
});

it.each([
  ['a bus that reads 0', () => 0],
  ['a bus that reads 255', () => 255],
  ['a chip without the plus', (byte) => byte & ~0x20],
])('refuses %s', (_, filter) => {
  const { bus } = started().a;
  const radio = createNrf24({ ...bus, transfer: (data) => bus.transfer(data).map(filter) }, SETTINGS);
  expect(() => radio.start(() => {})).toThrow(/No nRF24L01\+ answers/);
});

it('flushes a frame of impossible length', () => {
  const { a, b } = started();
  a.send([1]);
  const transfer = b.chip.transfer.bind(b.chip);
  b.chip.transfer = (bytes) => (bytes[0] === 0x60 ? [transfer(bytes)[0], 33] : transfer(bytes));
  b.service();
  expect([b.heard, b.radio.sleep()]).toEqual([[], true]);
});

it('recovers a lost edge, lost settings and a transmission that never ended', () => {
  const { a, b } = started();
  a.send([1]);
  b.edges = 0;
  expect(b.radio.isHealthy()).toBe(true);
  b.service();
  expect(b.heard).toEqual([[1]]);
  b.chip.loseSettings();
  expect(b.radio.isHealthy()).toBe(false);
  b.start();
  a.begin([2]);
  a.start();
  a.send([3]);
  b.service();
  expect([b.heard, a.results, b.radio.isHealthy()]).toEqual([[[1], [3]], [true, true], true]);
});

// Recorded from RadioLib 7.7.1, as register and value. docs/internals/radios.md lists the settings that differ.
it.each([
  [76, 250, 0, '054c 0626'],
  [2, 1000, -6, '0502 0604'],
  [80, 2000, -18, '0550 0608'],
  [40, 250, -12, '0528 0622'],
])(
  'agrees with RadioLib on channel %i, %i kbit/s and %i dBm',
  (channel, dataRateKbps, powerDbm, recorded) => {
    const { a } = started({ settings: { channel, dataRateKbps, powerDbm } });
    for (const entry of `${recorded} 003f 0303 0b686d9c3bd2 10686d9c3bd2`.split(' '))
      expect(Buffer.from(a.play(entry).slice(1)).toString('hex')).toBe(entry.slice(2));
    a.radio.sleep();
    expect(a.read(0)).toBe(0x7c);
  },
);
