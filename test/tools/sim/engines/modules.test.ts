import { describe, expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../../support/mesh.ts';
import { startShed } from '../../../support/modules.ts';

const I2C_AIR = { sda: 'D21', scl: 'D22', address: '0x44' };
const custom = (name, more) => ({
  type: 'custom',
  name,
  file: `${name}.ts`,
  values: [{ name: 'value', decimals: 2 }],
  ...more,
});
const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDFGHIJKLMNOPQRSTUVWXYZ'];

// These are written as Espruino's are: prototypes, forgotten `var`s, and one that replaces its exports.
const CHIPS = {
  'Words.js': 'exports = function (bytes, at) { return bytes[at] << 8 | bytes[at + 1] }',
  'Air.js': `
    function Air(bus, options) { this.bus = bus; this.options = options }
    Air.prototype.values = function () {
      var air = this
      this.bus.writeTo({ address: this.options.chipAddress, stop: true }, 0x24, [0])
      return new Promise(function (resolve) {
        setTimeout(function (count) {
          ${LETTERS.map((name) => `${name} = 0`).join('\n')}
          resolve({ degrees: require("Words")(air.bus.readFrom(air.options.chipAddress, count), 0) * 175 / 65535 - 45, unit: "°C" })
        }, 20, 6)
      })
    }
    module.exports = { connect: (bus, options) => new Air(bus, options) }`,
  'Probe.js': `
    exports.connect = function (wire) {
      var address = wire.search()[0], probe = {};
      probe.start = function () {
        wire.select(address); wire.write(0x44, true);
        setTimeout(function () {
          wire.select(address); wire.write(0xbe);
          probe.emit('degrees', (wire.read() | wire.read(8)[0] << 8) / 16);
        }, 760);
      };
      return probe;
    };`,
  'air.ts': `
    const bus = new I2C();
    bus.setup({ sda: D21, scl: D22 });
    export default (hal, settings) => {
      const air = require('Air').connect(bus, { chipAddress: settings.address });
      const unrelated = { degrees: 0, values: 1 };
      return { read: () => air.values().then(({ degrees }) => degrees + unrelated.degrees) };
    };`,
  'probe.ts': `
    export default (hal, settings) => {
      const probe = require('Probe').connect(new OneWire(new Pin(settings.pin)));
      let answer;
      probe.on('degrees', (degrees) => answer(degrees));
      return { read(done) { answer = done; probe.start(); } };
    };`,
};
const CHIP_SENSORS = [
  custom('air', { ...I2C_AIR, simulateAs: 'sht3x' }),
  custom('probe', { pin: 'D4', simulateAs: 'ds18b20' }),
];
const BUILT_IN_SENSORS = [
  { type: 'sht3x', name: 'air', ...I2C_AIR },
  { type: 'ds18b20', name: 'probe', pin: 'D4' },
];

const UNRULY = {
  'Unruly.js': `
    exports.start = function (pin) {
      var ticks = 0, fired = setTimeout(function () {}, 1), once = setWatch(function () {}, pin);
      var interval = setInterval(function () {
        console.log('tick', ++ticks, Math.round(getTime() - started));
        if (ticks === 1) changeInterval(interval, 5000);
        for (var id = 0; id < 30; id++) if (id !== interval) { clearTimeout(id); clearWatch(id); }
        if (ticks === 3) { clearInterval(); clearWatch(); }
      }, 2000), started = getTime();
    };`,
  'Pins.js': `
    exports.start = function (out, input) {
      print('pins', out, out instanceof Pin, Pin(25) === out, E.clip(7, 0, 5), E.sum(Uint8Array([1, 2])), E.toString([72, { data: 105, count: 2 }]));
      input.mode('input_pullup');
      setWatch(function (edge) {
        print('edge', edge.pin, edge.state, Math.round(edge.time - edge.lastTime));
        digitalPulse(out, 1, [1000, 2000, 3000]);
      }, input, { edge: 1 });
      Promise.resolve().then(function () { print('later'); throw new Error('nobody catches this'); });
      print('sooner');
    };`,
  'Buses.js': `
    exports.start = function (port, miso, clock) {
      var spi = new SPI(), soft = new I2C();
      miso.mode('input_pullup');
      spi.setup({ sck: clock, miso: miso });
      spi.write(1, [2], clock);
      shiftOut(clock, { repeat: 8 }, 0x80);
      soft.setup({ sda: miso, scl: clock });
      port.setup(9600, { rx: miso });
      port.on('data', print);
      var digest = new Uint8Array(require('crypto').SHA256('abc'));
      print('buses', spi.send(1), spi.send([1, 'ab']).length, soft.readReg(9, 0, 1)[0], port instanceof Serial, digitalRead([miso, miso]), digest[0]);
      Promise.all([1, Promise.resolve(2)]).then(function (both) { print('sums', E.variance(both, 0), E.reverseByte(both[1])); });
    };`,
  'Broken.js': 'exports.connect = function (bus) { bus.writeTo(0x23, 1); };',
  'script.ts': `
    I2C1.setup({ sda: D21, scl: D22 });
    require('Broken').connect(I2C1);
    export default () => {
      require('Unruly').start(D13);
      require('Buses').start(Serial2, D33, D4);
      require('Pins').start(D25, D32);
    };`,
};

for (const engine of ['bundle', 'espruino'])
  describe.skipIf(engine === 'espruino' && !process.env.ESPRUINO_BIN)(
    `modules under ${engine}${engine === 'espruino' ? ' (needs ESPRUINO_BIN)' : ''}`,
    () => {
      test.each([
        ['that is awake', {}],
        ['that reboots to sleep', { role: 'battery' }],
      ])('on a node %s, give what the built-in drivers give', async (_name, node) => {
        const own = await startShed(engine, { ...node, sensors: CHIP_SENSORS }, CHIPS);
        const builtIn = await startShed('mock', { ...node, sensors: BUILT_IN_SENSORS }, {});
        for (const house of [own, builtIn]) house.run(4 * MINUTE);
        expect(own.shown('shed', 'air_value')).toBeCloseTo(builtIn.shown('shed', 'air_temperature'), 0);
        expect(own.shown('shed', 'probe_value')).toBeCloseTo(builtIn.shown('shed', 'probe'), 0);
        expect(own.simulation.report().readings).toMatchObject({ failedValues: 0 });
        expect(own.simulation.report().readings.delivered).toBeGreaterThanOrEqual(3);
      });

      test("have pins, timers and promises, and reach neither the firmware's timers nor its start", async () => {
        const house = await startShed(engine, { script: 'script.ts' }, UNRULY);
        house.run(4 * MINUTE);
        const lines = (word) => house.printed.filter((line) => line.includes(word));
        expect(lines('tick')).toEqual(['tick 1 2', 'tick 2 7', 'tick 3 12']);
        expect(lines('pins')).toEqual(['pins D25 true true 5 3 Hii']);
        expect(house.printed.filter((line) => /sooner|later/.test(line))).toEqual(['sooner', 'later']);
        expect([...lines('buses'), ...lines('sums')]).toEqual(['buses 255 3 255 true 3 186', 'sums 5 64']);
        expect(lines('no ACK')).toHaveLength(1);
        expect(lines('Unhandled promise rejection: Error: nobody catches this')).toHaveLength(1);
        expect(house.simulation.report().readings.delivered).toBeGreaterThanOrEqual(3);
        expect(house.board.resets).toBe(0);
      });

      test('watch a pin once, and pulse another', async () => {
        const files = { ...UNRULY, 'script.ts': "export default () => require('Pins').start(D25, D32);" };
        const house = await startShed(engine, { script: 'script.ts' }, files);
        for (const high of [false, true, false, true]) {
          house.run(10 * SECOND);
          house.board.gpio.drive(32, high);
        }
        house.run(10 * SECOND);
        expect(house.printed.filter((line) => line.includes('edge'))).toEqual(['edge D32 true 10']);
        const moves = house
          .traced('output', 'shed')
          .map(({ high, atMs }) => [high, Math.round(atMs / SECOND)]);
        expect(moves).toEqual([
          [true, 20],
          [false, 21],
          [true, 23],
          [false, 26],
        ]);
      });

      test("wake a XIAO's flash for their timers, and let it rest again", async () => {
        const files = {
          'Log.js': `exports.start = function () {
            var turns = 0;
            setInterval(function () { Promise.resolve().then(function () { require('Storage').write('turns', '' + ++turns); }); }, 25000);
          };`,
          'script.ts': "export default () => require('Log').start();",
        };
        const node = {
          role: 'battery',
          board: 'xiao-nrf52840-sx1262',
          reportEvery: '10m',
          script: 'script.ts',
        };
        const house = await startShed(engine, node, files);
        house.run(4 * MINUTE + 20 * SECOND);
        expect(house.board.flash.isPoweredDown).toBe(true);
        house.board.flash.setPoweredDown(false);
        expect(house.board.flash.read('turns')).toBe('10');
      });
    },
  );
