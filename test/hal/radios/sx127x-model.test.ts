import { expect, it } from 'vitest';
import { ChipObjection } from '../../../hal/radios/model.ts';
import { createChipBench } from '../../support/chip-bench.ts';

function inLoraStandby() {
  const bench = createChipBench();
  bench.write(0x01, 0x80);
  bench.write(0x01, 0x81);
  return bench;
}

// prettier-ignore
it.each([
  [/FIFO access while asleep/, [0x01, 0x80], [0x00, 1]],
  [/FIFO write in rxContinuous/, [0x01, 0x85], [0x00, 1]],
  [/LongRangeMode changed outside sleep/, [0x01, 0x01]],
  [/RegFrfMsb changed in tx/, [0x01, 0x83], [0x06, 0xd9]],
  [/RegModemConfig2 changed in rxContinuous/, [0x01, 0x85], [0x1e, 0x80]],
  [/LowDataRateOptimize/, [0x1e, 0xb4], [0x01, 0x83]],
  [/outside the chip's bands/, [0x06, 0xa0], [0x01, 0x85]],
  [/bandwidth code/, [0x1d, 0xa2], [0x01, 0x85]],
  [/coding rate/, [0x1d, 0x70], [0x01, 0x85]],
  [/factor 6 needs/, [0x1e, 0x60], [0x01, 0x85]],
  [/RegPayloadLength 0/, [0x22, 0], [0x01, 0x83]],
  [/FSK is not modelled/, [0x01, 0x80], [0x01, 0x00], [0x01, 0x03]],
  [/during image calibration/, [0x01, 0x80], [0x01, 0x01], [0x3b, 0x42], [0x01, 0x00]],
])('objects: %s', (reason, ...writes) => {
  const bench = inLoraStandby();
  const last = writes.pop();
  for (const write of writes) bench.write(...write);
  expect(() => bench.write(...last)).toThrow(reason);
});

it('needs a reset pulse of 100 µs and 5 ms after it', () => {
  const bench = inLoraStandby();
  bench.chip.setResetLine(false);
  expect(() => bench.read(0x42)).toThrow(ChipObjection);
  expect(() => bench.chip.setResetLine(true)).toThrow(/shorter/);
  bench.nowMicros += 100;
  bench.chip.setResetLine(true);
  bench.nowMicros += 4999;
  expect(() => bench.read(0x42)).toThrow(/within 5 ms/);
  bench.nowMicros += 1;
  expect([0x01, 0x42].map(bench.read)).toEqual([0x09, 0x12]);
});

it('does not let writes in FSK mode reach the LoRa page', () => {
  const bench = createChipBench();
  bench.write(0x1d, 0x92);
  bench.write(0x01, 0x80);
  expect(bench.read(0x1d)).toBe(0x72);
});

it('empties the FIFO in sleep, and charges for each burst', () => {
  const bench = inLoraStandby();
  bench.write(0x00, 7, 8);
  bench.write(0x01, 0x80);
  bench.write(0x01, 0x81);
  bench.write(0x0d, 0);
  expect(bench.chip.transfer([0, 0, 0])).toEqual([0, 0, 0]);
  expect(bench.charged).toEqual(['writeFrame', 'readFrame']);
});

it('drives DIO0 from the mapped, unmasked flag until it is cleared', () => {
  const bench = inLoraStandby();
  bench.write(0x01, 0x85);
  bench.write(0x11, 0x40);
  bench.hear([1]);
  expect([bench.dio0, bench.read(0x12)]).toEqual([false, 0x10]);
  bench.write(0x11, 0);
  bench.hear([1]);
  bench.hear([1]);
  expect([bench.dio0, bench.edges, bench.read(0x17)]).toEqual([true, 1, 3]);
  bench.write(0x12, 0x40);
  expect([bench.dio0, bench.read(0x12)]).toEqual([false, 0x10]);
});

it('ends a single reception in standby, with a frame or a timeout', () => {
  const bench = inLoraStandby();
  bench.write(0x01, 0x86);
  bench.hear([1]);
  expect([0x01, 0x12].map(bench.read)).toEqual([0x81, 0x50]);
  bench.write(0x12, 0xff);
  bench.write(0x01, 0x86);
  bench.nowMicros += 101 * 1024;
  expect([0x01, 0x12].map(bench.read)).toEqual([0x81, 0x80]);
});
