/** The ESP32-S3 has the most. */
const HIGHEST_PIN = 48;
/** A DS18B20's family code, a serial number and their checksum. */
const ONE_WIRE_ADDRESS = '2801000000000029';
const SKIP_ROM = 0xcc;

/**
 * The rest of the board API, which only a user's code and Espruino's modules call. It is evaluated after
 * `SHIM_SOURCE`, in the same scope, and only on a node with such code. It follows Espruino's jswrap_io.c,
 * jswrap_pin.c, jswrap_spi_i2c.c and jswrap_onewire.c.
 */
export const OWN_SHIM_SOURCE = `
var pinObjects = [];
var Pin = global.Pin = function (pin) { return pinObjects[pinNumber(pin)]; };
var pinNumber = function (pin) {
  if (typeof pin === 'string') return pin[0] === 'D' ? parseInt(pin.substr(1), 10) : NaN;
  return pin instanceof Pin ? pin.number : typeof pin === 'number' ? pin : NaN;
};
var validPin = function (pin) {
  var number = pinNumber(pin);
  if (!(number >= 0)) throw new Error('Invalid pin');
  return number;
};
Object.assign(Pin.prototype, {
  valueOf: function () { return this.number; },
  toString: function () { return 'D' + this.number; },
  read: function () { return !!digitalRead(this); },
  write: function (value) { digitalWrite(this, !!value); },
  set: function () { digitalWrite(this, true); },
  reset: function () { digitalWrite(this, false); },
  toggle: function () { var high = !hostCall('readPin', [this.number]); this.write(high); return high; },
  mode: function (mode) { pinMode(this, mode); },
  getMode: function () { return getPinMode(this); },
  pulse: function (value, times) { digitalPulse(this, value, times); },
  analog: function () { return analogRead(this); },
  pwm: function (share) { analogWrite(this, share); }
});
for (var pinIndex = 0; pinIndex <= ${HIGHEST_PIN}; pinIndex++) {
  pinObjects[pinIndex] = global['D' + pinIndex] = Object.create(Pin.prototype);
  pinObjects[pinIndex].number = pinIndex;
}

var takingPin = function (call) {
  return function (pin, value) { return call(validPin(pin), value); };
};
global.getPinMode = takingPin(getPinMode);
global.analogRead = takingPin(analogRead);
global.analogWrite = takingPin(analogWrite);
var isExpanderPin = function (pin) { return typeof pin === 'object' && !(pin instanceof Pin); };
global.digitalRead = function (pin) {
  if (Array.isArray(pin)) return pin.reduce(function (bits, each) { return bits << 1 | digitalRead(each); }, 0);
  return isExpanderPin(pin) ? pin.read() | 0 : hostCall('sensePin', [validPin(pin)]);
};
global.digitalWrite = function (pin, value) {
  var bits = value === true ? -1 : value | 0;
  if (Array.isArray(pin)) {
    for (var at = pin.length - 1; at >= 0; at--, bits >>= 1) digitalWrite(pin[at], bits & 1);
  } else if (isExpanderPin(pin)) pin.write(bits);
  else hostCall('drivePin', [validPin(pin), bits !== 0]);
};
global.pinMode = function (pin, mode, isAutomatic) {
  if (!hostCall('chooseMode', [validPin(pin), mode || 'auto', !!isAutomatic])) throw new Error('Unknown pin mode');
};
global.digitalPulse = function (pin, value, times) {
  var list = typeof times === 'number' ? [times] : times, micros = [];
  if (typeof list !== 'object') throw new Error('Expecting Number or Array');
  if (typeof times === 'number' && !(times >= 0)) throw new Error('Pulse Time is less than 0 or not a number');
  for (var at = 0; at < list.length; at++) micros.push(list[at] > 0 ? Math.round(list[at] * 1000) : 0);
  hostCall('pulsePin', [validPin(pin), !!value, micros]);
};
global.shiftOut = function (pins, options, data) {
  var list = Array.isArray(pins) ? pins : [pins], restsHigh = !!options.clkPol;
  if (options.clk !== undefined) digitalWrite(options.clk, restsHigh);
  bytesOf(data).forEach(function (byte) {
    for (var turn = 0; turn < (options.repeat || 1); turn++, byte >>= list.length) {
      list.forEach(function (pin, at) { if (pin !== undefined) digitalWrite(pin, byte >> list.length - 1 - at & 1); });
      if (options.clk === undefined) continue;
      digitalWrite(options.clk, !restsHigh);
      digitalWrite(options.clk, restsHigh);
    }
  });
};
var watchNumber = setWatch;
global.setWatch = function (callback, pin, options) {
  if (typeof options !== 'object') options = { repeat: options };
  var edge = options.edge, lastTime;
  if (typeof edge === 'number') edge = edge > 0 ? 'rising' : edge < 0 ? 'falling' : 'both';
  if (edge !== undefined && ['rising', 'falling', 'both'].indexOf(edge) < 0)
    throw new TypeError("'edge' in setWatch should be 1, -1, 0, 'rising', 'falling' or 'both'");
  if (options.irq) throw new Error('irq=true set, but function is not a native function');
  // The last time is that of the last edge either way, so both are watched. The firmware does without it.
  if (hostCall('isRadioPin', [validPin(pin)])) return watchNumber(callback, validPin(pin), options);
  var id = watchNumber(function (event) {
    event.pin = Pin(pin);
    event.lastTime = lastTime;
    lastTime = event.time;
    if (edge !== undefined && edge !== 'both' && event.state !== (edge === 'rising')) return;
    if (!options.repeat) clearWatch(id);
    callback(event);
  }, validPin(pin), { repeat: true, debounce: options.debounce });
  return id;
};

var bytesOf = function (data) { return E.toUint8Array(data).slice(); };
var listOf = function (values) {
  var list = [];
  for (var at = 0; at < values.length; at++) list.push(values[at]);
  return list;
};

global.I2C = function () {};
var exchangeOn = function (bus, address, bytes, count) {
  var target = typeof address === 'object' ? address.address : address;
  var answer = bus.lines && hostCall('exchangeI2c', [bus.lines[0], bus.lines[1], target, bytes, count]);
  if (answer) return new Uint8Array(answer);
  // In software a missing acknowledgement passes in silence, and what is read then means nothing.
  if (bus.isHardware) throw new Error('I2C: no ACK');
  return new Uint8Array(count).fill(255);
};
Object.assign(I2C.prototype, {
  setup: function (options) { this.lines = options && [pinNumber(options.sda), pinNumber(options.scl)]; },
  writeTo: function () {
    var values = listOf(arguments), bytes = bytesOf(values.slice(1));
    if (bytes.length) exchangeOn(this, values[0], bytes, 0);
  },
  readFrom: function (address, count) { return count > 0 ? exchangeOn(this, address, [], count) : undefined; },
  readReg: function (address, register, count) {
    this.writeTo(address, register);
    return this.readFrom(address, count);
  }
});
global.I2C1 = Object.assign(new I2C(), { isHardware: true });
global.I2C2 = Object.assign(new I2C(), { isHardware: true });

// No chip is modelled on such a bus, but for a XIAO's flash. It reads the level of its MISO pin.
global.SPI = function () {};
Object.assign(SPI.prototype, {
  setup: function (options) { this.lines = options; },
  send: function (data, chipSelect) {
    var lines = this.lines || {};
    if (typeof data === 'number' && hostCall('sendSoftSpi', [pinNumber(lines.sck), pinNumber(lines.mosi), pinNumber(chipSelect), data]))
      return 0;
    if (chipSelect !== undefined) digitalWrite(chipSelect, false);
    var level = lines.miso === undefined || digitalRead(lines.miso) ? 255 : 0;
    if (chipSelect !== undefined) digitalWrite(chipSelect, true);
    var answer = new Uint8Array(bytesOf(data).length).fill(level);
    return typeof data === 'number' ? level : typeof data === 'string' ? E.toString(answer) : answer;
  },
  write: function () {
    var values = listOf(arguments);
    var chipSelect = values[values.length - 1] instanceof Pin ? values.pop() : undefined;
    this.send(values, chipSelect);
  }
});
global.SPI2 = new SPI();

// Nothing is connected to such a port.
global.Serial = function () {};
['setup', 'unsetup', 'write', 'print', 'println'].forEach(function (name) { Serial.prototype[name] = function () {}; });
Serial.prototype.available = function () { return 0; };
Serial.prototype.read = function () { return ''; };
global.Serial2 = new Serial();
global.Serial3 = new Serial();

// The models take all that has been written since the reset, and answer from their first byte.
global.OneWire = function (pin) {
  this.pin = validPin(pin);
  this.written = [];
  this.readCount = 0;
};
Object.assign(OneWire.prototype, {
  reset: function () {
    this.written = [];
    this.readCount = 0;
    return !!hostCall('exchangeOneWire', [this.pin, [], 0]);
  },
  search: function (command) { return this.reset() && (command || 0xf0) === 0xf0 ? ['${ONE_WIRE_ADDRESS}'] : []; },
  // A custom sensor has its pin to itself, so its one chip answers to any address.
  select: function (address) {
    if (typeof address !== 'string' || address.length !== 16) throw new TypeError('Invalid OneWire device address ' + address);
    this.reset();
    this.skip();
  },
  skip: function () { this.write(${SKIP_ROM}); },
  write: function (data) {
    this.written = this.written.concat(bytesOf(data));
    hostCall('exchangeOneWire', [this.pin, this.written, 0]);
  },
  read: function (count) {
    var from = this.readCount;
    this.readCount += count === undefined ? 1 : count;
    var answer = hostCall('exchangeOneWire', [this.pin, this.written, this.readCount]);
    var bytes = answer ? new Uint8Array(answer.slice(from)) : new Uint8Array(this.readCount - from).fill(255);
    return count === undefined ? bytes[0] : bytes;
  }
});

global.print = function () {
  var texts = listOf(arguments).map(function (value) {
    if (value instanceof Pin || value instanceof Error) return value.toString();
    return typeof value === 'object' ? JSON.stringify(value) : '' + value;
  });
  hostCall('writeSerial', [texts.join(' ') + '\\r\\n']);
};
global.console = { log: print, debug: print, info: print, warn: print, error: print };

// A board's generator starts from a constant too.
var randomState = 1;
Math.random = function () { return (randomState = randomState * 48271 % 2147483647) / 2147483647; };
Date.now = function () { return getTime() * 1000; };
E.getTemperature = function () { return 25; };

storage.readJSON = function (name) {
  var text = storage.read(name);
  return text === undefined ? undefined : JSON.parse(text);
};
storage.writeJSON = function (name, value) { storage.write(name, JSON.stringify(value)); };
global.require = function (name) {
  if (name === 'neopixel') return { write: function (pin) { validPin(pin); } };
  return name === 'Storage' ? storage : builtInRequire(name);
};
`;
