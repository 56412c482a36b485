import { ahead16, type Bytes, join } from '../bytes.ts';
import type { Context, Kept } from '../context.ts';
import type { Link } from '../link/link.ts';
import {
  BOOTS,
  EPOCH,
  OUTBOX,
  RECORD_END,
  SAVED_AT_MS,
  SAVED_END,
  SAVED_LAYOUT,
  SAVED_OLDEST,
  SAVED_SEQUENCES,
  SAVED_SLOTS,
  SAVED_UNSENT,
} from '../memory.ts';
import type { Router } from '../router.ts';
import { EVENT } from './note.ts';
import { epochInUseOf, isRefusal, missingOf } from './receipt.ts';
import { encodeRecord, epochOf, MORE_FOLLOW, NOTE_PART, sequenceOf, WANTS_RECEIPT } from './record.ts';

/** One receipt covers about this many records. */
const RECORDS_PER_RECEIPT = 32;
/** Not every record asks, because a sleeping node's receipt is a wake or more on its way. */
const ASK_ONE_IN = 3;
/** With no later record to reveal a gap, the last one is sent again after this long. */
const QUIET_MS = 1500000;
// A slot: the time in seconds (4), the body's length, the part, the body (8), and padding to a whole word.
const SLOT_BYTES = 16;
const WORD_BYTES = 4;
const LENGTH_IN_SLOT = 4;
const PART_IN_SLOT = 5;
const BODY_IN_SLOT = 6;

export interface Outbox {
  /** The last record of each batch then asks for a receipt. */
  isEager: boolean;
  onNote?(): void;
  /** When the outbox is full, the oldest reading goes; the coordinator sees and reports the hole. */
  add(part: number, body: Bytes): void;
  /** The number that the next record will get. */
  nextSequence(): number;
  /** Whether some note has had no receipt. */
  holdsNote(): boolean;
  /** Sends the last record again to get a receipt, unless something is on its way. */
  ask(): void;
  /** Whether every record has had its receipt. If not, it asks. */
  hasDelivered(): boolean;
  /** Sends nothing new for this long, to leave the air to commands. */
  rest(delayMs: number): void;
  onReceipt(receipt: Uint8Array): void;
  /** Puts the records in the node's memory, for the next `save` to carry over a reboot. */
  preserve(): void;
}

/**
 * Keeps a node's records until the coordinator says that they are safe. Each boot that lost the records
 * starts a new stream, named by its epoch. Its numbers go on from the last one's, so that the host can count what was
 * lost. `capacity` is at most 255.
 */
export function createOutbox(context: Context, link: Link, router: Router, capacity: number): Outbox {
  const hal = context.hal;
  const clock = hal.clock;
  const saved = context.memory.values;
  const slots = new Uint8Array(capacity * SLOT_BYTES);
  const seconds = new Int32Array(slots.buffer);
  const leftBehind = context.leftBehind as Kept<'end'> | undefined;
  // A random start tells a replaced board's stream from its predecessor's, should their epochs be equal.
  let oldest = (leftBehind && leftBehind.end) || saved[RECORD_END] || hal.random.below(0x10000);
  let unsent = oldest;
  let end = oldest;
  let resend = 0;
  let resendEnd = 0;
  /** The records that the router has not yet passed on, and what `unsent` was before them. */
  let inRouter = 0;
  let unsentBefore = 0;
  let restUntilMs = 0;
  let timer = 0;

  const offsetOf = (sequence: number): number => (sequence % capacity) * SLOT_BYTES;
  const isNote = (sequence: number): boolean => slots[offsetOf(sequence) + PART_IN_SLOT] === NOTE_PART;

  /** The router's queue does not outlive RAM, so a new record that is still in it counts as unsent. */
  const firstUnsent = (): number => (inRouter ? Math.min(unsent, unsentBefore) : unsent);

  function openStream(epoch: number): void {
    saved[EPOCH] = epoch & 255;
    saveEnd();
  }

  function saveEnd(): void {
    saved[RECORD_END] = end;
    context.memory.save();
  }

  /** Frees the oldest number. Events, and other notes that are unsent, each move up one over the first record that is neither. */
  function makeRoom(): void {
    let victim = oldest;
    while (
      victim < end &&
      isNote(victim) &&
      (victim >= unsent || slots[offsetOf(victim) + BODY_IN_SLOT] === EVENT)
    )
      victim++;
    // An event that has left would go again at every turn of a backlog that never ends.
    if (victim >= unsent && oldest < firstUnsent()) victim = oldest;
    for (; victim < end && victim > oldest; victim--)
      slots.set(slots.subarray(offsetOf(victim - 1), offsetOf(victim - 1) + SLOT_BYTES), offsetOf(victim));
    oldest++;
  }

  function after(delayMs: number, next: () => void): void {
    clock.cancel(timer);
    timer = clock.after(delayMs, next);
  }

  function offer(sequence: number, flags: number, done?: () => void): boolean {
    const at = offsetOf(sequence);
    const body = slots.subarray(at + BODY_IN_SLOT, at + BODY_IN_SLOT + slots[at + LENGTH_IN_SLOT]);
    const record = encodeRecord(
      flags,
      slots[at + PART_IN_SLOT],
      saved[EPOCH],
      sequence,
      sequence - oldest,
      body,
    );
    return router.send(context.settings.coordinator, record, seconds[at / WORD_BYTES] * 1000, done);
  }

  function send(sequence: number, flags: number): boolean {
    if (!inRouter++) unsentBefore = unsent;
    let isTaken = false;
    try {
      isTaken = offer(sequence, flags, onLeft);
    } finally {
      if (!isTaken) onLeft();
    }
    return isTaken;
  }

  function ask(): void {
    if (!inRouter && oldest < end && !context.isBacklogged) send(end - 1, WANTS_RECEIPT);
  }

  /** A node that sleeps leaves a lost reading for its next one to reveal. */
  function askIfWorthIt(): void {
    if (!context.sleeps || outbox.holdsNote()) ask();
  }

  function rest(delayMs: number): void {
    restUntilMs = Math.max(restUntilMs, clock.now() + delayMs);
  }

  function onLeft(): void {
    if (--inRouter) return;
    // A backlog must leave the relays time to pass each record on.
    rest(link.exchangeMs() * (1 + hal.random.below(context.sleeps ? 2 : 5)));
    sendNext();
  }

  function sendNext(): void {
    if (inRouter) return;
    unsent = Math.max(unsent, oldest);
    resend = Math.max(resend, oldest);
    let waiting = end - unsent + Math.max(0, resendEnd - resend);
    context.isBacklogged = waiting > 0;
    const isDue = outbox.isEager || (end - oldest >= RECORDS_PER_RECEIPT && !hal.random.below(ASK_ONE_IN));
    if (!waiting) after(QUIET_MS, askIfWorthIt);
    else if (clock.now() < restUntilMs) after(restUntilMs - clock.now(), sendNext);
    else
      for (let room = router.recordsAtOnce || 1; room && waiting; room--) {
        const isNew = unsent < end;
        if (!send(isNew ? unsent : resend, --waiting ? MORE_FOLLOW : isDue ? WANTS_RECEIPT : 0)) break;
        if (isNew) unsent++;
        else resend++;
      }
  }

  // Records of another layout would be read under the wrong names.
  const preserved = saved[OUTBOX] && saved[OUTBOX][SAVED_LAYOUT] === context.settings.layout && saved[OUTBOX];
  saved[OUTBOX] = 0;
  context.keepTables({ slots });
  const kept = context.keep((): Kept<'oldest' | 'unsent' | 'end' | 'saveAtMs'> => ({
    oldest,
    unsent: firstUnsent(),
    end,
    saveAtMs,
  }));
  let saveAtMs = kept ? kept.saveAtMs : 0;
  if (kept) {
    oldest = kept.oldest;
    unsent = kept.unsent;
    end = kept.end;
  } else if (preserved) {
    oldest = preserved[SAVED_SEQUENCES][SAVED_OLDEST];
    unsent = preserved[SAVED_SEQUENCES][SAVED_UNSENT];
    end = preserved[SAVED_SEQUENCES][SAVED_END];
    slots.set(hal.system.fromBase64(preserved[SAVED_SLOTS]));
    for (let at = 0; at < slots.length; at += SLOT_BYTES)
      seconds[at / WORD_BYTES] -= Math.ceil(preserved[SAVED_AT_MS] / 1000);
  }
  // A new board draws its epoch at random. If it took the same one as the board that it replaces, the coordinator
  // would read the jump in sequence numbers as thousands of lost records.
  if (!kept) openStream(saved[BOOTS] === 1 ? hal.random.below(256) : saved[EPOCH] + (preserved ? 0 : 1));
  // The radio starts once everything else has.
  if (unsent < end) after(0, sendNext);

  const outbox: Outbox = {
    isEager: false,
    ask,
    hasDelivered() {
      ask();
      return oldest === end;
    },
    rest,
    nextSequence: () => end,
    holdsNote() {
      let sequence = oldest;
      while (sequence < end && !isNote(sequence)) sequence++;
      return sequence < end;
    },
    add(part, body) {
      const nowMs = clock.now();
      if (end - oldest === capacity) makeRoom();
      const at = offsetOf(end++);
      seconds[at / WORD_BYTES] = Math.floor(nowMs / 1000);
      slots.set(join([body.length, part], body), at + LENGTH_IN_SLOT);
      saved[RECORD_END] = end;
      if (nowMs >= saveAtMs) {
        saveAtMs = nowMs + context.settings.saveEveryMs;
        clock.after(0, saveEnd);
      }
      // A copy passes readings that wait, unless it is one of a run or all must wait for a meeting.
      // It shows a gap, so it says that more follow, and gets no receipt.
      if (
        part === NOTE_PART &&
        body[0] === EVENT &&
        context.isBacklogged &&
        !context.meetsRelay &&
        !isNote(end - 2) &&
        router.nextHop()
      )
        offer(end - 1, MORE_FOLLOW);
      if (part === NOTE_PART && outbox.onNote) outbox.onNote();
      // Not from here, so that the records of one moment go as a batch, and behind the command that they set off.
      after(0, sendNext);
    },
    onReceipt(receipt) {
      const sequence = oldest + ahead16(sequenceOf(receipt), oldest);
      if (epochOf(receipt) !== saved[EPOCH] || sequence > end) return;
      if (isRefusal(receipt)) {
        if (sequence < oldest) return;
        openStream(epochInUseOf(receipt) + 1);
        unsent = oldest;
      } else {
        oldest = Math.max(oldest, sequence);
        resend = sequence;
        resendEnd = Math.min(sequence + missingOf(receipt), unsent);
      }
      sendNext();
    },
    preserve() {
      saved[OUTBOX] = [
        clock.now(),
        hal.system.toBase64(slots),
        [oldest, firstUnsent(), end],
        context.settings.layout,
      ];
    },
  };
  return outbox;
}
