// Changes the key, channel or protocol of a whole network. All nodes get the new image, then try it together, and
// keep it only when all have been heard with it.
import { BEGIN_TRIAL } from '../../firmware/update/messages.ts';
import { mentionAll } from '../network/figures.ts';
import type { Network } from '../network/model.ts';
import { waitsForPin } from '../network/pins.ts';
import type { Job } from './job.ts';
import type { Line } from './line.ts';
import { answerMs, type Home, hopsTo, isSlow } from './reach.ts';
import type { UpdateOrder } from './status.ts';

/** The time to tell every node, before they all restart. */
const NOTICE_MS = 10_000;
const NOTICE_PER_NODE_MS = 2000;
const TELL_EVERY_MS = 1000;
/** The coordinator should be back by then. */
const SWITCH_MS = 120_000;
const MOST_SWITCHES = 3;
/** A node that missed the order calls within five minutes, and follows when that goes unanswered. */
const STRAGGLING_MS = 600_000;

/** A coordinator that runs in the gateway's own process, and so has no updater. */
export interface LocalLeader {
  /** Sets where `move` leads. The file may change again before that. */
  aim(network: Network, isForKeyOnly: boolean): void;
  move(): void;
  /** Restarts it as it was before a move that has not been settled, if there is one. */
  goBack(): void;
  settle(): void;
}

export interface MoveSite {
  line: Line;
  home: Home;
  jobs: Map<number, Job>;
  localLeader?: LocalLeader;
  hasMoved(): boolean;
  isOverdue(job: Job): boolean;
}

export class Move {
  /** Nothing will go back any more. */
  isCommitted = false;
  private switchAtMs?: number;
  private switches = 0;
  private toldAtMs = -Infinity;
  private readonly tellings = new Map<Job, number>();
  private movedAtMs?: number;

  constructor(
    private readonly site: MoveSite,
    private readonly order: UpdateOrder,
  ) {}

  private get leader(): Job | undefined {
    return this.site.jobs.get(this.site.home.network.coordinator);
  }

  /** Whether this node should keep its new image now, or begin with it. The coordinator keeps its own first. */
  isSettling(job: Job): boolean {
    return this.isCommitted && (job === this.leader || (this.leader?.isFinished ?? true));
  }

  /** Gives the problem, if the move must be given up. */
  step(): string | undefined {
    const { site } = this;
    if (this.isCommitted || !site.line.link.running) return undefined;
    if (site.hasMoved()) return this.prove();
    this.movedAtMs = undefined;
    return this.switchAtMs === undefined ? this.prepare() : this.tell(this.switchAtMs);
  }

  private prepare(): string | undefined {
    const { site, order } = this;
    const jobs = [...site.jobs.values()];
    const mayBeLeft = (job: Job): boolean => !!order.force && job !== this.leader;
    const failed = jobs.filter((job) => job.stage === 'failed' && !mayBeLeft(job));
    if (failed.length > 0)
      return (
        `Nothing has changed, as ${mentionAll(failed.map(({ node }) => node))} cannot follow.` +
        (failed.includes(this.leader!)
          ? ''
          : ' Add --force to go on without, and then flash what is left behind.')
      );
    const isReady = (job: Job): boolean =>
      job.stage === 'ready' || job.isFinished || (mayBeLeft(job) && site.isOverdue(job));
    if (!jobs.every(isReady)) return undefined;
    if (this.switches++ >= MOST_SWITCHES)
      return 'Nothing has changed, as the coordinator did not stay with the new image.';
    this.tellings.clear();
    this.switchAtMs = site.line.clock.now() + NOTICE_MS + NOTICE_PER_NODE_MS * jobs.length;
    return undefined;
  }

  /** A node that sleeps is not told. It follows when it finds the host gone. */
  private tell(switchAtMs: number): undefined {
    const { line, home, jobs, localLeader } = this.site;
    const nowMs = line.clock.now();
    if (nowMs > switchAtMs + SWITCH_MS) this.switchAtMs = undefined;
    if (nowMs >= switchAtMs) {
      if (this.toldAtMs < switchAtMs) localLeader?.move();
      if (this.toldAtMs < switchAtMs && this.leader && !this.leader.isLeaving) this.leader.order(BEGIN_TRIAL);
      this.toldAtMs = Math.max(this.toldAtMs, switchAtMs);
    } else if (nowMs - this.toldAtMs >= TELL_EVERY_MS) {
      const rank = (job: Job): number => (this.tellings.get(job) ?? 0) - hopsTo(home, job.node.id) / 256;
      const [next] = [...jobs.values()]
        .filter((job) => job.stage === 'ready' && !job.isLeaving && !isSlow(home, job.node))
        .sort((a, b) => rank(a) - rank(b));
      if (next) this.tellings.set(next, (this.tellings.get(next) ?? 0) + 1);
      next?.order(BEGIN_TRIAL, switchAtMs - nowMs);
      this.toldAtMs = nowMs;
    }
    return undefined;
  }

  private prove(): string | undefined {
    const { site, order, leader } = this;
    const nowMs = site.line.clock.now();
    this.switchAtMs = undefined;
    this.movedAtMs ??= nowMs;
    const missing = [...site.jobs.values()].filter(
      (job) => job.stage !== 'trial' && !job.isFinished && !waitsForPin(job.node),
    );
    const isLate = (job: Job): boolean =>
      nowMs - this.movedAtMs! >
      STRAGGLING_MS + answerMs(site.home, job.node) + 2000 * job.goal.patienceSeconds;
    const late = missing.filter(isLate);
    const hasCompany =
      missing.length === 0 || [...site.jobs.values()].some((job) => job !== leader && job.stage === 'trial');
    // A stolen board must not get its key back, and a new key puts nobody out of range.
    this.isCommitted =
      missing.length === 0 || !!order.keyOnly || !!leader?.isFinished || (!!order.force && hasCompany);
    // Before any node keeps its new image, as a leader that went back then would lose it.
    if (this.isCommitted) site.localLeader?.settle();
    if (this.isCommitted || late.length === 0) return undefined;
    return `All nodes go back, as ${mentionAll(late.map(({ node }) => node))} did not reach the gateway after the change.`;
  }
}
