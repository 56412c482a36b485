import { createCipheriv, createHash } from 'node:crypto';
import { constants, createContext, Script } from 'node:vm';
import type { Context } from 'node:vm';
import { crc32 } from 'node:zlib';
import { encryptCcm } from '../../../hal/mock/cipher.ts';
import { LANGUAGE_BUILTINS, LANGUAGE_GLOBALS } from '../../build/espruino-api.ts';
import { checksum } from '../../checksum.ts';

/** Node's stand-ins for the built-ins that are C code in Espruino. */
const natives = {
  atob: (base64: string): string => Buffer.from(base64, 'base64').toString('latin1'),
  btoa: (text: string): string => Buffer.from(text, 'latin1').toString('base64'),
  crc32: (data: Uint8Array | string): number => (typeof data === 'string' ? checksum(data) : crc32(data)),
  encryptCcm,
  sha256: (bytes: Uint8Array): Uint8Array => createHash('sha256').update(bytes).digest(),
  textOf: (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1'),
  encrypt(message: Uint8Array, key: Uint8Array, mode: string, iv: Uint8Array): Uint8Array {
    const cipher = createCipheriv(`aes-${key.length * 8}-${mode}`, key, mode === 'ecb' ? null : iv);
    return cipher.setAutoPadding(false).update(message);
  },
};

// Runs inside the context, so that firmware sees only that context's own arrays and errors.
const SET_UP = new Script(`(function (natives, allowedGlobals, allowedMembers) {
  const global = globalThis;
  const { ownKeys, deleteProperty } = Reflect;
  const TypedArray = Object.getPrototypeOf(Uint8Array);

  const flatten = (data, bytes) => {
    if (typeof data === 'string') for (let i = 0; i < data.length; i++) bytes.push(data.charCodeAt(i));
    else if (data instanceof ArrayBuffer) flatten(new Uint8Array(data), bytes);
    else if (typeof data === 'object') for (let i = 0; i < data.length; i++) flatten(data[i], bytes);
    else bytes.push(data);
    return bytes;
  };
  const toUint8Array = (data) => new Uint8Array(flatten(data, []));
  const encrypt = (message, key, options = {}) => {
    const mode = (options.mode ?? 'CBC').toLowerCase();
    const bytes = toUint8Array(message);
    if (mode !== 'ctr' && bytes.length % 16) throw new Error('Invalid input length');
    const iv = new Uint8Array(16);
    // Espruino's CTR ignores the IV.
    if (options.iv && mode !== 'ctr') iv.set(toUint8Array(options.iv));
    return new Uint8Array(natives.encrypt(bytes, toUint8Array(key), mode, iv)).buffer;
  };

  const ccmEncrypt = (message, key, nonce, tagBytes) => {
    const { data, tag } = natives.encryptCcm(toUint8Array(message), toUint8Array(key), toUint8Array(nonce), tagBytes);
    const own = (foreign) => new Uint8Array(new Uint8Array(foreign)).buffer;
    return { data: own(data), tag: own(tag) };
  };

  for (const name of ownKeys(global)) if (!allowedGlobals.includes(name)) deleteProperty(global, name);
  const structural = ['constructor', 'prototype', 'length', 'name'];
  for (const [path, members] of Object.entries(allowedMembers)) {
    const [root, part] = path.split('.');
    const base = root === 'TypedArray' ? TypedArray : global[root];
    const owner = part ? base[part] : base;
    for (const key of ownKeys(owner)) {
      if (typeof key === 'string' && !members.includes(key) && !structural.includes(key)) deleteProperty(owner, key);
    }
  }

  // Where Espruino silently differs.
  const { floor, abs } = Math;
  const { slice } = Array.prototype;
  Math.round = (value) => (value < 0 ? -floor(abs(value) + 0.5) : floor(value + 0.5));
  TypedArray.prototype.slice = function (start, end) { return slice.call(this, start, end); };
  TypedArray.prototype.toJSON = function () { return slice.call(this); };

  Object.assign(global, {
    global,
    atob: natives.atob,
    btoa: natives.btoa,
    AES: { encrypt, ccmEncrypt },
    E: {
      toUint8Array,
      toString: (data) => natives.textOf(toUint8Array(data)),
      CRC32: (data) => natives.crc32(typeof data === 'string' ? data : toUint8Array(data)),
    },
    require: () => ({ SHA256: (data) => new Uint8Array(natives.sha256(toUint8Array(data))).buffer }),
    process: {},
    I2C1: {},
    SPI1: {},
  });
})`);

/** A fresh context with Espruino's language built-ins and none of Node's others. It is no security boundary. */
export function createSandbox(): Context {
  // Otherwise every use of a global goes through Node's interceptors, which is several times slower.
  const context = createContext(constants.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' });
  SET_UP.runInContext(context)(natives, [...LANGUAGE_GLOBALS, 'eval'], LANGUAGE_BUILTINS);
  return context;
}
