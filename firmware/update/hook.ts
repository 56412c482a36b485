// All of updating that stays in a program's RAM. The updater is read from Storage for each step, and dropped after it.
import { UPDATE_REBOOT } from '../../hal/reset-cause.ts';
import { CODE_SUFFIX, EVALUATE, IS_UNSETTLED, type Launch } from '../../hal/update-board.ts';
import type { Kept } from '../../protocols/context.ts';
import { UPDATE_REST } from '../../protocols/delivery/messages.ts';
import { CARRIED_WAYS, REBOOT_CAUSE } from '../../protocols/memory.ts';
import type { Node } from '../firmware.ts';
import { UPDATER_FILE } from './files.ts';
import { NO_MEMORY, NO_UPDATER, REFUSAL } from './messages.ts';
import { ON_MESSAGE, ON_START, type Services } from './services.ts';
import { ASKED_AT_MS, ERROR, ERROR_TIMER, IS_OVER, type Session, WORK_TIMER } from './session.ts';

// In variable blocks, from bench/board-updater.ts.
export const STEP_BLOCKS = 340;
export const SESSION_BLOCKS = 50;

/** A step waits for the node's queues to drain. If they never do it restarts, which in the end undoes a trial. */
const MEMORY_WAIT_MS = 1000;
const MOST_WAITS = 30;
/** Unpacking would hold up each step of a frame's way through the node. */
const RADIO_WAIT_MS = 150;
const MOST_RADIO_WAITS = 10;

/** Sets `node.onUpdate` and `node.onUpdateError`. */
export function hookUpdater(node: Node, launch: Launch | undefined): void {
  const clock = node.hal.clock;
  let session: Session | undefined;
  let waits = 0;
  const kept = node.keep((): Kept<'askedAtMs'> => ({ askedAtMs: (session && session[ASKED_AT_MS]) || 0 }));

  function reply(message: Uint8Array): void {
    const coordinator = node.settings.coordinator;
    if (node.settings.id === coordinator) node.onMessage(coordinator, message, clock.now());
    else node.router.send(coordinator, message, clock.now());
  }

  function restart(): void {
    try {
      node.memory.values[REBOOT_CAUSE] = UPDATE_REBOOT;
      if (node.carryOver) node.carryOver();
      if (node.saveWays) node.memory.values[CARRIED_WAYS] = node.saveWays();
      node.memory.save();
    } finally {
      node.hal.system.reboot();
    }
  }

  function step(cause: number, message?: Uint8Array): void {
    const replies: Uint8Array[] = [];
    waits = 0;
    (launch![EVALUATE](UPDATER_FILE + launch![CODE_SUFFIX]) as (lent: Services) => void)([
      (session = session || ([] as unknown as Session)),
      cause,
      message,
      replies,
      clock.now(),
      node.link.exchangeMs(),
      node.counters.errors,
      setTimer,
      node.memory.save,
      node.hasDelivered,
      restart,
      node.settings.key,
    ]);
    if (session[IS_OVER]) session = undefined;
    for (const each of replies) reply(each);
  }

  function setTimer(timer: number, delayMs?: number, isAlarm?: boolean): void {
    clock.cancel(session![timer] as number);
    if (delayMs === undefined) return;
    session![timer] = (isAlarm ? node.alarm : clock.after)(delayMs, () => {
      if (!session) return;
      if (++waits < MOST_RADIO_WAITS && timer === WORK_TIMER && node.link.isBusy())
        setTimer(timer, RADIO_WAIT_MS);
      else if (node.hal.system.freeMemory() >= STEP_BLOCKS) step(timer);
      else if (waits < MOST_WAITS) setTimer(timer, MEMORY_WAIT_MS);
      else restart();
    });
  }

  function receive(message: Uint8Array): void {
    if (!session && message[0] === UPDATE_REST) return;
    if (launch && node.hal.system.freeMemory() >= STEP_BLOCKS + (session ? 0 : SESSION_BLOCKS))
      step(ON_MESSAGE, message);
    else if (!session) reply(new Uint8Array([REFUSAL, launch ? NO_MEMORY : NO_UPDATER]));
  }

  // Later, when the radio's handler has given its memory back.
  node.onUpdate = (message) => void clock.after(0, () => receive(message));
  // At once, so that the loader learns of an updater that cannot start.
  if (launch && launch[IS_UNSETTLED]) {
    step(ON_START);
    session![ASKED_AT_MS] = kept ? kept.askedAtMs : 0;
  }
  node.onUpdateError = (error) => {
    if (!session || session[ERROR]) return;
    session[ERROR] = '' + error || '?';
    setTimer(ERROR_TIMER, 0);
  };
}
