import type { Counters, Kept } from '../protocols/context.ts';
import { encodeHealth } from '../protocols/delivery/health.ts';
import { BOOTS, QUICK_BOOTS, REBOOT_CAUSE } from '../protocols/memory.ts';
import type { Node } from './firmware.ts';

const CHECK_EVERY_MS = 60000;
/** For one that keeps its RAM. Any other checks when it wakes. */
const SLEEPERS_CHECK_EVERY_MS = 300000;
/** A node that has run this long is in no reboot loop. */
const STEADY_AFTER_MS = 900000;
/** A node whose route or radio keeps failing must not add to the trouble. */
const FAULT_GAP_MS = 600000;
const REPORT_EVERY_MS = 10800000;
/** A node that sleeps pays for each report. */
const SLEEPERS_REPORT_EVERY_MS = 43200000;

type KeptHealth = Counters &
  Kept<
    'cause' | 'checkAtMs' | 'reportAtMs' | 'faultsReported' | 'hopReported' | 'quietUntilMs' | 'chargePercent'
  >;

/** Reports soon after boot, within a minute of a new next hop or fault, and otherwise every few hours. */
export function startHealthReports(node: Node, report: (message: number[]) => void): void {
  const hal = node.hal;
  const counters = node.counters;
  const saved = node.memory.values;
  const clock = hal.clock;
  const kept = node.keep((): KeptHealth => ({
    cause,
    checkAtMs,
    reportAtMs,
    faultsReported,
    hopReported,
    quietUntilMs,
    chargePercent: node.chargePercent,
    retries: counters.retries,
    rejected: counters.rejected,
    drops: counters.drops,
    radioResets: counters.radioResets,
    errors: counters.errors,
  }));
  const cause = kept ? kept.cause : saved[REBOOT_CAUSE] || hal.system.resetCause();
  let checkAtMs = kept ? kept.checkAtMs : CHECK_EVERY_MS + hal.random.below(CHECK_EVERY_MS);
  let reportAtMs = kept ? kept.reportAtMs : 0;
  let faultsReported = kept ? kept.faultsReported : 0;
  let hopReported = kept ? kept.hopReported : 0;
  let quietUntilMs = kept ? kept.quietUntilMs : -2 * FAULT_GAP_MS;
  if (kept) {
    node.chargePercent = kept.chargePercent;
    counters.retries = kept.retries;
    counters.rejected = kept.rejected;
    counters.drops = kept.drops;
    counters.radioResets = kept.radioResets;
    counters.errors = kept.errors;
  }

  function check(): void {
    const faults = counters.errors + counters.radioResets;
    checkAtMs = clock.now() + CHECK_EVERY_MS;
    clock.after(node.sleeps ? SLEEPERS_CHECK_EVERY_MS : CHECK_EVERY_MS, check);
    if (saved[QUICK_BOOTS] && clock.now() > STEADY_AFTER_MS) {
      saved[QUICK_BOOTS] = 0;
      node.memory.save();
    }
    // With no way out, reports would fill the queue that bindings need.
    if (node.isBacklogged && reportAtMs && !node.sleeps) return;
    const nextHop = node.router.nextHop();
    const hasNews = faults !== faultsReported || (nextHop && nextHop !== hopReported);
    if (clock.now() < (hasNews ? quietUntilMs : reportAtMs)) return;
    // Each report of news puts off the next for longer, and calm wears that off.
    if (hasNews) quietUntilMs = Math.max(quietUntilMs, clock.now() - 2 * FAULT_GAP_MS) + FAULT_GAP_MS;
    hopReported = nextHop;
    reportAtMs = clock.now() + (node.sleeps ? SLEEPERS_REPORT_EVERY_MS : REPORT_EVERY_MS);
    faultsReported = faults;
    const neighbours = node.link.neighbours;
    const transmissions = neighbours.transmissions[neighbours.slotOf(nextHop)];
    report(encodeHealth(cause, nextHop, transmissions, counters, saved[BOOTS], hal.system.freeMemory()));
  }

  saved[REBOOT_CAUSE] = 0;
  // After a deep sleep the check is made at once, or must not keep the node awake.
  clock.after(kept ? (clock.now() < checkAtMs ? CHECK_EVERY_MS : 0) : checkAtMs, check);
}
