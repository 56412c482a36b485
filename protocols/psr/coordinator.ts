import type { Context } from '../context.ts';
import { BROADCAST } from '../link/frame.ts';
import type { Link } from '../link/link.ts';
import { ROUND } from '../memory.ts';
import type { MessageHandler, Router } from '../router.ts';
import { createFairShare } from './fair-share.ts';
import { createForwarding } from './forwarding.ts';
import { createNotices } from './notices.ts';
import { MSG_INIT_BRDCST, PATH_AT, ROUND_AT, WANTED_AT } from './packets.ts';
import { createShortener } from './short-acks.ts';
import { createSpecialReply } from './special-reply.ts';
import { roundIntervalMs } from './timing.ts';

/** After boot the time between rounds doubles this many times. */
const DOUBLINGS = 5;
const MAX_WANTED = 8;

/** The root of the tree. It starts the rounds of init broadcasts, each of which can call for one node. */
export function createPsrCoordinator(context: Context, link: Link, onMessage: MessageHandler): Router {
  const clock = context.hal.clock;
  const saved = context.memory.values;
  const settledMs = roundIntervalMs(context);
  const shortestMs = Math.floor(settledMs / (1 << DOUBLINGS));
  /** A command's default lifetime has room for three calls or more, as any can be lost on the way. */
  const callGapMs = shortestMs >> 1;
  const advert = new Uint8Array(PATH_AT);
  /** Oldest first. When it is full the newcomer is left out, and sought again with its next packet. */
  const wanted: number[] = [];
  let intervalMs = shortestMs;
  let earliestMs = 0;
  let timer = 0;

  function ownAdvert(firstByte: number): Uint8Array {
    advert[0] = firstByte;
    return advert;
  }

  function scheduleRound(delayMs: number): void {
    clock.cancel(timer);
    timer = clock.after(delayMs, startRound);
  }

  function startRound(): void {
    advert[WANTED_AT] = wanted.shift() || 0;
    advert[ROUND_AT] = saved[ROUND] = (saved[ROUND] + 1) & 255;
    // Only calls are spaced out: someone may be waiting at a switch for the first.
    if (advert[WANTED_AT]) earliestMs = clock.now() + callGapMs;
    scheduleRound(wanted.length ? callGapMs : intervalMs);
    intervalMs = Math.min(2 * intervalMs, settledMs);
    context.memory.save();
    link.send({ to: BROADCAST, payload: new Uint8Array(ownAdvert(MSG_INIT_BRDCST)) });
  }

  const answer = createSpecialReply(context, link, ownAdvert);
  const nothing = (): number => 0;
  const forwarding = createForwarding(
    context,
    link,
    {
      nextHop: nothing,
      advert: ownAdvert,
      onAdvert: answer,
      seek(id) {
        const isBeingSought = advert[WANTED_AT] === id && clock.now() < earliestMs;
        if (isBeingSought || wanted.includes(id) || wanted.length >= MAX_WANTED) return;
        wanted.push(id);
        scheduleRound(Math.max(0, earliestMs - clock.now()));
      },
    },
    onMessage,
    { notices: createNotices, shortener: createShortener, fairShare: createFairShare },
  );

  advert[ROUND_AT] = saved[ROUND];
  scheduleRound(link.exchangeMs());
  return { send: forwarding.send, nextHop: nothing, sendScene: forwarding.notices!.sendScene };
}
