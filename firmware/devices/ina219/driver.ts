import type { DeviceDriver } from '../../firmware.ts';

const CONFIGURATION = 0x00;
const SHUNT_VOLTAGE = 0x01;
const BUS_VOLTAGE = 0x02;
const BRNG_32_V = 0x2000;
const PG_320_MV = 0x1800;
const BADC_64_SAMPLES = 0x0700;
const SADC_64_SAMPLES = 0x0070;
const MODE_POWER_DOWN = 0;
const MODE_BOTH_TRIGGERED = 3;
const RANGES = BRNG_32_V | PG_320_MV | BADC_64_SAMPLES | SADC_64_SAMPLES;
/** Twice 34 ms, and a tenth for a slow clock. */
export const MEASUREMENT_MS = 76;
/** The bus voltage stands above these flags. */
const CNVR = 2;
const OVF = 1;
const FLAG_BITS = 3;
const BUS_STEP_VOLTS = 0.004;
const BUS_FULL_SCALE = 8000;
const SHUNT_STEP_VOLTS = 0.00001;
const SHUNT_FULL_SCALE = 32000;

/** Amperes, watts and volts. The chip's own arithmetic is not used, as it rounds and gives power no sign. */
export const createIna219: DeviceDriver = (hal, settings) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);

  function setMode(mode: number): void {
    exchange([CONFIGURATION, RANGES >> 8, (RANGES & 0xff) | mode], 0);
  }

  function readRegister(register: number): number {
    const bytes = exchange([register], 2);
    return (bytes[0] << 8) | bytes[1];
  }

  return {
    prepare() {
      setMode(MODE_BOTH_TRIGGERED);
      return MEASUREMENT_MS;
    },
    read() {
      const bus = readRegister(BUS_VOLTAGE);
      const shuntSteps = (readRegister(SHUNT_VOLTAGE) << 16) >> 16;
      // There is no checksum. This shows a stuck bus, and a chip that has lost power.
      const configuration = readRegister(CONFIGURATION);
      setMode(MODE_POWER_DOWN);
      if (configuration !== (RANGES | MODE_BOTH_TRIGGERED)) throw new Error('INA219: lost its settings');
      if (!(bus & CNVR)) throw new Error('INA219: no measurement');
      const busSteps = bus >> FLAG_BITS;
      const volts = busSteps < BUS_FULL_SCALE ? busSteps * BUS_STEP_VOLTS : NaN;
      const hasOverflowed = bus & OVF || Math.abs(shuntSteps) >= SHUNT_FULL_SCALE;
      const amperes = hasOverflowed ? NaN : (shuntSteps * SHUNT_STEP_VOLTS) / settings.shuntOhms!;
      return [amperes, amperes * volts, volts];
    },
  };
};
