import { createHash } from 'node:crypto';
import { type Context, Script } from 'node:vm';
import { TYPED_ARRAYS } from '../../build/espruino-api.ts';

const hash = (algorithm: string, bytes: Uint8Array): Uint8Array =>
  createHash(algorithm).update(bytes).digest();

// Follows Espruino's jswrap_promise.c, jswrap_object.c and jswrap_espruino.c.
const SET_UP = new Script(`(function (hash, typedArrays) {
  const global = globalThis;
  const hide = (owner, members) => {
    for (const [name, value] of Object.entries(members))
      Object.defineProperty(owner, name, { value, writable: true, configurable: true });
  };
  const jobs = [];

  // Node's own would give an unhandled rejection to the simulator's process, and not to the node.
  function Promise(executor) {
    hide(this, { outcome: undefined, reactions: [] });
    const [resolve, reject] = settlersOf(this);
    try { executor(resolve, reject); } catch (error) { reject(error); }
  }
  function settlersOf(promise) {
    let isDecided = false;
    const settler = (isKept) => (value) => {
      if (!isDecided) jobs.push(() => settle(promise, isKept, value));
      isDecided = true;
    };
    return [settler(true), settler(false)];
  }
  function settle(promise, isKept, value) {
    if (isKept && value && typeof value.then === 'function') return void value.then(...settlersOf(promise));
    promise.outcome = { isKept, value };
    if (!isKept && promise.reactions.length === 0) throw new Error('Unhandled promise rejection: ' + value);
    for (const reaction of promise.reactions.splice(0)) jobs.push(reaction);
  }
  hide(Promise.prototype, {
    then(onKept, onBroken) {
      return new Promise((resolve, reject) => {
        (this.outcome ? jobs : this.reactions).push(() => {
          const { isKept, value } = this.outcome;
          const handler = isKept ? onKept : onBroken;
          if (typeof handler !== 'function') return (isKept ? resolve : reject)(value);
          try { resolve(handler(value)); } catch (error) { reject(error); }
        });
      });
    },
    catch(onBroken) { return this.then(undefined, onBroken); },
  });
  Promise.resolve = (value) => (value instanceof Promise ? value : new Promise((resolve) => resolve(value)));
  Promise.reject = (error) => new Promise((_, reject) => reject(error));
  Promise.all = (promises) => new Promise((resolve, reject) => {
    const values = [];
    let open = promises.length;
    if (!open) resolve(values);
    promises.forEach((each, at) => Promise.resolve(each).then((value) => {
      values[at] = value;
      if (!--open) resolve(values);
    }, reject));
  });
  global.Promise = Promise;

  // Every object can have listeners, which are called once the handler has ended.
  const listenersOf = (object, event) => object['#on' + event] ?? [];
  hide(Object.prototype, {
    on(event, listener) { this['#on' + event] = [...listenersOf(this, event), listener]; },
    emit(event, ...values) {
      for (const listener of listenersOf(this, event)) jobs.push(() => listener.apply(this, values));
    },
    removeListener(event, listener) {
      this['#on' + event] = listenersOf(this, event).filter((each) => each !== listener);
    },
    removeAllListeners(event) {
      for (const key of Object.keys(this))
        if (event === undefined ? key.startsWith('#on') : key === '#on' + event) delete this[key];
    },
  });

  for (const name of typedArrays) {
    const Type = global[name];
    global[name] = function (...values) { return new Type(...values); };
    global[name].prototype = Type.prototype;
  }
  Object.defineProperty(ArrayBuffer.prototype, 'length', { get() { return this.byteLength; } });

  const flatBytes = E.toUint8Array;
  const expand = (data) => {
    if (Array.isArray(data)) return data.map(expand);
    if (data?.callback) return expand(data.callback());
    return data?.count === undefined ? data ?? 0 : new Array(data.count).fill(expand(data.data));
  };
  const toUint8Array = (...data) => flatBytes(expand(data));
  const toString = (...data) => toUint8Array(data).reduce((text, byte) => text + String.fromCharCode(byte), '');
  const numbersOf = (values) => [...(typeof values === 'string' || values instanceof ArrayBuffer ? flatBytes(values) : values)];
  const clip = (value, lowest, highest) => Math.min(Math.max(value, lowest), highest);
  Math.clip = clip;
  Math.wrap = (value, size) => ((value % size) + size) % size;
  Object.assign(E, {
    clip,
    toUint8Array,
    toString,
    toFlatString: toString,
    toArrayBuffer: (text) => flatBytes(text).buffer,
    sum: (values) => numbersOf(values).reduce((sum, value) => sum + value, 0),
    variance: (values, mean) => numbersOf(values).reduce((sum, value) => sum + (value - mean) ** 2, 0),
    reverseByte: (byte) => [0, 1, 2, 3, 4, 5, 6, 7].reduce((bits, at) => (bits << 1) | ((byte >> at) & 1), 0),
    mapInPlace(from, to, map, bits) {
      if (bits) throw new Error('E.mapInPlace with bits is simulated only by the espruino engine');
      for (let at = 0; at < Math.min(from.length, to.length); at++)
        to[at] = !map ? from[at] : typeof map === 'function' ? map(from[at], at) : map[from[at]];
    },
  });
  const btoaOfText = btoa;
  global.btoa = (data) => btoaOfText(toString(data));

  const hasher = (algorithm) => (data) => new Uint8Array(hash(algorithm, toUint8Array(data))).buffer;
  const crypto = { AES, SHA1: hasher('sha1'), SHA256: hasher('sha256') };
  const refuse = (name) => { throw new Error(name + ' is simulated only by the espruino engine'); };
  global.require = (name) => (name === 'crypto' ? crypto : refuse('Module ' + name));
  global.Graphics = { createArrayBuffer: () => refuse('Graphics'), createCallback: () => refuse('Graphics') };
  return jobs;
})`);

/**
 * Adds to a sandbox what is C code in Espruino, and only a user's code or a module needs. Gives the queue of promise
 * reactions and listeners, which Espruino runs after each handler.
 */
export function extendSandbox(context: Context): (() => void)[] {
  return SET_UP.runInContext(context)(hash, TYPED_ARRAYS);
}
