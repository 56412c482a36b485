// All of updating that stays in a program's RAM.
import { UPDATE_REBOOT } from '../../hal/reset-cause.ts';
import { CODE_SUFFIX, EVALUATE, IS_UNSETTLED, type Launch } from '../../hal/update-board.ts';
import type { Kept } from '../../protocols/context.ts';
import { UPDATE_REST } from '../../protocols/delivery/messages.ts';
import { REBOOT_CAUSE } from '../../protocols/memory.ts';
import type { Node } from '../firmware.ts';
import { UPDATER_FILE } from './files.ts';
import { NO_MEMORY, NO_UPDATER, REFUSAL } from './messages.ts';
import { ASKED_AT_MS, ON_MESSAGE, type Services } from './services.ts';

/** The variable blocks that the updater takes at its peak. */
export const UPDATER_BLOCKS = 480;

/** Sets `node.onUpdate`, which loads the updater from Storage when it is needed. */
export function hookUpdater(node: Node, launch: Launch | undefined): void {
  const clock = node.hal.clock;

  function reply(message: Uint8Array): void {
    const coordinator = node.settings.coordinator;
    if (node.settings.id === coordinator) node.onMessage(coordinator, message, clock.now());
    else node.router.send(coordinator, message, clock.now());
  }

  function load(): Services {
    const kept = node.keep((): Kept<'askedAtMs'> => ({
      askedAtMs: node.updater ? node.updater[ASKED_AT_MS] : 0,
    }));
    const services: Services = [
      undefined,
      undefined,
      kept ? kept.askedAtMs : 0,
      reply,
      clock.now,
      clock.after,
      clock.cancel,
      node.alarm,
      node.link.exchangeMs,
      node.memory.save,
      () => !node.hasDelivered || node.hasDelivered(),
      () => node.counters.errors,
      () => {
        try {
          node.memory.values[REBOOT_CAUSE] = UPDATE_REBOOT;
          if (node.carryOver) node.carryOver();
          node.memory.save();
        } finally {
          node.hal.system.reboot();
        }
      },
      () => (node.updater = undefined),
    ];
    (launch![EVALUATE](UPDATER_FILE + launch![CODE_SUFFIX]) as (lent: Services) => void)(services);
    return (node.updater = services);
  }

  if (launch && launch[IS_UNSETTLED]) load();
  node.onUpdate = (message) => {
    if (node.updater || (launch && node.hal.system.freeMemory() >= UPDATER_BLOCKS))
      (node.updater || load())[ON_MESSAGE]!(message);
    else if (message[0] !== UPDATE_REST) reply(new Uint8Array([REFUSAL, launch ? NO_MEMORY : NO_UPDATER]));
  };
}
