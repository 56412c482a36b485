import { celsius, type Level, littleEndian, NO_FAULT, type SensorChip } from '../model.ts';

/** The calibration of Bosch's worked example for temperature and pressure, and a typical one for humidity. */
export const BME280_CALIBRATION = {
  first: [
    ...littleEndian([27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000]),
    0,
    75,
  ],
  second: [...littleEndian([362]), 0, 0x13, 0x29, 0x03, 30],
};

export function createBme280Chip(level: Level, fault = NO_FAULT, isBmp280 = false): SensorChip {
  const registers = new Uint8Array(256);
  let pointer = 0;
  let readyMicros = Infinity;
  registers.set([0x80, 0, 0, 0x80, 0, 0, 0x80, 0], 0xf7);

  function loadIdentity(): void {
    const stored = (byte: number): number =>
      fault() === 'zeroCalibration' ? 0 : fault() === 'erasedCalibration' ? 255 : byte;
    registers.set(BME280_CALIBRATION.first.map(stored), 0x88);
    if (!isBmp280) registers.set(BME280_CALIBRATION.second.map(stored), 0xe1);
    registers[0xd0] = isBmp280 || fault() === 'bmp280' ? 0x58 : 0x60;
  }

  function measure(): void {
    const samples = [410_000 + 8000 * level(), 519_888 + 3190 * (celsius(level, fault) - 25.08)].map(
      Math.round,
    );
    if (fault() === 'skippedPressure') samples[0] = 0x80000;
    registers.set(
      samples.flatMap((sample) => [sample >> 12, sample >> 4, sample << 4]),
      0xf7,
    );
    const measuresHumidity = registers[0xf2] & 7 && fault() !== 'skippedHumidity';
    const humidity = measuresHumidity ? Math.round(34_000 - 9000 * level()) : 0x8000;
    registers.set([humidity >> 8, humidity], 0xfd);
    readyMicros = Infinity;
  }

  return {
    startUpMicros: 2000,
    write(bytes, nowMicros) {
      for (let at = 0; at < bytes.length; at += 2) {
        pointer = bytes[at];
        if (at + 1 < bytes.length) registers[pointer] = bytes[at + 1];
        if (pointer === 0xf4 && bytes[at + 1] & 3) readyMicros = nowMicros + 9300;
      }
    },
    read(count, nowMicros) {
      loadIdentity();
      if (nowMicros >= readyMicros) measure();
      return [...registers.subarray(pointer, pointer + count)];
    },
  };
}
