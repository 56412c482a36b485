import { celsius, crc8, humidityPercent, type Level, NO_FAULT, type SensorChip } from '../model.ts';

const INITIALIZATION_MICROS = 10_000;
/** The datasheet says 80 ms, and ESPHome has seen over 90. */
const MEASUREMENT_MICROS = 95_000;
const STATUS = { idle: 0x10, busy: 0x80, calibrated: 0x08 };

/** It starts without its calibration, ignores commands while it is busy, and meanwhile gives its last values. */
export function createAht20Chip(level: Level, fault = NO_FAULT): SensorChip {
  let isCalibrated = false;
  let isMeasuring = false;
  let busyUntilMicros = 0;
  let data = [0, 0, 0, 0, 0];

  function measure(): number[] {
    const [humidity, temperature] = [
      fault() === 'skippedHumidity' ? 0 : humidityPercent(level) / 100,
      (celsius(level, fault) + 50) / 200,
    ].map((share) => Math.round(share * 2 ** 20));
    const shared = (humidity << 4) | (temperature >> 16);
    return [humidity >> 12, humidity >> 4, shared, temperature >> 8, temperature].map((byte) => byte & 255);
  }

  return {
    startUpMicros: 100_000,
    write(bytes, nowMicros) {
      if (nowMicros < busyUntilMicros) return;
      const command = Buffer.from(bytes).toString('hex');
      if (command === 'be0800') {
        isCalibrated = true;
        busyUntilMicros = nowMicros + INITIALIZATION_MICROS;
      } else if (command === 'ac3300') {
        isMeasuring = true;
        busyUntilMicros = nowMicros + MEASUREMENT_MICROS;
      }
    },
    read(count, nowMicros) {
      const isBusy = nowMicros < busyUntilMicros || fault() === 'neverReady';
      if (isMeasuring && !isBusy) [data, isMeasuring] = [measure(), false];
      const hasCalibration = isCalibrated && fault() !== 'zeroCalibration';
      const bytes = [
        STATUS.idle | (isBusy ? STATUS.busy : 0) | (hasCalibration ? STATUS.calibrated : 0),
        ...data,
      ];
      return [...bytes, crc8(bytes) ^ Number(fault() === 'badChecksum')].slice(0, count);
    },
  };
}
