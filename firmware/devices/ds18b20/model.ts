import { celsius, type Level, littleEndian, NO_FAULT, type SensorChip } from '../model.ts';
import { oneWireCrc } from './driver.ts';

const FAILED_CONVERSION = 0x07ff;

/** It is given only the command that follows its selection. */
export function createDs18b20Chip(level: Level, fault = NO_FAULT): SensorChip {
  let readyMicros = Infinity;
  let hasConverted = false;
  return {
    write([command], nowMicros) {
      hasConverted ||= nowMicros >= readyMicros;
      if (command === 0x44) readyMicros = nowMicros + 750_000;
    },
    read() {
      const converted =
        fault() === 'failedConversion' ? FAILED_CONVERSION : Math.round(16 * celsius(level, fault));
      const sixteenths = hasConverted ? converted : 0x0550;
      // A DS18S20 rounds to half degrees, and its count says how far that is from the truth.
      const halves = Math.round(sixteenths / 8);
      const [word, configuration, countRemain] =
        fault() === 'ds18s20'
          ? [halves, 0xff, 16 * (halves >> 1) + 12 - sixteenths]
          : [sixteenths, 0x7f, hasConverted ? 16 - (sixteenths & 15) : 0x0c];
      const pad = [...littleEndian([word]), 0x4b, 0x46, configuration, 0xff, countRemain, 0x10];
      return [...pad, oneWireCrc(pad)];
    },
  };
}
