/** Finer than any converter, so that a level crosses as a whole number and no millivolt is lost. */
export const ADC_STEPS = 2 ** 24;

/** What the host asks of an interpreter: run the callback that the shim stored under an id. */
export type GuestEvent = [id: number | 'packet', argument?: unknown];

/**
 * Espruino's board API, in the JavaScript that both Node and Espruino run. It is evaluated before the firmware,
 * and reaches the board only through `hostCall(name, arguments)`, which names a method of `BoardCalls`.
 * It defines `hostEvent(id, argument)`. The ciphers, `E.CRC32` and `atob` stay the interpreter's own.
 */
export const SHIM_SOURCE = `
var callbacks = {}, timeouts = [], watchCount = 0, listeners = {};
var listen = function (event, listener) {
  listeners[event] = (listeners[event] || []).concat([listener]);
};
var emit = function (event, argument) {
  (listeners[event] || []).forEach(function (listener) { listener(argument); });
  return !!listeners[event];
};
var forward = function (name) {
  return function (a, b) { return hostCall(name, [a, b]); };
};
var report = function (error) {
  try {
    if (emit('uncaughtException', error)) return;
  } catch (next) {
    error = next;
  }
  hostCall('reportUncaught', ['' + error]);
};
var forget = function (id) {
  delete callbacks[id];
  timeouts.splice(timeouts.indexOf(id), 1);
};
global.hostEvent = function (id, argument) {
  var callback = callbacks[id];
  try {
    if (id === 'packet') hostCall('writeSerial', [emit(id, argument) ? '\\x06' : '\\x15']);
    else if (id === 0) argument();
    else callback(argument);
  } catch (error) {
    report(error);
  }
  if (id > 0 && callbacks[id] === callback) forget(id);
};
global.setTimeout = function (callback, delayMs, a, b) {
  // As on a board, the id is one more than the highest in use, so ids come round again.
  var id = (timeouts[timeouts.length - 1] || 0) + 1;
  timeouts.push(id);
  callbacks[id] = function () { typeof callback === 'string' ? global.eval(callback) : callback(a, b); };
  hostCall('startTimer', [id, Math.round((delayMs > 0.1 ? delayMs : 0.1) * 1000)]);
  return id;
};
global.clearTimeout = function (id) {
  if (id === undefined) throw new Error('clearTimeout(undefined) not allowed');
  if (!(id > 0 && callbacks[id])) return;
  forget(id);
  hostCall('stopTimer', [id]);
};
global.setInterval = function (callback, everyMs) {
  if (callback !== getTime) throw new Error('setInterval is not modelled: use the clock of the HAL');
  hostCall('limitIdle', [Math.round(everyMs * 1000)]);
};
global.setWatch = function (callback, pin, options) {
  var id = -(++watchCount);
  callbacks[id] = function (edge) { callback({ state: edge[0], time: edge[1] / 1000000 }); };
  hostCall('watchPin', [id, pin, options.edge || 'both', Math.round((options.debounce || 0) * 1000), !!options.repeat]);
  return watchCount;
};
global.clearWatch = function (id) {
  delete callbacks[-id];
  hostCall('unwatchPin', [-id]);
};
global.getTime = function () { return hostCall('readClock', []) / 1000000; };
global.pinMode = forward('setPinMode');
global.getPinMode = forward('getPinMode');
global.digitalRead = forward('readPin');
global.digitalWrite = forward('writePin');
global.analogRead = function (pin) {
  var counts = hostCall('readAnalog', [pin]);
  return counts < 0 ? NaN : counts / ${ADC_STEPS};
};
var i2cPins = [];
var i2c = function (address, bytes, count) {
  var answer = hostCall('exchangeI2c', [i2cPins[0], i2cPins[1], address, bytes, count]);
  if (!answer) throw new Error('I2C: no ACK');
  return new Uint8Array(answer);
};
I2C1.setup = function (options) { i2cPins = [options.sda, options.scl]; };
I2C1.writeTo = function (address, bytes) { i2c(address, bytes, 0); };
I2C1.readFrom = function (address, count) { return i2c(address, [], count); };
global.OneWire = function (pin) {
  var written = [];
  var exchange = function (bytes, count) { return hostCall('exchangeOneWire', [pin, bytes, count]); };
  this.reset = function () { return !!exchange([], 0); };
  this.write = function (bytes) { exchange(written = bytes, 0); };
  this.read = function (count) { return new Uint8Array(exchange(written, count)); };
};
global.analogWrite = function (pin, share) { hostCall('writePwm', [pin, Math.round(share * ${ADC_STEPS})]); };
global.ESP32 = {
  deepSleep: forward('sleepFor'),
  deepSleepExt0: function (pin, level) {
    if (!hostCall('sleepUntil', [pin, level])) throw new Error('Invalid pin');
  },
  getWakeupCause: forward('wakeupCause')
};
global.NRF = {
  getBattery: function () { return hostCall('readSupply', []) / 1000; },
  getSecurityStatus: function () { return { connected: false }; },
  sleep: function () {}
};
global.peek32 = forward('peekWord');
global.poke32 = forward('pokeWord');
global.echo = function () {};
global.print = function (line) { hostCall('writeSerial', [line + '\\r\\n']); };
SPI1.setup = function (options) { hostCall('setUpSpi', [options.sck, options.miso, options.mosi]); };
SPI1.send = function (data, chipSelect) {
  return new Uint8Array(hostCall('transferSpi', [E.toUint8Array(data).slice(), chipSelect]));
};
var storage = {
  read: function (name, offset, length) { return hostCall('readFile', [name, offset || 0, length || 0]) ?? undefined; },
  write: function (name, text, offset, size) {
    var failure = hostCall('writeFile', [name, text, offset || 0, size || 0]);
    if (failure) throw new Error(failure);
  },
  erase: forward('eraseFile'),
  getStats: function () {
    var stats = hostCall('measureStorage', []);
    return { trashCount: stats[0], totalBytes: stats[1], fileBytes: stats[2] };
  },
  compact: forward('compactStorage')
};
var sha256 = require('crypto').SHA256;
var hashes = { SHA256: function (data) { hostCall('chargeHash', []); return sha256(data); } };
global.require = function (name) {
  if (name === 'crypto') return hashes;
  if (name !== 'Storage') throw new Error('Module ' + name + ' not found');
  return storage;
};
var encrypt = AES.encrypt;
AES.encrypt = function (message, key, options) {
  hostCall('chargeCipher', [false]);
  return encrypt(message, key, options);
};
var ccmEncrypt = AES.ccmEncrypt;
AES.ccmEncrypt = function (message, key, nonce, tagBytes) {
  hostCall('chargeCipher', [true]);
  return ccmEncrypt(message, key, nonce, tagBytes);
};
global.SPI = function () {
  var pins;
  this.setup = function (options) { pins = options; };
  this.send = function (byte, chipSelect) { hostCall('sendSoftSpi', [pins.sck, pins.mosi, chipSelect, byte]); };
};
E.getAnalogVRef = function () { return 3.3; };
E.on = listen;
E.enableWatchdog = function (seconds, automatic) {
  hostCall('startWatchdog', [Math.round(seconds), automatic === undefined || !!automatic]);
};
E.kickWatchdog = forward('feedWatchdog');
E.reboot = forward('reboot');
process.on = listen;
process.memory = function () { return { free: hostCall('freeBlocks', []) }; };
`;
