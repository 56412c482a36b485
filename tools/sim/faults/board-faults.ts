import type { Action } from '../../network/events.ts';
import type { Board } from '../board/board.ts';
import { WRITE_MICROS } from '../board/flash.ts';
import { below, type RandomStream } from '../random-stream.ts';
import { MICROS_PER_MS, type Scheduler } from '../scheduler.ts';

export type BoardAction = Exclude<Extract<Action, { node: number }>, { kind: 'command' | 'revoke' }>;

/** Carries out the events that happen to one board. `install` flashes it at the present date. */
export function actOnBoard(
  board: Board,
  action: BoardAction,
  { scheduler, random, install }: { scheduler: Scheduler; random: RandomStream; install: () => void },
): void {
  const after = (ms: number, next: () => void): void =>
    void scheduler.after(Math.round(ms * MICROS_PER_MS), next);
  switch (action.kind) {
    case 'powerOff':
    case 'powerOn':
    case 'hang':
      return board[action.kind]();
    case 'replace':
    case 'reflash':
      board.powerOff();
      if (action.kind === 'replace') board.flash.files.clear();
      install();
      return board.powerOn();
    case 'deaf':
      return board.transceiver.fail(action.fault);
    case 'radioMissing':
      board.transceiver.unplug();
      return after(action.forMs, () => board.transceiver.plugIn());
    case 'storageFull':
      board.flash.shortages++;
      return after(action.forMs, () => board.flash.shortages--);
    case 'tornWrite':
      board.flash.onNextWrite = (startMicros) =>
        scheduler.at(startMicros + below(random, WRITE_MICROS), () => {
          board.powerOff();
          after(action.forMs, () => board.powerOn());
        });
      return;
    case 'setInput':
      return board.gpio.drive(action.pin, action.high);
    case 'setSensor': {
      const { levels, unplugged } = board.buses;
      if (typeof action.level === 'number') levels.set(action.device, action.level);
      else levels.delete(action.device);
      return void (action.level === 'failed'
        ? unplugged.add(action.device)
        : unplugged.delete(action.device));
    }
    case 'pulses': {
      // Each edge is timed from the first, so that rounding does not add up.
      const startMicros = scheduler.nowMicros;
      const edge = (index: number): void => {
        board.gpio.drive(action.pin, index % 2 === 1);
        const nextMicros = startMicros + Math.round(((index + 1) * action.everyMs * MICROS_PER_MS) / 2);
        if (index + 1 < 2 * action.count) scheduler.at(nextMicros, () => edge(index + 1));
      };
      return edge(0);
    }
    case 'press':
      return after(action.forMs, board.gpio.press(action.pin));
  }
}
