import { bigEndian, type Level, type LevelsFor, NO_FAULT, type SensorChip } from '../model.ts';

const REGISTERS = { configuration: 0, shuntVoltage: 1, busVoltage: 2 };
const POWER_ON_CONFIGURATION = 0x399f;
const MODE_MASK = 7;
const CNVR = 2;
/** The longest time of one 12-bit sample. */
const SAMPLE_MICROS = 586;
const OVERLOAD_MILLIVOLTS = 400;

/** From a BADC or SADC field. */
const samplesOf = (field: number): number => (field & 8 ? 2 ** (field & 7) : 1);

/**
 * The shunt has -100 to 300 mV across it, and the bus 11 to 14 V. An input beyond its range is clipped with no
 * flag, as OVF is only for the chip's own arithmetic.
 */
export function createIna219Chip(level: Level, fault = NO_FAULT): SensorChip {
  const registers = [POWER_ON_CONFIGURATION, 0, 0, 0, 0, 0];
  let pointer = 0;
  let readyMicros = Infinity;

  function convert(): void {
    const configuration = registers[REGISTERS.configuration];
    const rangeMillivolts = 40 << ((configuration >> 11) & 3);
    const shuntMillivolts = fault() === 'overload' ? OVERLOAD_MILLIVOLTS : 400 * level() - 100;
    const clipped = Math.max(-rangeMillivolts, Math.min(rangeMillivolts, shuntMillivolts));
    registers[REGISTERS.shuntVoltage] = Math.round(100 * clipped);
    registers[REGISTERS.busVoltage] = (Math.round(250 * (11 + 3 * level())) << 3) | CNVR;
    readyMicros = Infinity;
  }

  return {
    write([register, high, low], nowMicros) {
      pointer = register;
      if (pointer !== REGISTERS.configuration || low === undefined) return;
      const configuration = (registers[pointer] = (high << 8) | low);
      const samples = samplesOf((configuration >> 7) & 15) + samplesOf((configuration >> 3) & 15);
      const isConverting = (configuration & MODE_MASK) % 4 !== 0;
      readyMicros = isConverting ? nowMicros + samples * SAMPLE_MICROS : Infinity;
      if (isConverting) registers[REGISTERS.busVoltage] &= ~CNVR;
    },
    read(count, nowMicros) {
      if (nowMicros >= readyMicros && fault() !== 'neverReady') convert();
      return bigEndian([registers[pointer]]).slice(0, count);
    },
  };
}

export const INA219_LEVELS: LevelsFor = { voltage: (volts) => (volts - 11) / 3 };
