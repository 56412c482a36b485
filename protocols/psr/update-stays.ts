// An updater's reply keeps the sleeping nodes on its way awake, for as long as the host goes on with that node.
import type { Context } from '../context.ts';
import { kindOf, LAST_UPDATE_QUESTION, UPDATE, UPDATE_REPLY, UPDATE_REST } from '../delivery/messages.ts';
import type { Link } from '../link/link.ts';
import { DEST_AT, MESSAGE_AT, SOURCE_AT } from './packets.ts';
import { LONGEST_PERIOD_MS } from './sleep/windows.ts';

// In exchanges.
/** Outlasts the gaps in a transfer, and the restart at its end. */
export const UPDATE_STAY = 128;
/** For the order to rest to be passed on. */
const LAST_STAY = 5;
/** For a message to pass two more relays that sleep. */
const DESCENT_MS = 2.1 * LONGEST_PERIOD_MS;

interface Stay {
  node: number;
  untilMs: number;
}

export interface UpdateStays {
  /** Takes each packet that this node sends, receives or passes on. */
  follow(packet: Uint8Array): void;
  /** A transfer needs its whole way awake at once, so a relay waits for the reply from behind another that sleeps. */
  onMailLeaving(packet: Uint8Array): void;
  /** Whether that child is listening, for itself or a node behind it. */
  keepsAwake(child: number): boolean;
}

export function createUpdateStays(context: Context, link: Link, childTowards: Uint8Array): UpdateStays {
  const clock = context.hal.clock;
  /** One for each node, as others call and are told to rest in the midst of a transfer. */
  let stays: Stay[] = [];

  const current = (): Stay[] => (stays = stays.filter((each) => each.untilMs > clock.now()));

  function stay(node: number, forMs: number): void {
    stays = current().filter((other) => other.node !== node);
    stays.push({ node, untilMs: clock.now() + forMs });
    context.updateUntilMs = stays.reduce((latestMs, each) => Math.max(latestMs, each.untilMs), 0);
  }

  return {
    follow(packet) {
      const first = packet[MESSAGE_AT];
      const kind = kindOf([first]);
      const node = packet[kind === UPDATE ? DEST_AT : SOURCE_AT];
      if (kind === UPDATE_REPLY || (kind === UPDATE && current().some((each) => each.node === node)))
        stay(node, (first === UPDATE_REST ? LAST_STAY : UPDATE_STAY) * link.exchangeMs());
    },
    onMailLeaving(packet) {
      const node = packet[DEST_AT];
      const first = packet[MESSAGE_AT];
      if (first >= UPDATE && first <= LAST_UPDATE_QUESTION && childTowards[node] !== node)
        stay(node, DESCENT_MS);
    },
    keepsAwake: (child) => current().some((each) => childTowards[each.node] === child),
  };
}
