// A Raspberry Pi has no clock of its own. It starts in 1970 or where it last stopped, and jumps when it learns the date.
import { readFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { formatDuration } from '../network/text/duration.ts';

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
/** An earlier date is that of a clock that was never set. */
export const EARLIEST_DATE_MS = Date.UTC(2020, 0);
const SMALLEST_STEP_MS = 2000;
const STEP_HOLDS_MS = 15_000;
/** A clock that has run for this long was right, whatever it says next. */
const LONGEST_DOUBT_MS = 7 * DAY_MS;
const STEADY_AFTER_MS = 10 * MINUTE_MS;
/** How much faster than time itself the date for pruning may advance. */
const CATCH_UP_RATE = 2;

/** A stretch of records whose dates are all right, or all wrong by the same amount. Stored as JSON. */
export interface Era {
  v: 1;
  /** Linux's name for the computer's present boot. */
  bootId?: string;
  /** The date at which, by this era's clock, the computer started. */
  bootAtMs: number;
  startedAtMs: number;
  /** Its records have higher ids than this. */
  afterRecord: number;
  /** None of its records has an earlier date. */
  earliestMs: number;
  /** The history began with it. */
  isFirst: boolean;
  /** It is at least this late, if any of the clocks so far was right. */
  trustedMs?: number;
}

/** What `Calendar` needs of the gateway. */
export interface CalendarHost {
  linkNowMs(): number;
  /** The date by which records are stored. */
  nowMs(): number;
  lastRecord(): number;
  /** Stores the era, and in the same step moves its records by `correctionMs`. False if that failed. */
  store(era: Era, correctionMs?: number): boolean;
  /** The date has moved. If the era was `isCorrected`, so have the dates in it. */
  onStep(stepMs: number, isCorrected: boolean): void;
}

function readBootId(): string | undefined {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return undefined;
  }
}

const roughly = (ms: number): string => {
  const unitMs = [DAY_MS, 60 * MINUTE_MS, MINUTE_MS].find((unit) => Math.abs(ms) >= 2 * unit) ?? 1000;
  return formatDuration(Math.round(Math.abs(ms) / unitMs) * unitMs);
};

export const describeStep = (stepMs: number): string => `${roughly(stepMs)} ${stepMs > 0 ? 'ahead' : 'back'}`;

/** No record of the present era has a later date, once it has been corrected. */
export const latestDateMs = (): number => Date.now() + DAY_MS;

/** Follows the system's clock, but only in steps that have held for a while, and corrects the dates before them. */
export class Calendar {
  /** The computer has restarted since the last run, so nobody knows how long ago that was. */
  readonly isNewBoot: boolean;
  private era: Era;
  private step: { byMs: number; sinceMs: number } | undefined;
  private steadySinceMs: number;
  private reviewedAtMs: number;
  private storedAtMs: number;

  /** `newestMs` is the latest date that earlier runs stored. */
  constructor(
    private readonly host: CalendarHost,
    last: Era | undefined,
    private newestMs: number | undefined,
    bootId: string | undefined = readBootId(),
  ) {
    this.steadySinceMs = this.reviewedAtMs = this.storedAtMs = host.linkNowMs();
    this.isNewBoot = !!last && last.bootId !== bootId;
    this.era = this.newEra(bootId, last?.trustedMs ?? newestMs);
    if (last && bootId && !this.isNewBoot) this.resume(last);
    host.store(this.era);
  }

  get warning(): string | null {
    const nowMs = this.host.nowMs();
    if (nowMs < EARLIEST_DATE_MS) return 'The system clock is not set. Dates will be corrected when it is.';
    if (this.step)
      return `The system clock has jumped ${describeStep(this.step.byMs)}. Dates do not follow it yet.`;
    const behindMs = (this.newestMs ?? 0) - nowMs;
    return behindMs > MINUTE_MS
      ? `The system clock is ${roughly(behindMs)} behind the last run. Dates will be corrected if it is set.`
      : null;
  }

  /** The date by which readings may be deleted. Undefined unless the clock has been steady. */
  get pruningDateMs(): number | undefined {
    const isSteady = this.host.linkNowMs() - this.steadySinceMs >= STEADY_AFTER_MS;
    return isSteady && !this.warning ? this.era.trustedMs : undefined;
  }

  /** Call it before a record of this date is stored. */
  admit(atMs: number): void {
    if (atMs >= this.era.earliestMs) return;
    this.era.earliestMs = atMs - DAY_MS;
    this.host.store(this.era);
  }

  /** Call it often. */
  review(): void {
    const { host } = this;
    const [linkMs, nowMs] = [host.linkNowMs(), host.nowMs()];
    const { trustedMs = 0 } = this.era;
    const caughtUpMs = trustedMs + CATCH_UP_RATE * (linkMs - this.reviewedAtMs);
    this.era.trustedMs = trustedMs < EARLIEST_DATE_MS ? nowMs : Math.min(nowMs, caughtUpMs);
    this.reviewedAtMs = linkMs;
    if (linkMs - this.storedAtMs >= STEADY_AFTER_MS) {
      this.storedAtMs = linkMs;
      host.store(this.era);
    }

    const byMs = Date.now() - nowMs;
    if (Math.abs(byMs) < SMALLEST_STEP_MS) return void (this.step = undefined);
    this.steadySinceMs = linkMs;
    if (!this.step || Math.abs(byMs - this.step.byMs) >= SMALLEST_STEP_MS)
      this.step = { byMs, sinceMs: linkMs };
    const hasHeld = linkMs - this.step.sinceMs >= STEP_HOLDS_MS || nowMs < EARLIEST_DATE_MS;
    if (hasHeld && nowMs + byMs >= EARLIEST_DATE_MS) this.follow(byMs);
  }

  private newEra(bootId: string | undefined, trustedMs: number | undefined): Era {
    const nowMs = this.host.nowMs();
    return {
      v: 1,
      bootId,
      bootAtMs: Math.round(nowMs - uptime() * 1000),
      startedAtMs: nowMs,
      afterRecord: this.host.lastRecord(),
      earliestMs: nowMs - DAY_MS,
      isFirst: trustedMs === undefined,
      trustedMs,
    };
  }

  /** A step while no gateway ran may be a paused machine's, so it is believed only of a clock that was not set. */
  private resume(last: Era): void {
    const stepMs = this.era.bootAtMs - last.bootAtMs;
    if (Math.abs(stepMs) < SMALLEST_STEP_MS) this.era = last;
    else if (last.startedAtMs < EARLIEST_DATE_MS) this.correct(last, stepMs);
  }

  private correct(era: Era, stepMs: number): boolean {
    const corrected: Era = {
      ...era,
      bootAtMs: era.bootAtMs + stepMs,
      startedAtMs: era.startedAtMs + stepMs,
      earliestMs: era.earliestMs + stepMs,
      // Pruning holds back only for the sake of earlier eras.
      trustedMs: era.isFirst ? undefined : era.trustedMs,
    };
    if (!this.host.store(corrected, stepMs)) return false;
    this.era = corrected;
    return true;
  }

  private follow(stepMs: number): void {
    const { era, host } = this;
    const isDoubted = host.nowMs() - era.startedAtMs < LONGEST_DOUBT_MS || era.startedAtMs < EARLIEST_DATE_MS;
    if (isDoubted && !this.correct(era, stepMs)) return;
    this.step = this.newestMs = undefined;
    host.onStep(stepMs, isDoubted);
    if (isDoubted) return;
    this.era = this.newEra(era.bootId, era.trustedMs);
    host.store(this.era);
  }
}
