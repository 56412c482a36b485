/** What Espruino 2v29 offers on ESP32 and nRF52 boards. The build refuses whatever is not listed here. */

const words = (text: string): readonly string[] => text.trim().split(/\s+/);

export const TYPED_ARRAYS = words(`Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array
  Int32Array Uint32Array Float32Array Float64Array`);

const ERRORS = words('Error TypeError SyntaxError ReferenceError');

/** The standard members that Espruino has, by the object that owns them in Node. */
export const LANGUAGE_BUILTINS: Record<string, readonly string[]> = {
  Math: words(`E LN10 LN2 LOG10E LOG2E PI SQRT1_2 SQRT2 abs acos asin atan atan2 ceil cos exp floor log
    max min pow round sign sin sqrt tan`),
  JSON: words('parse stringify'),
  Object: words(`assign create defineProperties defineProperty entries fromEntries getOwnPropertyDescriptor
    getOwnPropertyNames getPrototypeOf keys setPrototypeOf values`),
  'Object.prototype': words('hasOwnProperty toString valueOf'),
  'Function.prototype': words('apply bind call toString'),
  Array: words('isArray'),
  'Array.prototype': words(`concat every fill filter find findIndex forEach includes indexOf join length map
    pop push reduce reverse shift slice some sort splice toString unshift`),
  String: words('fromCharCode'),
  'String.prototype': words(`charAt charCodeAt concat endsWith includes indexOf length match
    padEnd padStart repeat replace replaceAll slice split startsWith substr substring toLowerCase toString
    toUpperCase trim`),
  Number: words('MAX_VALUE MIN_VALUE NEGATIVE_INFINITY NaN POSITIVE_INFINITY'),
  'Number.prototype': words('toFixed toString valueOf'),
  'Error.prototype': words('message toString'),
  'RegExp.prototype': words('exec test'),
  Date: words('now parse'),
  'Date.prototype': words(`getDate getDay getFullYear getHours getMilliseconds getMinutes getMonth getSeconds
    getTime getTimezoneOffset setDate setFullYear setHours setMilliseconds setMinutes setMonth setSeconds
    setTime toISOString toJSON toString toUTCString valueOf`),
  Promise: words('all reject resolve'),
  'Promise.prototype': words('catch then'),
  ArrayBuffer: [],
  'ArrayBuffer.prototype': words('byteLength'),
  TypedArray: [],
  'TypedArray.prototype':
    words(`buffer byteLength byteOffset every fill filter find findIndex forEach includes
    indexOf join length map reduce reverse set slice some sort subarray`),
  'DataView.prototype': words(`buffer byteLength byteOffset getFloat32 getFloat64 getInt16 getInt32 getInt8
    getUint16 getUint32 getUint8 setFloat32 setFloat64 setInt16 setInt32 setInt8 setUint16 setUint32 setUint8`),
};

export const LANGUAGE_GLOBALS: readonly string[] = [
  ...words(`Array ArrayBuffer Boolean DataView Date Function Infinity JSON Math NaN Number Object Promise
    RegExp String atob btoa decodeURIComponent encodeURIComponent globalThis isFinite isNaN parseFloat
    parseInt undefined`),
  ...TYPED_ARRAYS,
  ...ERRORS,
];

export const BOARD_FUNCTIONS = words(`analogRead analogWrite changeInterval clearInterval clearTimeout
  clearWatch digitalPulse digitalRead digitalWrite echo getPinMode getSerial getTime load peek8 peek16 peek32
  pinMode poke8 poke16 poke32 print require reset setInterval setTime setTimeout setWatch shiftOut`);

const EVENTS = words('emit on removeAllListeners removeListener');
const SPI = words('send setup write');
const I2C = words('readFrom readReg setup writeTo');
const SERIAL = [...words('available print println read setConsole setup unsetup write'), ...EVENTS];

/** Espruino's own global objects, with their members. */
export const BOARD_OBJECTS: Record<string, readonly string[]> = {
  E: [
    ...words(`CRC32 clip defrag enableWatchdog getAnalogVRef getConsole getErrorFlags getSizeOf getTemperature
      kickWatchdog lockConsole mapInPlace reboot reverseByte setConsole setFlags setPassword sum toArrayBuffer
      toFlatString toString toUint8Array variance`),
    ...EVENTS,
  ],
  process: [...words('env memory version'), ...EVENTS],
  console: words('log'),
  AES: words('ccmEncrypt decrypt encrypt'),
  Pin: [],
  OneWire: [],
  SPI: [],
  I2C: [],
  SPI1: SPI,
  I2C1: I2C,
  Serial1: SERIAL,
  LoopbackA: SERIAL,
  LoopbackB: SERIAL,
};

/** Objects that only one family of boards has. */
export const PORT_OBJECTS: Record<string, readonly string[]> = {
  ESP32: words('deepSleep deepSleepExt0 deepSleepExt1 getState getWakeupCause reboot setAtten'),
  NRF: words('getBattery getSecurityStatus on sleep wake'),
};

/** What `require` finds without a file in Storage. */
export const BOARD_MODULES: Record<string, readonly string[]> = {
  Storage: words('compact erase getFree getStats list read readArrayBuffer readJSON write writeJSON'),
  crypto: words('AES SHA1 SHA256'),
};

/** Keys that Espruino reads from options, or sets on what it hands back. */
const BOARD_KEYS =
  words(`baud bitrate bits blocksize bytesize constructor configurable debounce edge enumerable
  errors fileBytes flow force free freq connected get index irq iv lastIndex lastTime message miso mode mosi name order parity pin
  prototype repeat rx sck scl sda set stack state stopbits time total totalBytes trashCount tx type usage value writable`);

/** Methods of the objects that `Pin` and `OneWire` make. */
const INSTANCE_METHODS = words('getMode mode read reset search select set skip toggle write');

export const STATIC_MEMBERS: Record<string, readonly string[]> = {
  ...Object.fromEntries(
    [...TYPED_ARRAYS, ...ERRORS, 'Boolean', 'DataView', 'Function', 'RegExp'].map((name) => [name, []]),
  ),
  ...LANGUAGE_BUILTINS,
  ...BOARD_OBJECTS,
  ...PORT_OBJECTS,
};

/** The loader's word to the program that it starts. */
export const LAUNCH_GLOBAL = '$launch';

export const GLOBALS: ReadonlySet<string> = new Set([
  ...LANGUAGE_GLOBALS,
  ...BOARD_FUNCTIONS,
  ...Object.keys({ ...BOARD_OBJECTS, ...PORT_OBJECTS }),
  'global',
  LAUNCH_GLOBAL,
]);

/** What may be called on a value of unknown type. */
export const API_METHODS: ReadonlySet<string> = new Set([
  ...Object.entries(LANGUAGE_BUILTINS).flatMap(([owner, names]) =>
    owner.endsWith('.prototype') ? names : [],
  ),
  ...Object.values({ ...BOARD_OBJECTS, ...BOARD_MODULES }).flat(),
  ...INSTANCE_METHODS,
]);

/** Property names that mean something to the interpreter, and so are never shortened. */
export const API_PROPERTIES: ReadonlySet<string> = new Set([
  ...Object.values({ ...STATIC_MEMBERS, ...BOARD_MODULES }).flat(),
  ...BOARD_KEYS,
  ...INSTANCE_METHODS,
]);
