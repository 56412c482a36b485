import type { Kept } from '../protocols/context.ts';
import type { Outbox } from '../protocols/delivery/outbox.ts';
import type { Node } from './firmware.ts';

/** In exchanges: the time that a receipt takes over a few hops. */
const RECEIPT_WAIT = 8;
const ASKS_AFTER_AN_EVENT = 2;
const SHORTEST_GAP_MS = 15000;
/** The pin is not watched between two wakes, so these stay within this share of the time that it has all taken. */
const BACK_OFF = 16;

/**
 * For a node that waits for its pin, and so may not wake again for months: it sees each note through to its receipt.
 * A button's node goes back to its pin after a few tries, as a press is missed while it sleeps by the timer.
 * Returns what to call after each receipt.
 */
export function chaseReceipts(node: Node, outbox: Outbox): () => void {
  const clock = node.hal.clock;
  const kept = node.keep((): Kept<'notedAtMs'> & { isOwed: boolean } => ({
    notedAtMs,
    isOwed: outbox.isEager,
  }));
  let notedAtMs = kept ? kept.notedAtMs : 0;
  let listening = 0;
  let alarm = 0;

  function waitThenAsk(asksLeft: number): void {
    clock.cancel(listening);
    clock.cancel(alarm);
    node.needsTimer = outbox.isEager && node.settings.holdsState;
    if (!outbox.isEager || node.meetsRelay) return;
    const waitMs = RECEIPT_WAIT * node.link.exchangeMs();
    // Without a route there is nothing to stay awake for.
    if (node.router.nextHop()) listening = clock.after(waitMs, () => asksLeft && ask(asksLeft - 1));
    if (node.settings.holdsState)
      alarm = node.alarm(waitMs + Math.max(SHORTEST_GAP_MS, (clock.now() - notedAtMs) / BACK_OFF), () =>
        ask(0),
      );
  }

  function ask(asksLeft: number): void {
    if (outbox.isEager) outbox.ask();
    waitThenAsk(asksLeft);
  }

  outbox.isEager = !!kept && kept.isOwed;
  // After whatever this wake has to send anyway.
  if (outbox.isEager) listening = clock.after(node.link.exchangeMs(), () => ask(node.meetsRelay ? 0 : 1));

  outbox.onNote = () => {
    outbox.isEager = true;
    notedAtMs = clock.now();
    waitThenAsk(ASKS_AFTER_AN_EVENT);
  };
  return () => {
    outbox.isEager = outbox.isEager && outbox.holdsNote();
    waitThenAsk(1);
  };
}
