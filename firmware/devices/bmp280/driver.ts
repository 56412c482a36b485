import type { DeviceDriver } from '../../firmware.ts';
import {
  BME280_ID,
  CALIBRATION_1,
  CHIP_ID,
  compensate,
  CTRL_MEAS,
  DATA,
  FORCED_ONE_SAMPLE_EACH,
  MEASUREMENT_MS,
} from '../bme280/driver.ts';

const BMP280_ID = 0x58;
const CALIBRATION_BYTES = 24;
const DATA_BYTES = 6;
/** The BME280's formulas refuse a blank calibration for humidity. This chip has none, and that result is dropped. */
const STAND_IN_HUMIDITY_CALIBRATION = [1, 0, 0, 0, 0, 0, 0];

/** A BMP280 is a BME280 without humidity, so either can be read this way. */
export const createBmp280: DeviceDriver = (hal, settings) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);
  return {
    prepare() {
      const id = exchange([CHIP_ID], 1)[0];
      if (id !== BMP280_ID && id !== BME280_ID) throw new Error('not a BMP280');
      exchange([CTRL_MEAS, FORCED_ONE_SAMPLE_EACH], 0);
      return MEASUREMENT_MS;
    },
    read() {
      const [celsius, , hectopascals] = compensate(
        exchange([CALIBRATION_1], CALIBRATION_BYTES),
        new Uint8Array(STAND_IN_HUMIDITY_CALIBRATION),
        exchange([DATA], DATA_BYTES),
      );
      return [celsius, hectopascals];
    },
  };
};
