import { crc32 } from 'node:zlib';
import type { RadioBus } from '../radios/bus.ts';
import { createSx127x } from '../radios/sx1276/driver.ts';
import type { Hal, Storage } from '../hal.ts';
import { createMockCipher } from '../mock/cipher.ts';
import { createMockClock } from '../mock/clock.ts';
import type { Cancel } from '../mock/virtual-board.ts';
import type { LoraSettings } from '../radio.ts';
import { createRandom } from '../random.ts';
import { withReplyDelay } from './reply-delay.ts';
import { createTimers } from './timers.ts';

/** There are no variable blocks to count, so this is the most that a health report can hold. */
const FREE_BLOCKS = 0xffff;

/** What outlives one boot of the firmware. */
export interface LinuxBoard {
  bus: RadioBus;
  storage: Storage;
  writeLine(line: string): void;
  /** Must halt this HAL and boot on a new one. */
  reset(): void;
}

export interface LinuxHal extends Hal {
  receiveLine(line: string): void;
  /** No handler of the firmware runs after this. */
  halt(): void;
}

function noPins(): never {
  throw new Error('a Raspberry Pi runs only the coordinator, which has no sensors or outputs');
}

/** The HAL for one boot of the firmware inside a Node process. */
export function createLinuxHal(board: LinuxBoard, settings: LoraSettings, resetCause: number): LinuxHal {
  const { bus } = board;
  const timers = createTimers();
  const bootMs = bus.nowMs();
  let isHalted = false;
  let onError: ((error: unknown) => void) | undefined;
  let onLine: ((line: string) => void) | undefined;
  let watchdogMs = 0;
  let cancelWatchdog: Cancel | undefined;

  const guarded = (handler: () => void) => (): void => {
    try {
      if (!isHalted) handler();
    } catch (error) {
      if (onError) onError(error);
      else board.writeLine(String(error));
    }
  };

  function feedWatchdog(): void {
    cancelWatchdog?.();
    if (watchdogMs) cancelWatchdog = timers.run(watchdogMs * 1000, board.reset);
  }

  // Not the date, which jumps when a Pi first reaches a time server.
  const clock = createMockClock(
    () => (bus.nowMs() - bootMs) * 1000,
    (delayMicros, callback) => timers.run(delayMicros, guarded(callback)),
  );
  const radio = createSx127x(
    { ...bus, onInterrupt: (handler) => bus.onInterrupt(guarded(handler)) },
    settings,
  );

  return {
    radio: withReplyDelay(radio, clock),
    clock,
    random: createRandom(),
    storage: board.storage,
    cipher: createMockCipher({ charge() {} }),
    pins: { mode: noPins, read: noPins, write: noPins, watch: noPins },
    adc: { read: () => NaN },
    battery: { millivolts: () => NaN },
    serial: { writeLine: board.writeLine, onLine: (handler) => void (onLine = handler) },
    system: {
      checksum: (text) => crc32(Buffer.from(text, 'latin1')),
      toBase64: (bytes) => Buffer.from(bytes).toString('base64'),
      fromBase64: (text) => Uint8Array.from(Buffer.from(text, 'base64')),
      onError: (handler) => void (onError = handler),
      startWatchdog(timeoutMs) {
        watchdogMs = timeoutMs;
        feedWatchdog();
      },
      feedWatchdog,
      freeMemory: () => FREE_BLOCKS,
      resetCause: () => resetCause,
      reboot: () => void timers.run(0, board.reset),
    },
    receiveLine: (line) => guarded(() => onLine?.(line))(),
    halt() {
      isHalted = true;
      timers.stop();
    },
  };
}
