// Decides which node is asked next, and which has the air. One transfer goes at a time, and a sleeper's goes first.
import { waitsForPin } from '../network/pins.ts';
import type { Job } from './job.ts';
import type { Line } from './line.ts';
import { answerMs, type Home, hopsTo, isBehindSleeper, isSlow, parentOf, relayIdsOf } from './reach.ts';

const QUICK_ASKS = 3;
const SHORTEST_ANSWER_MS = 3000;
const ANSWER_FRAMES_PER_HOP = 8;
const FIRST_PAUSE_MS = 15_000;
const LONGEST_PAUSE_MS = 300_000;
const LONGEST_SLEEPER_PAUSE_MS = 7 * 24 * 3_600_000;
/** An install and the restart after it say nothing for about this long. */
const RESTART_MS = 20_000;
/** A node that is installing or on trial has the air for so long after its last reply, so that its relays stay up. */
const HOLD_MS = 45_000;
/** Half of a relay's mailbox. */
const MOST_ASKED_PER_PARENT = 4;
/** A package that does not fit into this share of an hour's budget goes in instalments. */
const INSTALMENT = 0.5;
/** For pieces that must go again. */
const REPEATS = 1.1;
/** A package of this size is over too soon to make way. */
const SMALL_BYTES = 1500;

export class Schedule {
  /** When each node's last record or report came. */
  readonly heardAtMs = new Map<number, number>();

  constructor(
    private readonly line: Line,
    private readonly home: Home,
    private readonly jobs: Map<number, Job>,
  ) {}

  isOverdue(job: Job): boolean {
    if (job.isFinished || job.asks === 0) return false;
    // One that has two images may have yet to find the host gone, and change over.
    const changingMs =
      job.stage === 'ready' || job.stage === 'trial' ? 2 * 1000 * job.goal.patienceSeconds : 0;
    return (
      this.line.clock.now() - job.firstAskedAtMs > answerMs(this.home, job.node) + RESTART_MS + changingMs
    );
  }

  maySend(job: Job): boolean {
    const holders = this.open().filter((other) => other !== job && this.holdsAir(other));
    const sleeps = this.isSlow(job);
    const yields = (other: Job): boolean =>
      sleeps && !this.isSlow(other) && other.stage === 'sending' && !this.isSmall(other);
    if (!holders.every(yields) || !this.hasAirtime(job)) return false;
    for (const other of holders) other.pause();
    return true;
  }

  /** Call it every second or so. `isAwaited` says whether a node that has its new image should be asked. */
  step(isAwaited: (job: Job) => boolean): void {
    const open = this.open();
    const sender = open.find(({ stage }) => stage === 'sending');
    if (sender && this.hasOverspent(sender)) sender.pause();
    if (this.line.isBusy) return;
    const due = open.filter((job) => job !== sender && this.isDue(job));
    const next =
      due.find((job) => job.stage !== 'waiting' && (job.stage === 'installing' || isAwaited(job))) ??
      due.find((job) => job.stage === 'waiting' && this.isSlow(job) && this.mayAskSleeper(job, open)) ??
      this.nextListener(due, open);
    // One that is between two images calls by itself, and a question would keep sleeping relays awake till then.
    if (next?.stage === 'ready' && isBehindSleeper(this.home, next.node.id)) next.expectAnswer();
    else next?.ask();
  }

  private open(): Job[] {
    return [...this.jobs.values()].filter((job) => !job.isFinished);
  }

  private isSlow(job: Job): boolean {
    return isSlow(this.home, job.node);
  }

  private isSmall(job: Job): boolean {
    const { transfer } = job;
    return !!transfer && transfer.offered.bytes.length - transfer.received < SMALL_BYTES;
  }

  private holdsAir({ stage, repliedAtMs, goal }: Job): boolean {
    const isRestarting = stage === 'installing' || (stage === 'trial' && !goal.part);
    return stage === 'sending' || (isRestarting && this.line.clock.now() - repliedAtMs < HOLD_MS);
  }

  private hasAirtime({ node, transfer }: Job): boolean {
    if (!transfer?.airtimeMs) return true;
    const { budget } = this.line;
    const relays = this.line.relaysOf(node.id);
    const neededMs = REPEATS * transfer.leftShare * transfer.airtimeMs;
    return budget.leftMs(relays) >= Math.min(neededMs, INSTALMENT * budget.perHourMs(relays));
  }

  private hasOverspent(job: Job): boolean {
    return !!job.transfer!.airtimeMs && this.line.budget.leftMs(this.line.relaysOf(job.node.id)) < 0;
  }

  private quickAnswerMs(job: Job): number {
    return (
      SHORTEST_ANSWER_MS + ANSWER_FRAMES_PER_HOP * hopsTo(this.home, job.node.id) * this.line.medium.frameMs
    );
  }

  private isDue(job: Job): boolean {
    const nowMs = this.line.clock.now();
    const quietMs = nowMs - Math.max(job.askedAtMs, job.repliedAtMs);
    const isRestarting = job.isLeaving || (job.stage === 'installing' && job.transfer!.offered.hasCode);
    if (job.isQueued) return this.hasAirtime(job) && quietMs > RESTART_MS;
    if (job.asks === 0) return quietMs > (isRestarting ? RESTART_MS : this.quickAnswerMs(job));
    // It has been awake since it was asked, so the question or the answer was lost.
    const heardAtMs = this.heardAtMs.get(job.node.id) ?? -Infinity;
    if (heardAtMs > job.askedAtMs + this.quickAnswerMs(job))
      return nowMs - heardAtMs > this.quickAnswerMs(job);
    if (job.asks < QUICK_ASKS && nowMs - job.repliedAtMs < HOLD_MS) return quietMs > this.quickAnswerMs(job);
    if (this.isSlow(job)) return quietMs > this.sleeperPauseMs(job);
    if (job.asks < QUICK_ASKS) return quietMs > this.quickAnswerMs(job);
    return quietMs > Math.min(FIRST_PAUSE_MS * 2 ** (job.asks - QUICK_ASKS), LONGEST_PAUSE_MS);
  }

  /** A question can keep sleeping relays awake, so those that go through one soon become rare. */
  private sleeperPauseMs({ node, asks }: Job): number {
    if (isBehindSleeper(this.home, node.id))
      return Math.min(answerMs(this.home, node) * 2 ** (asks - 1), LONGEST_SLEEPER_PAUSE_MS);
    return waitsForPin(node) ? LONGEST_PAUSE_MS : node.reportEveryMs;
  }

  private mayAskSleeper(job: Job, open: Job[]): boolean {
    const relays = relayIdsOf(this.home, job.node.id);
    // A sleeping relay that restarts loses the question, for whose answer those before it stay awake.
    const willRestart = (other: Job): boolean =>
      other.node.sleeps && !other.goal.part && !this.isOverdue(other);
    if (open.some((other) => relays.includes(other.node.id) && willRestart(other))) return false;
    const parent = parentOf(this.home, job.node.id);
    const isMailed = (other: Job): boolean =>
      other !== job && other.asks > 0 && this.isSlow(other) && !this.isOverdue(other);
    const asked = open.filter((other) => isMailed(other) && parentOf(this.home, other.node.id) === parent);
    return asked.length < MOST_ASKED_PER_PARENT;
  }

  /** The farthest first, so that no node restarts under one that still needs it. The coordinator comes last. */
  private nextListener(due: Job[], open: Job[]): Job | undefined {
    const listeners = open.filter((job) => job.stage === 'waiting' && !this.isSlow(job));
    const isAnswering = (job: Job): boolean =>
      job.asks > 0 && this.line.clock.now() - job.askedAtMs <= this.quickAnswerMs(job);
    if (open.some((job) => this.holdsAir(job)) || listeners.some(isAnswering)) return undefined;
    const hops = (job: Job): number => hopsTo(this.home, job.node.id);
    // Those that have stayed silent wait for their turn, but hold nobody up.
    return listeners
      .filter((job) => due.includes(job) || (job.asks < QUICK_ASKS && this.hasAirtime(job)))
      .sort((a, b) => hops(b) - hops(a))
      .slice(0, 1)
      .find((job) => due.includes(job));
  }
}
