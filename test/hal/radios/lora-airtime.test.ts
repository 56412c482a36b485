import { expect, test } from 'vitest';
import { loraAirtimeMicros, loraSymbolMicros, needsLowDataRate } from '../../../hal/radios/lora/airtime.ts';

const lora = (spreadingFactor, bandwidthHz = 125_000, codingRate = 5) => ({
  frequencyHz: 869_525_000,
  powerDbm: 14,
  spreadingFactor,
  bandwidthHz,
  codingRate,
});

test('20 bytes at SF7, 125 kHz and 4/5 take 56.576 ms', () => {
  expect(loraSymbolMicros(lora(7))).toBe(1024);
  expect(loraAirtimeMicros(lora(7), 20)).toBe(56_576);
});

test('low data rate optimisation begins at 16 ms a symbol', () => {
  const cases = [
    lora(10),
    lora(11),
    lora(11, 250_000),
    lora(12, 250_000),
    lora(12, 500_000),
    lora(10, 62_500),
  ];
  expect(cases.map(needsLowDataRate)).toEqual([false, true, false, true, false, true]);
});

test("the shortened formula equals Semtech's in full, for every setting and length", () => {
  for (let sf = 7; sf <= 12; sf++)
    for (const bandwidth of [62_500, 125_000, 250_000, 500_000])
      for (let cr = 1; cr <= 4; cr++)
        for (let bytes = 0; bytes <= 64; bytes++) {
          const symbol = 2 ** sf / bandwidth;
          const de = symbol >= 0.016 ? 1 : 0;
          const payload =
            8 + Math.max(Math.ceil((8 * bytes - 4 * sf + 28 + 16) / (4 * (sf - 2 * de))) * (cr + 4), 0);
          expect(loraAirtimeMicros(lora(sf, bandwidth, cr + 4), bytes)).toBe(
            Math.round((8 + 4.25 + payload) * symbol * 1e6),
          );
        }
});
