// Espruino's own modules are not in this repository. ESPRUINO_MODULES names the devices/ folder of EspruinoDocs.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'acorn';
import { describe, expect, test } from 'vitest';
import { strip } from '../../../../tools/build/own/strip.ts';
import { UserError } from '../../../../tools/user-error.ts';
import { MINUTE, SECOND } from '../../../support/mesh.ts';
import { shapeOf, startShed } from '../../../support/modules.ts';

const folder = process.env.ESPRUINO_MODULES && resolve(process.env.ESPRUINO_MODULES);
const ENGINES = process.env.ESPRUINO_BIN ? ['bundle', 'espruino'] : ['bundle'];

/** Model-labelled: those whose device measures something physical, touch and position included. */
const SENSORS =
  `ADNS5050 ADS1X15 ADS7843 ADXL335 ADXL345 AHT10 APDS9960 BH1745 BH1750 BH1792 BME280 BME680 BMP085
  BMP280 Brain CAP1188 CCS811 DHT11 DHT22 DS18B20 Encoder FS3000 GPS GroveLightSensor GroveMoistureSensor
  GroveRotation GroveTemperature GroveTouch HC-SR04 HMC5883 HP03S HTS221 HTU21D HX711 INA219 INA226 LIS2DH12 LIS2MDL
  LIS3DH LIS3MDL LPS22HB LPS25HB LSM6DSL MAG3110 MAX1704x MAX30102 MAX31855 MAX44009 MAX6675 MCP9808 MLX90614
  MLX90632 MMC212xMG MPL115A2 MPL3115A2 MPR121 MPU6050 MPU6050_DMP MPU9250 MQ135 MS5803 OPT3001 PMS7003 Pixy SCD40
  SHT1x SHT2x SHT3C SHT4x SI7021 TCS3200 TCS3472x TMP117 TSL2561 Thermistor TouchRD Touchscreen VCNL4020 VL53L0X
  VL53L1X XPT2046 wii_nunchuck`.split(/\s+/);

const library = () =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith('.js'))
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );

const onI2c = (address) => ({ sda: 'D21', scl: 'D22', address });
const BUS = 'I2C1.setup({ sda: D21, scl: D22 });';
/** With the chip's level held at this, what each model's source says that it measures. */
const LEVEL = 0.6;
const CELSIUS = 5 + 30 * LEVEL;

const READINGS = [
  {
    module: 'BME280',
    wiring: { simulateAs: 'bme280', ...onI2c('0x76') },
    driver: `${BUS} const chip = require('BME280').connect(I2C1, { addr: 0x76 });
      return { prepare: () => (chip.setPower(true), 20), read: () => chip.getData().temp };`,
    expected: [CELSIUS, 0.1],
  },
  {
    module: 'BMP280',
    wiring: { simulateAs: 'bmp280', ...onI2c('0x76') },
    driver: `${BUS} const chip = require('BMP280').connect(I2C1);
      return { prepare: () => (chip.setPower(true), 20), read: () => chip.getData().temp };`,
    expected: [CELSIUS, 0.1],
  },
  {
    module: 'DS18B20',
    wiring: { simulateAs: 'ds18b20', pin: 'D4' },
    driver: `const chip = require('DS18B20').connect(new OneWire(D4));
      return { read(done) { chip.getTemp(done); } };`,
    expected: [CELSIUS, 0.07],
  },
  {
    module: 'BH1750',
    wiring: { simulateAs: 'bh1750', ...onI2c('0x23') },
    driver: `const bus = new I2C(); bus.setup({ sda: D21, scl: D22 });
      const chip = require('BH1750').connect(bus);
      return { prepare: () => (chip.power(true), chip.start(1, true), 180), read: () => chip.read() };`,
    expected: [10 ** (5 * LEVEL), 1],
  },
  {
    module: 'INA219',
    wiring: { simulateAs: 'ina219', ...onI2c('0x40') },
    driver: `${BUS} const chip = require('INA219').connect(I2C1);
      return { prepare: () => (chip.writeWord(0, 0x399f), 5), read: () => chip.getBusMilliVolts() / 1000 };`,
    expected: [11 + 3 * LEVEL, 0.01],
  },
  {
    module: 'HC-SR04',
    wiring: { simulateAs: 'ultrasonic', pin: 'D4', pins: { echo: 'D32' } },
    driver: `let answer; const chip = require('HC-SR04').connect(D4, D32, (centimetres) => answer(centimetres));
      return { read(done) { answer = done; chip.trigger(); } };`,
    // The module takes 57 µs for a centimetre, and the model 58.
    expected: [((200 - 180 * LEVEL) * 58) / 57, 0.1],
  },
];

describe.skipIf(!folder)(`Espruino's modules${folder ? '' : ' (skipped: set ESPRUINO_MODULES)'}`, () => {
  test('mean the same once stripped', () => {
    for (const [name, source] of Object.entries(library())) {
      // Characters beyond ASCII become bytes, on purpose.
      const ascii = source.replace(/[^\0-~]/g, '?');
      const tokens = [];
      parse(ascii, { ecmaVersion: 2022, onToken: tokens });
      expect(shapeOf(strip(ascii, tokens)), name).toBe(shapeOf(ascii));
    }
  });

  describe.each(ENGINES)('under %s', (engine) => {
    test.each(READINGS)('$module reads its chip', async ({ wiring, driver, expected: [value, within] }) => {
      const values = [{ name: 'value', decimals: 2, max: 1e5 }];
      const sensors = [{ type: 'custom', name: 'it', file: 'it.ts', values, ...wiring }];
      const files = { ...library(), 'it.ts': `export default () => { ${driver} };` };
      const house = await startShed(engine, { sensors }, files);
      house.board.buses.levels.set('it', LEVEL);
      house.run(3 * MINUTE);
      const shown = house.shown('shed', 'it_value');
      expect(Math.abs(shown - value), `${shown} ${house.printed.join()}`).toBeLessThan(within);
    });
  });

  test('nine in ten of the sensors build, and all of those load', { timeout: 30 * MINUTE }, async () => {
    const refused = [];
    const files = library();
    for (const name of SENSORS) {
      const script = `export default () => {
        const it = require('${name}');
        print('loaded', typeof it === 'function' || Object.keys(it).length > 0);
      };`;
      try {
        for (const engine of ENGINES) {
          const house = await startShed(engine, { script: 'it.ts' }, { ...files, 'it.ts': script });
          house.run(5 * SECOND);
          expect.soft(house.printed, `${name} under ${engine}`).toContain('loaded true');
          house.simulation.close();
        }
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        refused.push(error.message);
      }
    }
    console.log(`${SENSORS.length - refused.length} of ${SENSORS.length} build.\n${refused.join('\n')}`);
    expect(refused.length).toBeLessThanOrEqual(SENSORS.length / 10);
  });
});
