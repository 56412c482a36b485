import { join } from '../../bytes.ts';
import type { Context } from '../../context.ts';
import { MAX_PAYLOAD_BYTES } from '../../link/frame.ts';
import type { Link } from '../../link/link.ts';
import type { MessageHandler, Router } from '../../router.ts';
import { createMeeting } from './meeting.ts';
import { createMember } from '../member.ts';
import {
  METRIC_AT,
  MSG_SPL_BROADCAST,
  PATH_AT,
  SCHEDULE_BYTES,
  SCHEDULED,
  SPL_BRDCST_REPLY,
} from '../packets.ts';
import { createSearch } from './search.ts';
import { createWindows, WINDOW } from './windows.ts';

/** Offers stay for a week, because a sleeping node hears nothing that would renew them. */
const OFFER_LIFETIME_MS = 604800000;
/** A relay with less charge than this sheds its children. */
const RELAY_ABOVE_PERCENT = 10;
// In exchanges.
const WIDEST_PROBE_WINDOW = 8;
/** Time for an asker to measure the link. */
const JOINING_WINDOW = 24;
const MAIL_WAIT = 5;
/** A reading moves by at most this share of its interval, to just after a meeting, which then brings it forward. */
const NUDGE = 0.1;

/** A battery node that sleeps: it wakes to send, to meet its own relay, and to serve its children. */
export function createPsrSleeper(context: Context, link: Link, onMessage: MessageHandler): Router {
  const clock = context.hal.clock;
  const meeting = createMeeting(context);
  let meetingTimer = 0;
  let mailTimer = 0;
  let isMeeting = false;

  const canRelay = (): boolean => context.chargePercent >= RELAY_ABOVE_PERCENT;

  function planMeeting(): void {
    clock.cancel(meetingTimer);
    if (isMeeting) context.listenUntilMs = 0;
    isMeeting = false;
    context.meetsRelay = member.parentSleeps();
    if (context.meetsRelay) meetingTimer = context.alarm(meeting.dueMs - meeting.guardMs - clock.now(), meet);
  }

  function meet(): void {
    const exchangeMs = link.exchangeMs();
    context.readEarly!(NUDGE);
    // The packet also tells the relay that it still has a child, and fetches any mail. A reading will do as well.
    clock.after(exchangeMs >> 3, member.sayPresent);
    isMeeting = true;
    context.listenUntilMs = meeting.dueMs + meeting.guardMs + WINDOW * exchangeMs;
    meetingTimer = context.alarm(meeting.dueMs + exchangeMs - clock.now(), () => {
      // The relay's call may have been lost.
      member.sendToSleeper();
      meetingTimer = context.alarm(context.listenUntilMs - clock.now(), () => {
        if (!meeting.miss()) member.dropParent();
        planMeeting();
      });
    });
  }

  const member = createMember(context, link, onMessage, {
    isSleeper: true,
    offerLifetimeMs: OFFER_LIFETIME_MS,
    widestProbeWindow: WIDEST_PROBE_WINDOW,
    canRelay,
    decorate(advert) {
      if (advert.length < PATH_AT || advert.length > MAX_PAYLOAD_BYTES - SCHEDULE_BYTES || !canRelay())
        return advert.subarray(0, 1);
      const scheduled = join(advert, windows.schedule());
      scheduled[METRIC_AT] |= SCHEDULED;
      return scheduled;
    },
    onRouteChange(hasWeakened) {
      search.onRouteChange(hasWeakened);
      if (!member.parentSleeps()) planMeeting();
    },
    onSchedule(schedule) {
      meeting.learn(member.table.parent, schedule);
      planMeeting();
    },
    onGlimpse: () => isMeeting && meeting.glimpse(),
    onReplied: () => windows.serve(JOINING_WINDOW, context.inputWasHigh !== undefined),
    onChild: () => windows.serve(WINDOW),
    onMail(isComing) {
      clock.cancel(mailTimer);
      if (isComing) mailTimer = clock.after(MAIL_WAIT * link.exchangeMs(), () => {});
    },
    mayAskOverheard: () => search.mayAskOverheard(),
  });
  const search = createSearch(context, link, member);
  const windows = createWindows(context, link, () => {
    // Children who overhear the relay's own report need no other call.
    if (member.isIdle() || member.parentSleeps()) member.broadcast(MSG_SPL_BROADCAST | SPL_BRDCST_REPLY);
  });

  planMeeting();
  return {
    send: member.send,
    nextHop: () => member.table.parent,
    planReading(dueMs, intervalMs) {
      if (member.parentSleeps() && !windows.hasChildren()) {
        const periodMs = meeting.periodMs;
        const aheadMs = meeting.dueMs + (NUDGE * intervalMs) / 2 - dueMs;
        const toNearestMs = aheadMs - Math.round(aheadMs / periodMs) * periodMs;
        dueMs += Math.round(Math.max(-NUDGE * intervalMs, Math.min(NUDGE * intervalMs, toNearestMs)));
      }
      windows.align(dueMs, intervalMs);
      search.onWake();
      return dueMs;
    },
  };
}
