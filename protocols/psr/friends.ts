// In exchanges.
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import { USABLE } from '../link/neighbours.ts';
import { MSG_DOWNWARD } from './packets.ts';

/** Past the rush in which the mesh forms. */
const FIRST_GREETING = 200;
const MEASURING_GAP = 8;
/** Either end may have restarted or moved since. */
const GREETING_GAP = 4000;
const GREETING_ATTEMPTS = 3;

/**
 * Greets a node that this one will send commands to. Each then knows the other's counter, and if the link is usable
 * a command takes it without a detour or a challenge.
 */
export function befriend(context: Context, link: Link, childTowards: Uint8Array, to: number): void {
  const clock = context.hal.clock;
  const neighbours = link.neighbours;
  let greetings = 0;

  function greetAfter(exchanges: number): void {
    const delayMs = exchanges * link.exchangeMs();
    clock.after(delayMs + context.hal.random.below(delayMs), () => {
      const payload = [MSG_DOWNWARD, context.settings.id, to];
      if (!link.send({ to, payload, bornAtMs: clock.now(), attempts: GREETING_ATTEMPTS, done })) done(false);
    });
  }

  function done(acknowledged: boolean): void {
    const grade = neighbours.grades[neighbours.slotOf(to)];
    if (acknowledged && grade === USABLE) childTowards[to] = to;
    // A first failure may only mean that the other had yet to challenge this node.
    greetAfter((acknowledged && !grade) || !greetings++ ? MEASURING_GAP : GREETING_GAP);
  }

  greetAfter(FIRST_GREETING);
}
