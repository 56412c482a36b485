import { readUint16 } from '../bytes.ts';
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import { standardExchangeMs } from '../link/pace.ts';
import { BATTERY } from '../settings.ts';
import { METRIC_AT, MSG_SPL_BROADCAST, PATH_AT, SPL_BRDCST_REPLY, TYPE_MASK } from './packets.ts';
import { isStranded, withoutSchedule } from './ranking.ts';

/** Replies are spread over this many exchanges. Battery nodes let the powered ones go first. */
const REPLY_WINDOW = 12;

/**
 * Returns a handler for adverts that answers special broadcasts, one at a time. A reply that finds the
 * channel taken is withdrawn, so that a crowd of neighbours cannot jam it; the asker asks again.
 */
export function createSpecialReply(
  context: Context,
  link: Link,
  ownAdvert: (firstByte: number) => Uint8Array,
  onReplied?: (isChild: boolean) => void,
): (asker: number, advert: Uint8Array) => void {
  const clock = context.hal.clock;
  const windowsToWait = context.settings.supply === BATTERY ? 1 : 0;
  let timer = 0;

  function reply(asker: number): void {
    const payload = new Uint8Array(ownAdvert(MSG_SPL_BROADCAST | SPL_BRDCST_REPLY));
    const frame = { to: asker, payload, attempts: 1 };
    timer = 0;
    if (
      payload.length < PATH_AT ||
      isStranded(readUint16(payload, METRIC_AT)) ||
      withoutSchedule(payload).indexOf(asker, PATH_AT) >= 0
    )
      return;
    if (onReplied) onReplied(false);
    link.send(frame);
    clock.after(2 * link.exchangeMs(), () => link.withdraw(frame));
  }

  return (asker, advert) => {
    if (timer || (advert[0] & (TYPE_MASK | SPL_BRDCST_REPLY)) !== MSG_SPL_BROADCAST) return;
    // However slow this node is, the asker may be a fast one that will not listen for long.
    const windowMs = REPLY_WINDOW * Math.min(link.exchangeMs(), standardExchangeMs(context));
    timer = clock.after(windowsToWait * windowMs + context.hal.random.below(windowMs), () => reply(asker));
  };
}
