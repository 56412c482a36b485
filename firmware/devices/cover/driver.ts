import { TOGGLE } from '../../../protocols/delivery/command.ts';
import { FAILED_VALUE } from '../../../protocols/delivery/record.ts';
import { DEVICE_VALUES } from '../../../protocols/memory.ts';
import type { DeviceDriver } from '../../firmware.ts';
import { coverPercent, FULLY_OPEN } from './levels.ts';

/** Its second value. */
const STOPPED = 0;
const OPENING = 1;
const CLOSING = 2;
const MOVEMENT_OFFSET = 1;
const LOST = -1;
/** In per cent of the travel. The motor's own limit switch stops it, which puts the position right. */
const OVERRUN = 10;

/** Two relays for one motor, never closed together. Its position, in per cent open, is worked out from time. */
export const createCover: DeviceDriver = (hal, settings, onEvent, context) => {
  const clock = hal.clock;
  const saved = context.memory.values[DEVICE_VALUES];
  const closePin = settings.pins!.close;
  let position = saved[settings.tag] === undefined ? LOST : saved[settings.tag];
  let movement = STOPPED;
  let lastMovement = CLOSING;
  /** When `position` was so. */
  let sinceMs = 0;
  /** The motor may have been running until this start. */
  let restsUntilMs = clock.now() + settings.pauseMs!;
  let timer = 0;

  const drive = (pin: number, isOn: boolean): void => hal.pins.write(pin, isOn !== settings.inverted);
  const msPerPercent = (way: number): number =>
    (way === OPENING ? settings.openMs! : settings.closeMs!) / FULLY_OPEN;
  const shown = (): number => (position === LOST ? FAILED_VALUE : Math.round(position));

  function follow(): void {
    if (movement && position !== LOST) {
      const moved = (clock.now() - sinceMs) / msPerPercent(movement);
      position = Math.max(0, Math.min(FULLY_OPEN, position + (movement === OPENING ? moved : -moved)));
    }
    sinceMs = clock.now();
  }

  function remember(percent: number): void {
    saved[settings.tag] = percent;
    try {
      context.memory.save();
    } catch (error) {
      context.onError(error);
    }
  }

  function halt(): void {
    clock.cancel(timer);
    timer = 0;
    drive(settings.pin, false);
    drive(closePin, false);
    follow();
    if (!movement) return;
    lastMovement = movement;
    movement = STOPPED;
    restsUntilMs = clock.now() + settings.pauseMs!;
    remember(Math.round(position));
    onEvent(shown());
    onEvent(STOPPED, MOVEMENT_OFFSET);
  }

  function moveTo(target: number): void {
    follow();
    // From an unknown place, the way to anywhere leads by an end.
    const goal = position !== LOST ? target : target < FULLY_OPEN / 2 ? 0 : FULLY_OPEN;
    const isEnd = goal % FULLY_OPEN === 0;
    const way = (isEnd ? goal : goal > position) ? OPENING : CLOSING;
    if (way !== movement) halt();
    clock.cancel(timer);
    if (!isEnd && goal === shown()) return halt();
    if (clock.now() < restsUntilMs)
      return void (timer = clock.after(restsUntilMs - clock.now(), () => moveTo(target)));
    if (!movement) {
      // A power cut on the way leaves it nobody knows where.
      remember(LOST);
      drive(way === OPENING ? settings.pin : closePin, true);
      sinceMs = clock.now();
      onEvent((movement = way), MOVEMENT_OFFSET);
    }
    const distance = (position === LOST ? FULLY_OPEN : Math.abs(goal - position)) + (isEnd ? OVERRUN : 0);
    timer = context.alarm(Math.max(0, sinceMs + distance * msPerPercent(way) - clock.now()), () => {
      if (isEnd) position = goal;
      halt();
      if (goal !== target) moveTo(target);
    });
  }

  // The level comes before the mode, so that an inverted relay does not click at boot.
  halt();
  hal.pins.mode(settings.pin, 'output');
  hal.pins.mode(closePin, 'output');

  return {
    read() {
      follow();
      return [position === LOST ? NaN : position, movement];
    },
    set(level) {
      const opens = position === 0 || (position !== FULLY_OPEN && lastMovement === CLOSING);
      if (level === TOGGLE ? timer : level > FULLY_OPEN) halt();
      else moveTo(level === TOGGLE ? (opens ? FULLY_OPEN : 0) : coverPercent(level));
      return shown();
    },
  };
};
