import type { Hal } from '../hal/hal.ts';
import { POWER_ON } from '../hal/reset-cause.ts';
import { HAS_SWITCHED, IS_UNSETTLED, type Launch } from '../hal/update-board.ts';
import { createContext, type Kept } from '../protocols/context.ts';
import { kindOf, UPDATE } from '../protocols/delivery/messages.ts';
import { COUNTER_FLOOR_FILE } from '../protocols/link/frame-counter.ts';
import { createLink } from '../protocols/link/link.ts';
import {
  BOOTS,
  CARRIED_WAYS,
  CARRIED_WINDOW,
  openMemory,
  QUICK_BOOTS,
  REBOOT_CAUSE,
} from '../protocols/memory.ts';
import type { Firmware, Node } from './firmware.ts';
import { log } from './serial-line.ts';
import type { NodeSettings } from './settings.ts';
import { hookUpdater } from './update/hook.ts';

const CHECK_EVERY_MS = 60000;
const MOST_QUICK_BOOTS = 16;
export const WATCHDOG_MS = 3 * CHECK_EVERY_MS;

/** Puts a node together and runs it. A radio that does not answer is logged and tried again every minute. */
export function startNode(hal: Hal, settings: NodeSettings, firmware: Firmware, launch?: Launch): void {
  // First, so that a boot that fails is followed by another.
  hal.system.startWatchdog(WATCHDOG_MS);
  const memory = openMemory(hal);
  const node = (
    firmware.sleep ? firmware.sleep(hal, settings, memory) : createContext(hal, settings, memory)
  ) as Node;
  const clock = node.hal.clock;
  const saved = node.memory.values;
  if (!node.hasSlept) {
    const wasMeant = saved[REBOOT_CAUSE] || hal.storage.read(COUNTER_FLOOR_FILE);
    saved[BOOTS]++;
    saved[QUICK_BOOTS] = wasMeant ? 1 : Math.min(saved[QUICK_BOOTS] + 1, MOST_QUICK_BOOTS);
  }
  // After a power cut or a hang, an unknown time has passed.
  if (!(launch && launch[IS_UNSETTLED]) || hal.system.resetCause() === POWER_ON) saved[CARRIED_WINDOW] = 0;
  node.firmware = firmware;
  node.hasSwitched = !!launch && launch[HAS_SWITCHED];
  node.onError = (error) => {
    node.counters.errors++;
    log(hal, '' + error);
    if (node.onUpdateError) node.onUpdateError(error);
  };
  const link = (node.link = createLink(node));
  // Back-offs can be timed from outside, so the key reaches them only through the cipher.
  const kept = node.keep((): Kept<'networkSalt'> => ({ networkSalt }));
  const networkSalt = kept ? kept.networkSalt : hal.cipher.fingerprint(settings.key);
  hal.random.seed(hal.system.checksum(networkSalt + '/' + settings.id + '/' + link.nextCounter()));
  node.router = firmware.router(node, link, (source, message, bornAtMs) =>
    kindOf(message) === UPDATE ? node.onUpdate(message) : node.onMessage(source, message, bornAtMs),
  );
  saved[CARRIED_WAYS] = 0;
  hookUpdater(node, launch);
  node.onMessage = firmware.role(node);

  function supervise(): void {
    clock.after(CHECK_EVERY_MS, supervise);
    hal.system.feedWatchdog();
    link.checkRadio();
  }

  hal.system.onError(node.onError);
  clock.after(CHECK_EVERY_MS, supervise);
  try {
    link.startRadio();
    if (!node.hasSlept) log(hal, 'node ' + settings.id + ' is up');
  } catch (error) {
    node.onError(error);
  }
}
