import { crc32 } from 'node:zlib';
import { LONGEST_IDLE_MS } from '../esp32-limits.ts';
import type { Hal, Pins } from '../hal.ts';
import type { RadioSettings } from '../radio.ts';
import { createRandom } from '../random.ts';
import { POWER_ON, PROCESSOR_RESET } from '../reset-cause.ts';
import type { Wiring } from '../wiring.ts';
import { createMockCipher } from './cipher.ts';
import { createMockClock } from './clock.ts';
import { debounce } from './debounce.ts';
import { createMockPower, tidyStorage } from './power.ts';
import { createMockRadio } from './radio.ts';
import type { VirtualBoard } from './virtual-board.ts';

/** The mock has no variable blocks to count, so it reports a node's whole budget as free. */
const FREE_BLOCKS = 2000;

export interface MockHal extends Hal {
  /** Hands a line from the host to the firmware. Call it through `VirtualBoard.run`. */
  receiveLine(line: string): void;
}

function createPins(board: VirtualBoard, run: VirtualBoard['run']): Pins {
  return {
    mode: (pin, mode) => board.setPinMode(pin, mode),
    read: (pin) => board.readPin(pin),
    write: (pin, high) => board.writePin(pin, high),
    watch(pin, debounceMs, onChange) {
      let reported = board.readPin(pin);
      let isWatching = true;
      const nowMs = (): number => board.uptimeMicros() / 1000;
      const report = (high: boolean, atMs = nowMs()): void => {
        if (isWatching && high !== reported) onChange((reported = high), atMs);
      };
      const onEdge = (high: boolean, atMs = nowMs()): unknown => run(0, () => report(high, atMs));
      const onDebounced = debounce(
        { run, uptimeMicros: () => board.uptimeMicros() },
        debounceMs * 1000,
        reported,
        report,
      );
      board.onPinChange(pin, (high) => isWatching && (debounceMs > 0 ? onDebounced : onEdge)(high));
      return () => void (isWatching = false);
    },
  };
}

function answered(bytes: number[] | undefined): Uint8Array {
  if (!bytes) throw new Error('no chip answers');
  return Uint8Array.from(bytes);
}

/** The HAL for one boot of a virtual board. */
export function createMockHal(
  board: VirtualBoard,
  settings: { radio: RadioSettings; wiring: Wiring },
): MockHal {
  let onError: ((error: unknown) => void) | undefined;
  let onLine: ((line: string) => void) | undefined;
  let feedings = 0;
  const power = createMockPower(board, settings.wiring);

  function guard(handler: () => void): void {
    if (power.keepsRam) power.rouse?.();
    try {
      handler();
    } catch (error) {
      if (!onError) throw error;
      onError(error);
    }
  }

  const run: VirtualBoard['run'] = (delayMicros, handler) => board.run(delayMicros, () => guard(handler));

  board.limitIdle(LONGEST_IDLE_MS * 1000);
  for (let ms = 0; ms < (settings.wiring.batterySettleMs ?? 0); ms++) board.charge('busyWait');

  return {
    radio: createMockRadio(board, settings.radio, run),
    clock: createMockClock(() => board.uptimeMicros(), run),
    random: createRandom(),
    storage: board.flash,
    cipher: createMockCipher(board),
    pins: createPins(board, run),
    adc: { read: (pin) => board.readAnalog(pin) },
    battery: { millivolts: () => board.readSupply() },
    serial: {
      writeLine: (line) => board.writeSerial(`${line}\r\n`),
      onLine(handler) {
        onLine = handler;
      },
    },
    system: {
      checksum: (text) => crc32(Buffer.from(text, 'latin1')),
      toBase64: (bytes) => Buffer.from(bytes).toString('base64'),
      fromBase64: (text) => new Uint8Array(Buffer.from(text, 'base64')),
      onError(handler) {
        onError = handler;
      },
      startWatchdog: (timeoutMs) => board.startWatchdog(timeoutMs * 1000),
      feedWatchdog() {
        board.feedWatchdog();
        if (board.tidiesEvery && ++feedings % board.tidiesEvery === 0) tidyStorage(board);
      },
      freeMemory: () => FREE_BLOCKS,
      resetCause: () => (board.wasReset ? PROCESSOR_RESET : POWER_ON),
      reboot: () => board.reboot(),
    },
    i2c: (sda, scl, address) => (bytes, count) => answered(board.buses.i2c(sda, scl, address, bytes, count)),
    oneWire: (pin) => (bytes, count) => answered(board.buses.oneWire(pin, bytes, count)),
    pwm: (pin, share) => board.buses.pwm(pin, share),
    power,
    receiveLine: (line) => guard(() => onLine?.(line)),
  };
}
