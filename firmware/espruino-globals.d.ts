// Espruino's globals, for a user's own driver or script: /// <reference types="hearthmesh/espruino" />
// Those that Node has too are declared so that they merge with Node's. docs/reference/modules.md says which board has what.
/* eslint-disable no-var, @typescript-eslint/no-explicit-any */

declare namespace Espruino {
  /** Espruino's own functions take a pin's number too. A module that calls a pin's methods does not. */
  type PinLike = Pin | number;
  type PinMode =
    | 'analog'
    | 'input'
    | 'input_pullup'
    | 'input_pulldown'
    | 'output'
    | 'opendrain'
    | 'opendrain_pullup'
    | 'af_output'
    | 'af_opendrain'
    | 'auto';
  type Bytes = number | string | ArrayBuffer | ArrayLike<number> | { data: Bytes; count: number } | Bytes[];
  type I2cAddress = number | { address: number; stop?: boolean };

  interface PwmOptions {
    freq?: number;
    soft?: boolean;
    forceSoft?: boolean;
  }

  interface WatchOptions {
    repeat?: boolean;
    edge?: 'rising' | 'falling' | 'both' | 1 | -1 | 0;
    /** In milliseconds. */
    debounce?: number;
  }

  /** Times are in seconds. */
  interface WatchEvent {
    state: boolean;
    time: number;
    lastTime: number | undefined;
    pin: Pin;
  }
}

interface Pin {
  read(): boolean;
  write(value: boolean | number): void;
  set(): void;
  reset(): void;
  toggle(): boolean;
  mode(mode?: Espruino.PinMode): void;
  getMode(): Espruino.PinMode;
  pulse(value: boolean | number, durationsMs: number | number[]): void;
  analog(): number;
  pwm(share: number, options?: Espruino.PwmOptions): void;
}
declare var Pin: { new (pin: Espruino.PinLike | string): Pin; (pin: Espruino.PinLike | string): Pin };

// prettier-ignore
declare const D0: Pin, D1: Pin, D2: Pin, D3: Pin, D4: Pin, D5: Pin, D6: Pin, D7: Pin, D8: Pin, D9: Pin,
  D10: Pin, D11: Pin, D12: Pin, D13: Pin, D14: Pin, D15: Pin, D16: Pin, D17: Pin, D18: Pin, D19: Pin,
  D20: Pin, D21: Pin, D22: Pin, D23: Pin, D24: Pin, D25: Pin, D26: Pin, D27: Pin, D28: Pin, D29: Pin,
  D30: Pin, D31: Pin, D32: Pin, D33: Pin, D34: Pin, D35: Pin, D36: Pin, D37: Pin, D38: Pin, D39: Pin,
  D40: Pin, D41: Pin, D42: Pin, D43: Pin, D44: Pin, D45: Pin, D46: Pin, D47: Pin, D48: Pin;

/** `new I2C()` is a bus in software. */
declare class I2C {
  setup(options: { scl?: Espruino.PinLike; sda?: Espruino.PinLike; bitrate?: number }): void;
  writeTo(address: Espruino.I2cAddress, ...data: Espruino.Bytes[]): void;
  readFrom(address: Espruino.I2cAddress, count: number): Uint8Array;
  readReg(address: number, register: number, count: number): Uint8Array;
}
declare const I2C1: I2C, I2C2: I2C;

/** `new SPI()` is a bus in software. SPI1 is the radio's. */
declare class SPI {
  setup(options: {
    sck?: Espruino.PinLike;
    miso?: Espruino.PinLike;
    mosi?: Espruino.PinLike;
    baud?: number;
    mode?: 0 | 1 | 2 | 3;
    order?: 'msb' | 'lsb';
    bits?: number;
  }): void;
  send(data: number, chipSelect?: Espruino.PinLike): number;
  send(data: string, chipSelect?: Espruino.PinLike): string;
  send(data: Espruino.Bytes, chipSelect?: Espruino.PinLike): Uint8Array;
  /** The last may be the chip select. */
  write(...data: (Espruino.Bytes | Pin)[]): void;
}
declare const SPI2: SPI;

/** `new Serial()` is a port in software. Serial1 is the console's. */
declare class Serial {
  setup(
    baud: number,
    options?: {
      rx?: Espruino.PinLike;
      tx?: Espruino.PinLike;
      bytesize?: number;
      parity?: 'none' | 'odd' | 'even' | null;
      stopbits?: number;
    },
  ): void;
  unsetup(): void;
  write(...data: Espruino.Bytes[]): void;
  print(text: unknown): void;
  println(text: unknown): void;
  available(): number;
  read(count?: number): string;
  on(event: 'data', listener: (text: string) => void): void;
  removeListener(event: 'data', listener: (text: string) => void): void;
  removeAllListeners(event?: 'data'): void;
}
declare const Serial2: Serial, Serial3: Serial;

declare class OneWire {
  constructor(pin: Espruino.PinLike);
  /** Whether a chip answers. */
  reset(): boolean;
  /** Addresses, each of 16 hexadecimal digits. */
  search(command?: number): string[];
  select(address: string): void;
  skip(): void;
  write(data: Espruino.Bytes, leavesPowerOn?: boolean): void;
  read(): number;
  read(count: number): Uint8Array;
}

declare const E: {
  clip(value: number, lowest: number, highest: number): number;
  sum(values: ArrayLike<number> | string): number;
  variance(values: ArrayLike<number> | string, mean: number): number;
  reverseByte(byte: number): number;
  CRC32(data: Espruino.Bytes): number;
  mapInPlace(
    from: ArrayBufferView,
    to: ArrayBufferView,
    map?: ArrayLike<number> | ((value: number, index: number) => number),
    bits?: number,
  ): void;
  toArrayBuffer(text: string): ArrayBuffer;
  toString(...data: Espruino.Bytes[]): string;
  toFlatString(...data: Espruino.Bytes[]): string | undefined;
  toUint8Array(...data: Espruino.Bytes[]): Uint8Array;
  getTemperature(): number;
  getAnalogVRef(): number;
};

declare function pinMode(pin: Espruino.PinLike, mode?: Espruino.PinMode, isAutomatic?: boolean): void;
declare function getPinMode(pin: Espruino.PinLike): Espruino.PinMode;
declare function digitalRead(pins: Espruino.PinLike | Espruino.PinLike[]): number;
declare function digitalWrite(pins: Espruino.PinLike | Espruino.PinLike[], value: boolean | number): void;
declare function digitalPulse(
  pin: Espruino.PinLike,
  value: boolean | number,
  durationsMs: number | number[],
): void;
declare function analogRead(pin: Espruino.PinLike): number;
declare function analogWrite(pin: Espruino.PinLike, share: number, options?: Espruino.PwmOptions): void;
declare function shiftOut(
  pins: Espruino.PinLike | Espruino.PinLike[],
  options: { clk?: Espruino.PinLike; clkPol?: boolean; repeat?: number },
  data: Espruino.Bytes,
): void;

declare function setWatch(
  listener: (event: Espruino.WatchEvent) => void,
  pin: Espruino.PinLike,
  options?: Espruino.WatchOptions | boolean,
): number;
declare function clearWatch(id?: number): void;
declare function setTimeout(callback: (...values: any[]) => void, delayMs: number, ...values: any[]): number;
declare function setInterval(callback: (...values: any[]) => void, everyMs: number, ...values: any[]): number;
declare function changeInterval(id: number, everyMs: number): void;
declare function clearTimeout(id?: number): void;
declare function clearInterval(id?: number): void;
/** In seconds. */
declare function getTime(): number;

declare function atob(base64: string): string;
declare function btoa(data: string | ArrayLike<number>): string;
declare function print(...values: unknown[]): void;

interface Console {
  log(...values: any[]): void;
}
declare var console: Console;

declare namespace NodeJS {
  interface Require {
    /** Loads `modules/NAME.js` beside the network file. To give it a type, annotate what takes the result. */
    (name: string): any;
  }
}
declare var require: NodeJS.Require;
