import { COMPACTION_ROOM_MS, MOST_DEAD_FILES } from '../esp32-limits.ts';
import type { Power } from '../hal.ts';
import type { Wiring } from '../wiring.ts';
import type { VirtualBoard } from './virtual-board.ts';

export function tidyStorage({ flash }: VirtualBoard): void {
  if (flash.countDeadFiles() >= MOST_DEAD_FILES) flash.compact();
}

export function createMockPower(board: VirtualBoard, { wakePin, sleepsFlash }: Wiring): Power {
  const { flash } = board;
  if (sleepsFlash)
    return {
      keepsRam: true,
      rest: () => flash.setPoweredDown(true),
      rouse: () => flash.setPoweredDown(false),
    };
  if (board.keepsRam) return { keepsRam: true };
  return {
    keepsRam: false,
    hasSlept: board.wakeCause !== undefined,
    wokeByPin: board.wakeCause === 'pin',
    sleepClockMs: () => Math.round(board.systemMicros() / 1000),
    deepSleep(durationMs, pinWasHigh) {
      const wakeAtMicros = board.systemMicros() + Math.round(durationMs * 1000);
      const pin = pinWasHigh === undefined ? undefined : wakePin;
      if (durationMs > COMPACTION_ROOM_MS || pin !== undefined) tidyStorage(board);
      if (pin === undefined || !board.sleepUntil(pin, !pinWasHigh, true))
        board.sleepFor(Math.max(1, wakeAtMicros - board.systemMicros()));
    },
  };
}
