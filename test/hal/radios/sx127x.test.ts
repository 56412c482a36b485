import { describe, expect, it } from 'vitest';
import { createSx127x } from '../../../hal/radios/sx1276/driver.ts';
import { createChipBench } from '../../support/chip-bench.ts';

const EU = {
  frequencyHz: 868_100_000,
  spreadingFactor: 7,
  bandwidthHz: 125_000,
  codingRate: 5,
  powerDbm: 14,
};

function started(changes = {}) {
  const bench = createChipBench();
  const radio = createSx127x(bench.bus, { ...EU, ...changes });
  const frames = [];
  const results = [];
  radio.start((frame, rssi, snr) => frames.push([[...frame], rssi, snr]));
  const send = (listenFirst) => radio.send(Uint8Array.of(1, 2, 3), listenFirst, (sent) => results.push(sent));
  return Object.assign(bench, { radio, frames, results, send });
}

describe('starting', () => {
  it('writes the register values that the datasheet gives for 868.1 MHz, SF7 and 14 dBm', () => {
    const { read } = started();
    expect([0x01, 0x06, 0x07, 0x08, 0x09, 0x1d, 0x1e, 0x26].map(read)).toEqual([
      0x85, 0xd9, 0x06, 0x66, 0xfc, 0x72, 0x74, 0x04,
    ]);
  });

  it('reaches the antenna with every modulation and power, and optimises only long symbols', () => {
    for (const bandwidthHz of [62_500, 125_000, 250_000, 500_000]) {
      for (let spreadingFactor = 7; spreadingFactor <= 12; spreadingFactor++) {
        const { antenna, read } = started({ bandwidthHz, spreadingFactor, codingRate: 8 });
        expect(antenna.tuned).toEqual({ ...EU, bandwidthHz, spreadingFactor, codingRate: 8, syncWord: 0x12 });
        expect(Boolean(read(0x26) & 8)).toBe(2 ** spreadingFactor / bandwidthHz > 0.016);
      }
    }
    for (let powerDbm = 2; powerDbm <= 20; powerDbm++) {
      expect(started({ powerDbm }).antenna.tuned.powerDbm).toBe(powerDbm);
    }
  });

  it('applies the errata for its bandwidth and band', () => {
    expect([0x31, 0x2f, 0x30].map(started().read)).toEqual([0x43, 0x40, 0]);
    expect([0x31, 0x36, 0x3a].map(started({ bandwidthHz: 500_000 }).read)).toEqual([0xc3, 2, 0x64]);
    expect(started({ bandwidthHz: 500_000, frequencyHz: 433_500_000 }).read(0x3a)).toBe(0x7f);
  });

  it.each([0, 255])('says that no chip answers when the bus reads %i', (level) => {
    const bus = { ...createChipBench().bus, transfer: () => Uint8Array.of(level, level) };
    expect(() => createSx127x(bus, EU).start(() => {})).toThrow(/No SX1276\/78 answers.*wiring/);
  });

  it('can start again in the middle of a transmission', () => {
    const bench = started();
    bench.send(false);
    bench.radio.start(() => {});
    expect([bench.antenna.mode, bench.radio.isHealthy(), bench.results]).toEqual(['receive', true, []]);
  });
});

describe('receiving', () => {
  it.each([868_100_000, 433_500_000])('reports RSSI and SNR at %i Hz', (frequencyHz) => {
    const bench = started({ frequencyHz });
    bench.hear([1], { rssiDbm: -60 });
    bench.service();
    bench.hear([2], { rssiDbm: -123, snrDb: -6 });
    bench.service();
    expect(bench.frames.map((frame) => frame[2])).toEqual([7.25, -6]);
    expect(Math.abs(bench.frames[0][1] + 60)).toBeLessThanOrEqual(1);
    expect(bench.frames[1][1]).toBe(-123);
  });

  it('follows frames round the end of the FIFO, in four transfers each', () => {
    const bench = started();
    const sent = Array.from({ length: 20 }, (_, n) => Array.from({ length: 30 }, (_, i) => n + i));
    bench.transfers = 0;
    for (const frame of sent) {
      bench.hear(frame);
      bench.service();
    }
    expect(bench.frames.map((frame) => frame[0])).toEqual(sent);
    expect(bench.transfers).toBe(4 * sent.length);
  });

  it.each([
    ['a bad CRC', [1], { intact: false }],
    ['no CRC', [1], { withoutCrc: true }],
    ['92 bytes', Array(92).fill(1), {}],
  ])('drops a frame with %s and takes the next', (_, bytes, extra) => {
    const bench = started();
    bench.hear(bytes, extra);
    bench.service();
    bench.hear([9]);
    bench.service();
    expect(bench.frames.map((frame) => frame[0])).toEqual([[9]]);
  });

  it.each(['send', 'isHealthy'])('recovers from a lost edge at the next %s', (call) => {
    const bench = started();
    bench.hear([9]);
    bench.edges = 0;
    if (call === 'send') bench.send(true);
    else expect(bench.radio.isHealthy()).toBe(true);
    bench.service();
    expect(bench.frames).toHaveLength(1);
  });
});

describe('sending', () => {
  it('detects, transmits, and listens again before it reports', () => {
    const bench = started();
    bench.send(true);
    expect(bench.antenna.mode).toBe('detect');
    bench.antenna.finish(false);
    bench.service();
    expect([bench.antenna.sent, bench.results]).toEqual([[[1, 2, 3]], []]);
    bench.antenna.finish();
    bench.service();
    expect([bench.antenna.mode, bench.results]).toEqual(['receive', [true]]);
  });

  it('gives way to a preamble, to an arriving frame and to one not yet handed over', () => {
    const bench = started();
    bench.send(true);
    bench.antenna.finish(true);
    bench.service();
    bench.antenna.locked = true;
    bench.send(true);
    bench.antenna.locked = false;
    bench.hear([9]);
    bench.send(true);
    bench.service();
    expect([bench.results, bench.antenna.sent, bench.frames.length]).toEqual([[false, false, false], [], 1]);
  });

  it('does not take a stale interrupt for the end of a transmission', () => {
    const bench = started();
    bench.hear([9]);
    bench.send(false);
    bench.service();
    expect([bench.antenna.mode, bench.results]).toEqual(['transmit', []]);
  });

  it('sleeps with DIO0 low once no frame waits, and wakes to send or listen', () => {
    const bench = started();
    bench.hear([9]);
    expect(bench.radio.sleep()).toBe(false);
    bench.service();
    expect([bench.frames.length, bench.radio.sleep()]).toEqual([1, true]);
    bench.service();
    expect([bench.antenna.mode, bench.dio0, bench.radio.isHealthy()]).toEqual(['sleep', false, true]);
    bench.radio.listen();
    expect(bench.antenna.mode).toBe('receive');
    bench.radio.sleep();
    bench.send(false);
    expect(bench.antenna.sent).toEqual([[1, 2, 3]]);
  });
});

describe('isHealthy', () => {
  it('holds during a transmission and before its interrupt is handled', () => {
    const bench = started();
    bench.send(false);
    expect(bench.radio.isHealthy()).toBe(true);
    bench.antenna.finish();
    expect(bench.radio.isHealthy()).toBe(true);
    bench.service();
    expect(bench.results).toEqual([true]);
  });

  it.each([
    ['left receive mode', (bench) => bench.write(0x01, 0x81)],
    ['lost its power setting', (bench) => bench.write(0x09, 0x4f)],
    ['been reset', ({ bus }) => [bus.setReset(false), bus.pause(1), bus.setReset(true), bus.pause(9)]],
  ])('fails when the chip has %s', (_, upset) => {
    const bench = started();
    upset(bench);
    expect(bench.radio.isHealthy()).toBe(false);
  });
});
