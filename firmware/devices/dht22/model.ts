import {
  bigEndian,
  celsius,
  type Edge,
  humidityPercent,
  type Level,
  NO_FAULT,
  type PinChip,
} from '../model.ts';

const START_SIGNAL_MICROS = { shortest: 800, longest: 20_000 };
const REST_MICROS = 2_000_000;
const RESPONSE_MICROS = { delay: 30, low: 80, high: 80 };
const BIT_MICROS = { low: 50, zero: 26, one: 70 };
const LOST_BIT = 20;

/** It sends what it measured after the request before, and zeros the first time. It ignores a request that is too soon. */
export function createDht22Chip(level: Level, fault = NO_FAULT): PinChip {
  let fellAtMicros = -Infinity;
  let restsUntilMicros = 0;
  let data = [0, 0, 0, 0];

  function measure(): number[] {
    const tenths = Math.round(10 * celsius(level, fault));
    return bigEndian([Math.round(10 * humidityPercent(level)), tenths < 0 ? 0x8000 - tenths : tenths]);
  }

  function answer(nowMicros: number): Edge[] {
    const checksum = data.reduce((sum, byte) => sum + byte) + Number(fault() === 'badChecksum');
    const highsMicros = [...data, checksum & 255].flatMap((byte) =>
      [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => ((byte >> bit) & 1 ? BIT_MICROS.one : BIT_MICROS.zero)),
    );
    const pulses = [
      [RESPONSE_MICROS.low, RESPONSE_MICROS.high],
      ...[...highsMicros, 0].map((highMicros) => [BIT_MICROS.low, highMicros]),
    ];
    let atMicros = nowMicros + RESPONSE_MICROS.delay;
    return pulses.flatMap(([lowMicros, highMicros], index) => {
      // It only ever pulls the line low.
      const edges = [
        { atMicros, high: false },
        { atMicros: atMicros + lowMicros, high: undefined },
      ];
      atMicros += lowMicros + highMicros;
      return fault() === 'lostEdges' && index === LOST_BIT ? [] : edges;
    });
  }

  return {
    startUpMicros: 1_000_000,
    onDriven(high, nowMicros) {
      const lowMicros = nowMicros - fellAtMicros;
      fellAtMicros = high === false ? nowMicros : -Infinity;
      const isRequest = lowMicros >= START_SIGNAL_MICROS.shortest && lowMicros <= START_SIGNAL_MICROS.longest;
      if (!isRequest || nowMicros < restsUntilMicros) return [];
      restsUntilMicros = nowMicros + REST_MICROS;
      const edges = answer(nowMicros);
      data = measure();
      return edges;
    },
  };
}
