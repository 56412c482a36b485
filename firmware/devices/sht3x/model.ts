import { celsius, humidityPercent, type Level, NO_FAULT, type SensorChip } from '../model.ts';
import { sensirionCrc } from '../sensirion-crc.ts';

export function createSht3xChip(level: Level, fault = NO_FAULT): SensorChip {
  let readyMicros = Infinity;
  return {
    write([command], nowMicros) {
      if (command === 0x24) readyMicros = nowMicros + 15_000;
    },
    read(_count, nowMicros) {
      if (nowMicros < readyMicros) return undefined;
      readyMicros = Infinity;
      const words = [(celsius(level, fault) + 45) / 175, humidityPercent(level) / 100].map((share) =>
        Math.round(share * 0xffff),
      );
      return words.flatMap((word) => [word >> 8, word & 255, sensirionCrc(word)]);
    },
  };
}
