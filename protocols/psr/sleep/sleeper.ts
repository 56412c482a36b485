import { join } from '../../bytes.ts';
import type { Context, Kept } from '../../context.ts';
import { MAX_PAYLOAD_BYTES } from '../../link/frame.ts';
import type { Link } from '../../link/link.ts';
import type { MessageHandler, Router } from '../../router.ts';
import { createMember, RECORDS_AT_ONCE } from '../member.ts';
import {
  MAX_COST,
  METRIC_AT,
  MSG_SPL_BROADCAST,
  PATH_AT,
  POOR_PATH,
  SCHEDULE_BYTES,
  SCHEDULED,
  SPL_BRDCST_REPLY,
  WEAKEST_SHIFT,
} from '../packets.ts';
import { createUplink } from '../uplink.ts';
import { createMeeting } from './meeting.ts';
import { createSearch } from './search.ts';
import { createWindows, WINDOW } from './windows.ts';

/** Offers stay for a week, because a sleeping node hears nothing that would renew them. */
const OFFER_LIFETIME_MS = 604800000;
/** A relay with less charge than this sheds its children. */
const RELAY_ABOVE_PERCENT = 10;
/** A relay that has lost its route keeps meeting its children for this long, and then lets them look for another. */
const STRANDED_MS = 21600000;
const STRANDED_METRIC = (POOR_PATH << WEAKEST_SHIFT) | MAX_COST;
// In exchanges.
const WIDEST_PROBE_WINDOW = 8;
/** Time for a child to try again if its acknowledgement is lost. */
const SHORT_WINDOW = 4;
/** Time for an asker to measure the link, or for a child to send the next batch. */
const LONG_WINDOW = 24;
/** Children on mains that overhear a relay meet its own send what it had no room for. */
const AFTER_MEETING = 3;
/** A reading moves by at most this share of its interval, to just after a meeting, which then brings it forward. */
const NUDGE = 0.1;

/** A battery node that sleeps: it wakes to send, to meet its own relay, and to serve its children. */
export function createPsrSleeper(context: Context, link: Link, onMessage: MessageHandler): Router {
  const clock = context.hal.clock;
  const meeting = createMeeting(context);
  let meetingTimer = 0;
  const kept = context.keep((): Kept<'lostAtMs'> => ({ lostAtMs }));
  let lostAtMs = kept ? kept.lostAtMs : 0;
  let isMeeting = false;
  /** Probes for a better route would fill the relay's short window, so they wait until the meeting is over. */
  let isSearchDue = false;

  const canRelay = (): boolean => context.chargePercent >= RELAY_ABOVE_PERCENT;

  function planMeeting(): void {
    clock.cancel(meetingTimer);
    if (isMeeting) context.listenUntilMs = 0;
    if (isSearchDue) clock.after(0, search.onWake);
    isMeeting = isSearchDue = false;
    if (context.meetsRelay) meetingTimer = context.alarm(meeting.dueMs - meeting.guardMs - clock.now(), meet);
  }

  function meet(): void {
    const exchangeMs = link.exchangeMs();
    isMeeting = true;
    context.readEarly!(NUDGE);
    // The packet also tells the relay that it still has a child, and fetches any mail. A reading will do as well.
    clock.after(exchangeMs >> 3, member.sayPresent);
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
    parts: { uplink: createUplink },
    offerLifetimeMs: OFFER_LIFETIME_MS,
    widestProbeWindow: WIDEST_PROBE_WINDOW,
    decorate(own) {
      const isStranded =
        own.length < PATH_AT && windows.hasChildren() && clock.now() < lostAtMs + STRANDED_MS;
      const advert = isStranded ? new Uint8Array([own[0], 0, STRANDED_METRIC >> 8, STRANDED_METRIC, 0]) : own;
      if (advert.length < PATH_AT || !canRelay()) return advert.subarray(0, 1);
      // The far end of a long path makes way for the schedule. Loops form near by.
      const scheduled = join(
        advert.subarray(0, Math.min(advert.length, MAX_PAYLOAD_BYTES - SCHEDULE_BYTES)),
        windows.schedule(),
      );
      scheduled[METRIC_AT] |= SCHEDULED;
      return scheduled;
    },
    onRouteChange(hasWeakened) {
      lostAtMs = clock.now();
      search.onRouteChange(hasWeakened);
      if (!context.meetsRelay) planMeeting();
    },
    onRelayAwake(schedule) {
      if (!schedule) return void (isMeeting && meeting.glimpse());
      meeting.learn(member.table.parent, schedule);
      planMeeting();
      if (windows.hasChildren()) clock.after(AFTER_MEETING * link.exchangeMs(), () => {});
    },
    onCaller: (isChild, hasBacklog) =>
      windows.serve(isChild && !hasBacklog ? SHORT_WINDOW : LONG_WINDOW, isChild),
    mayAskOverheard: (id) => search.mayAskOverheard(id),
  });
  const search = createSearch(context, link, member);
  const windows = createWindows(context, link, () => {
    // Children who overhear the relay's own report need no other call.
    if (!member.forwarding.uplink!.queue.count || !member.table.parent || context.meetsRelay)
      member.asker.broadcast(MSG_SPL_BROADCAST | SPL_BRDCST_REPLY);
  });

  planMeeting();
  return {
    send: member.forwarding.send,
    recordsAtOnce: RECORDS_AT_ONCE,
    nextHop: () => member.table.parent,
    planReading(dueMs, intervalMs) {
      if (context.meetsRelay && !windows.hasChildren()) {
        const periodMs = meeting.periodMs;
        const aheadMs = meeting.dueMs + (NUDGE * intervalMs) / 2 - dueMs;
        const toNearestMs = aheadMs - Math.round(aheadMs / periodMs) * periodMs;
        dueMs += Math.round(Math.max(-NUDGE * intervalMs, Math.min(NUDGE * intervalMs, toNearestMs)));
      }
      windows.align(dueMs, intervalMs);
      isSearchDue = isMeeting;
      if (!isMeeting) search.onWake();
      return dueMs;
    },
  };
}
