import type { RadioDriver } from '../radios/bus.ts';
import type { Cipher } from '../cipher.ts';
import type { Hal, Idling, PinMode, Power, Storage, Timer } from '../hal.ts';
import type { RadioSettings } from '../radio.ts';
import { createRandom } from '../random.ts';
import type { Wiring } from '../wiring.ts';

interface PinEvent {
  state: boolean;
  /** In seconds, taken by the interrupt. */
  time: number;
}

type Edge = 'rising' | 'falling' | 'both';

// Espruino's globals are declared here, not ambiently, so that no other file can reach them.
declare const E: {
  CRC32(text: string): number;
  enableWatchdog(timeoutSeconds: number, automatic: boolean): void;
  kickWatchdog(): void;
  on(event: 'packet', handler: (packet: { message?: unknown }) => void): void;
  reboot(): void;
  toUint8Array(text: string): Uint8Array;
};
declare const SPI1: {
  setup(options: { sck: number; miso: number; mosi: number; baud: number }): void;
  send(data: (number | Uint8Array)[], chipSelect: number): Uint8Array;
};
declare const process: {
  memory(collectGarbage: boolean): { free: number };
  on(event: 'uncaughtException', handler: (error: unknown) => void): void;
};
declare function analogRead(pin: number): number;
declare function atob(base64: string): string;
declare function btoa(bytes: Uint8Array): string;
declare function clearTimeout(id: number): void;
declare function clearWatch(id: number): void;
declare function digitalRead(pin: number): number;
declare function digitalWrite(pin: number, high: boolean): void;
declare function echo(on: boolean): void;
declare function getPinMode(pin: number): PinMode;
declare function getTime(): number;
declare function pinMode(pin: number, mode: PinMode): void;
declare function print(line: string): void;
declare function require(name: 'Storage'): Storage;
declare function setTimeout<A, B>(callback: (a: A, b: B) => void, delayMs: number, a: A, b: B): number;
declare function setWatch(
  handler: (event: PinEvent) => void,
  pin: number,
  options: { repeat: boolean; edge: Edge; debounce: number },
): number;

const SPI_BAUD = 4e6;

/** What differs between processor families. */
export interface Platform {
  supplyMillivolts(): number;
  resetCause(): number;
  /** Looks after memory and Storage, at each feeding of the watchdog. */
  tidy(): void;
}

/** The parts of the HAL that a bundle holds only if its node needs them. */
export interface Fittings extends Pick<Hal, 'i2c' | 'oneWire' | 'pwm'> {
  platform(wiring: Wiring): Platform;
  cipher(): Cipher;
  power?(wiring: Wiring): Power;
}

/** The parts of the HAL that need no settings, and so can read them or report their absence. */
export function openStorageAndSerial(): Pick<Hal, 'storage' | 'serial'> {
  return {
    storage: require('Storage'),
    serial: {
      writeLine: print,
      // Lines come as the console's EVENT packets, which are parsed and never evaluated.
      onLine: (handler) =>
        E.on('packet', (packet) => {
          if (typeof packet.message === 'string') handler(atob(packet.message));
        }),
    },
  };
}

/** The HAL of a board that runs Espruino 2v29 or later. */
export function createEspruinoHal(
  base: Pick<Hal, 'storage' | 'serial'>,
  wiring: Wiring,
  createRadio: RadioDriver,
  radioSettings: RadioSettings,
  fittings: Fittings,
): Hal {
  const platform = fittings.platform(wiring);
  // The system time runs on through a reset.
  const bootSeconds = getTime();
  const lines = wiring.radioPins;
  const cs = lines.cs;
  digitalWrite(cs, true);
  const power = fittings.power && fittings.power(wiring);
  const rouse = power && (power as Idling).rouse;

  // Espruino uses a fired timeout's id again, so a late cancel would stop somebody else's.
  const timeoutIds: Record<Timer, number> = {};
  let lastTimer = 0;
  const fire = (timer: Timer, callback: () => void): void => {
    delete timeoutIds[timer];
    if (rouse) rouse();
    callback();
  };

  const watch = (pin: number, edge: Edge, debounce: number, handler: (event: PinEvent) => void): number => {
    // On the ESP32 a watch turns on the pull-up, whatever the pin was set to.
    const mode = getPinMode(pin);
    const roused =
      rouse &&
      ((event: PinEvent): void => {
        rouse();
        handler(event);
      });
    const id = setWatch(roused || handler, pin, { repeat: true, edge, debounce });
    pinMode(pin, mode);
    return id;
  };

  // Otherwise the console wraps every printed line in a prompt and cursor codes.
  echo(false);
  SPI1.setup({ sck: lines.sck, miso: lines.miso, mosi: lines.mosi, baud: SPI_BAUD });

  return {
    radio: createRadio(
      {
        transfer: (data) => SPI1.send(data, cs),
        setReset: (high) => digitalWrite(lines.reset!, high),
        setEnable: (high) => digitalWrite(lines.ce!, high),
        setAntenna: (isOn) => lines.antenna === undefined || digitalWrite(lines.antenna, isOn),
        isBusy: () => !!digitalRead(lines.busy!),
        nowMs: () => getTime() * 1000,
        pause(delayMs) {
          const endSeconds = getTime() + delayMs / 1000;
          while (getTime() < endSeconds);
        },
        onInterrupt(handler, activeLow) {
          pinMode(lines.irq, activeLow ? 'input_pullup' : 'input_pulldown');
          watch(lines.irq, activeLow ? 'falling' : 'rising', 0, handler);
        },
      },
      radioSettings,
      wiring,
    ),
    clock: {
      now: () => Math.round((getTime() - bootSeconds) * 1000),
      after(delayMs, callback) {
        timeoutIds[++lastTimer] = setTimeout(fire, delayMs, lastTimer, callback);
        return lastTimer;
      },
      cancel(timer) {
        if (timeoutIds[timer]) clearTimeout(timeoutIds[timer]);
        delete timeoutIds[timer];
      },
    },
    random: createRandom(),
    storage: base.storage,
    serial: base.serial,
    cipher: fittings.cipher(),
    pins: {
      mode: pinMode,
      read: (pin) => !!digitalRead(pin),
      write: digitalWrite,
      watch(pin, debounceMs, onChange) {
        const id = watch(pin, 'both', debounceMs, (event) =>
          onChange(event.state, (event.time - bootSeconds) * 1000),
        );
        return () => clearWatch(id);
      },
    },
    adc: { read: analogRead },
    battery: {
      millivolts: () => Math.round(platform.supplyMillivolts()),
    },
    system: {
      checksum: E.CRC32,
      toBase64: btoa,
      fromBase64: (text) => E.toUint8Array(atob(text)),
      onError: (handler) => process.on('uncaughtException', handler),
      // The ESP32 counts whole seconds.
      startWatchdog: (timeoutMs) => E.enableWatchdog(Math.ceil(timeoutMs / 1000), false),
      feedWatchdog() {
        E.kickWatchdog();
        platform.tidy();
      },
      freeMemory: () => process.memory(true).free,
      resetCause: platform.resetCause,
      reboot: E.reboot,
    },
    i2c: fittings.i2c,
    oneWire: fittings.oneWire,
    pwm: fittings.pwm,
    power,
  };
}
