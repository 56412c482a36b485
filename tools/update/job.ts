// Brings one node to its goal. Each reply says where the node stands, so a job can begin at any point.
import { ALONE, ARMED, FOUND_NOBODY, ON_TRIAL, RESTARTED } from '../../firmware/update/boot-record.ts';
import * as wire from '../../firmware/update/messages.ts';
import type { ImageArchive } from '../build/image-archive.ts';
import type { NetworkNode } from '../network/model.ts';
import type { Line } from './line.ts';
import {
  DESCRIBE,
  type Description,
  encodeOrder,
  idOf,
  QUERY,
  type Reply,
  REST,
  type State,
} from './messages.ts';
import { type Goal, isRunning, LONGEST_PACKAGE_BYTES, makePackage, targetOf } from './package.ts';
import { describeRollBack, type Failure, FAILURES, isFinished, type Stage } from './status.ts';
import { Transfer } from './transfer.ts';

/** A power cut can spoil a package, and an outage a trial, so each gets another chance. */
const MOST_PACKAGES = 4;
const MOST_TRIALS = 2;
/** In a row, at the same byte. Each keeps the sleepers on its way awake. */
const MOST_STALLS = 6;
/** A node has more free once its queues have drained. */
const MOST_MEMORY_REFUSALS = 5;

const REFUSALS: Record<number, Failure> = {
  [wire.NO_UPDATER]: 'noUpdater',
  [wire.NO_KEY]: 'noKey',
  [wire.NO_ROOM]: 'noRoom',
  [wire.NOT_AUTHENTIC]: 'wrongKey',
  [wire.NOT_STORED]: 'storage',
  [wire.NO_MEMORY]: 'noMemory',
};

/** What a job leaves to whoever sees all of them. */
export interface Foreman {
  line: Line;
  archive: ImageArchive;
  hopsTo(job: Job): number;
  /** Whether the coordinator runs on the network file's channel and key. */
  hasMoved(): boolean;
  /** A reason not to send to this node at all. */
  objection(job: Job): Failure | undefined;
  /** Whether it may have the air now. */
  maySend(job: Job): boolean;
  /** The order for a node that has its new image, if it is time for one. Otherwise whether to answer it. */
  verdict(job: Job): 'begin' | 'keep' | 'hold' | 'ignore';
  /** For a node that is in the midst of another update. */
  settle(node: number, state: State): void;
}

export class Job {
  readonly target: number;
  stage: Stage = 'waiting';
  failure?: Failure;
  failureText = '';
  transfer?: Transfer;
  /** It has answered, and was told to wait for the air. */
  isQueued = false;
  /** It has taken an order, and is about to restart. */
  isLeaving = false;
  /** Since its last reply. */
  asks = 0;
  firstAskedAtMs = Infinity;
  askedAtMs = -Infinity;
  repliedAtMs = -Infinity;
  private turn = 0;
  private packageTurn?: number;
  private refusedPackages = 0;
  private memoryRefusals = 0;
  private stalls = 0;
  private stalledAt = 0;
  private trials = 0;
  private failedTrialTurn?: number;
  private hasChanged = false;
  private reason: string[] = [];

  constructor(
    readonly node: NetworkNode,
    readonly goal: Goal,
    private readonly foreman: Foreman,
  ) {
    this.target = targetOf(goal);
  }

  get isFinished(): boolean {
    return isFinished(this.stage);
  }

  ask(): void {
    this.expectAnswer();
    this.send(QUERY);
  }

  expectAnswer(): void {
    this.askedAtMs = this.foreman.line.clock.now();
    if (this.asks++ === 0) this.firstAskedAtMs = this.askedAtMs;
    this.isQueued = false;
  }

  order(order: number, delayMs = 0): void {
    this.send(encodeOrder(this.goal.nodeKey, this.turn, order, delayMs));
  }

  /** Gives up the air. What has arrived stays on the node. */
  pause(): void {
    this.enter('waiting');
    this.isQueued = true;
    this.send(REST);
  }

  fail(failure: Failure, text = FAILURES[failure]): void {
    this.enter('failed');
    this.failure = failure;
    this.failureText = text;
  }

  onReply(reply: Reply): void {
    this.repliedAtMs = this.foreman.line.clock.now();
    this.asks = 0;
    this.firstAskedAtMs = Infinity;
    if (reply.type === 'description') this.onDescription(reply);
    else if (reply.type === 'state') this.onState(reply);
    else if (reply.type === 'progress') this.onProgress(reply.id, reply.received);
    else if (reply.type === 'refusal') this.onRefusal(REFUSALS[reply.cause] ?? 'noUpdater');
    else this.reason[reply.at] = reply.text;
    if (this.isFinished) this.send(REST);
  }

  private send(message: Uint8Array): void {
    this.foreman.line.send(this.node.id, message);
  }

  private enter(stage: Stage): void {
    if (stage !== 'sending') this.transfer?.stop();
    this.stage = stage;
    this.isQueued = this.isLeaving = false;
  }

  private onDescription(description: Description): void {
    const { foreman, goal } = this;
    const hasGoal =
      goal.content instanceof Uint8Array ? foreman.hasMoved() : isRunning(goal.content, description);
    if (hasGoal) return this.enter(this.hasChanged ? 'updated' : 'current');
    const objection = foreman.objection(this);
    if (objection) return this.fail(objection);
    if (this.packageTurn !== description.turn) this.pack(description);
    if (this.transfer!.offered.bytes.length > LONGEST_PACKAGE_BYTES) return this.fail('tooLarge');
    if (this.stage !== 'sending' && !foreman.maySend(this)) return this.pause();
    this.enter('sending');
    this.transfer!.start();
  }

  private pack(description: Description): void {
    const { line, archive } = this.foreman;
    // The node's own files may be what is damaged.
    const offered = makePackage(
      this.goal,
      description,
      this.refusedPackages < MOST_PACKAGES - 1 ? archive : undefined,
    );
    this.transfer?.stop();
    this.packageTurn = description.turn;
    this.transfer = new Transfer(line, { node: this.node.id, hops: this.foreman.hopsTo(this) }, offered, () =>
      this.onStall(),
    );
  }

  private onStall(): void {
    const { received } = this.transfer!;
    this.stalls = received > this.stalledAt ? 1 : this.stalls + 1;
    this.stalledAt = received;
    if (this.stalls < MOST_STALLS) this.enter('waiting');
    else this.fail('stalled');
  }

  private onProgress(id: Buffer, received: number): void {
    const { transfer } = this;
    if (!transfer || !id.equals(idOf(transfer.offered))) return;
    if (received >= transfer.offered.bytes.length && ['waiting', 'sending'].includes(this.stage)) {
      transfer.onProgress(received);
      this.enter('installing');
    } else if (this.stage === 'sending') transfer.onProgress(received);
  }

  private onRefusal(failure: Failure): void {
    if (failure === 'noMemory' && ++this.memoryRefusals < MOST_MEMORY_REFUSALS) return this.enter('waiting');
    const mayPass = failure === 'wrongKey' || failure === 'storage';
    // A copy of a refusal must not count twice.
    if (mayPass && this.packageTurn === undefined) return;
    if (failure === 'noRoom' && !this.transfer?.offered.hasCode) return this.fail('storage');
    if (!mayPass || ++this.refusedPackages >= MOST_PACKAGES) return this.fail(failure);
    this.packageTurn = undefined;
    this.enter('waiting');
    this.send(DESCRIBE);
  }

  private onState(state: State): void {
    const isOwn = state.target === this.target && state.part === this.goal.part;
    this.turn = state.turn;
    this.hasChanged ||= isOwn;
    if (state.phase === wire.LEAVING) {
      if (isOwn && state.part === ALONE) this.enter('trial');
      this.isLeaving = true;
    } else if (isOwn && (state.phase === ON_TRIAL || state.phase === ARMED)) this.onNewImage(state.phase);
    else if (state.phase === ON_TRIAL || state.phase === ARMED) this.foreman.settle(this.node.id, state);
    else if (isOwn && state.cause) this.onRollBack(state);
    else this.send(DESCRIBE);
  }

  private onNewImage(phase: number): void {
    this.enter(phase === ON_TRIAL ? 'trial' : 'ready');
    const verdict = this.foreman.verdict(this);
    if (verdict === 'hold') this.send(REST);
    else if (verdict !== 'ignore') this.order(verdict === 'keep' ? wire.KEEP : wire.BEGIN_TRIAL);
  }

  private onRollBack({ cause, turn }: State): void {
    // One that failed before this job began is tried again, as the user has asked for that.
    const isOld =
      this.packageTurn === undefined && this.failedTrialTurn === undefined && this.stage === 'waiting';
    if (turn !== this.failedTrialTurn) this.trials++;
    const isRepeat = turn === this.failedTrialTurn;
    this.failedTrialTurn = turn;
    const mayBeChance = cause === RESTARTED || cause === FOUND_NOBODY;
    if (!isOld && !isRepeat && (!mayBeChance || this.trials >= MOST_TRIALS))
      return this.fail('rolledBack', describeRollBack(cause, this.reason.join('')));
    this.enter('trial');
    this.order(wire.BEGIN_TRIAL);
  }
}
