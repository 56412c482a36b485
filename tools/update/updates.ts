// Updates nodes by radio. It stores nothing and runs on the link's clock, so the simulator runs it as it is.
import { EventEmitter } from 'node:events';
import type { Timer } from '../../hal/hal.ts';
import type { ImageArchive } from '../build/image-archive.ts';
import type { HostLink } from '../host-link/host-link.ts';
import type { HostMessage } from '../host-link/host-messages.ts';
import { type Keys, nodeKey } from '../network/keys.ts';
import type { NetworkNode } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { type Foreman, Job } from './job.ts';
import { Line } from './line.ts';
import { decodeReply, QUERY, REST } from './messages.ts';
import { type LocalLeader, Move } from './move.ts';
import { type Goal, targetOf } from './package.ts';
import { checkStart, goalOf, hasMovedTest, type Images, nodesOf, pendingRevocations } from './plan.ts';
import { leftMsOf, progressOf } from './progress.ts';
import { type Home, hopsTo, isLowOnBattery, isSlow, relayIdsOf, remembering } from './reach.ts';
import { Schedule } from './schedule.ts';
import { Settler } from './settler.ts';
import type { UpdateOrder, UpdateStatus } from './status.ts';
import { WayMender } from './way-mender.ts';

const STEP_MS = 500;

export interface UpdatesOptions {
  home: Home;
  /** As the key file has them now. Undefined where there is none. */
  keys(): Keys | undefined;
  archive(keys: Keys): ImageArchive;
  localLeader?: LocalLeader;
  /** An order from before a restart is still to be given again, or cancelled. */
  awaitsOrder?: boolean;
}

/** `change` comes at most twice a second, and when an update starts or ends. */
export class Updates extends EventEmitter<{ change: [UpdateStatus] }> {
  /** No node is answered meanwhile: without the order, a move that is half done would be undone. */
  awaitsOrder: boolean;
  private readonly home: Home;
  private readonly jobs = new Map<number, Job>();
  private readonly line: Line;
  private readonly schedule: Schedule;
  private readonly settler: Settler;
  private readonly wayMender: WayMender;
  private order: UpdateOrder | undefined;
  private isRunning = false;
  private move: Move | undefined;
  private problem: string | undefined;
  private hasMoved = (): boolean => true;
  /** Nodes of a move that was given up, which are yet to be told. */
  private recalled: number[] = [];
  /** Since the coordinator last started. */
  private hasHeardOthers = false;
  private timer: Timer = 0;
  private lastShown = '';

  constructor(
    link: HostLink,
    private readonly options: UpdatesOptions,
  ) {
    super();
    this.awaitsOrder = !!options.awaitsOrder;
    const home = (this.home = remembering(options.home, () => this.line.clock.now()));
    const coordinator = (): number => home.network.coordinator;
    this.line = new Line(link, coordinator, (node) => relayIdsOf(home, node));
    this.schedule = new Schedule(this.line, home, this.jobs);
    this.settler = new Settler(this.line, coordinator, (node) => {
      const keys = options.keys();
      return keys && nodeKey(keys, node);
    });
    this.wayMender = new WayMender(this.line, home);
    this.attach(link);
  }

  /** For a coordinator that has been started again with a new link. */
  attach(link: HostLink): void {
    if (link.clock !== this.line.clock)
      throw new Error('A new link must run on the clock of the one before.');
    this.detach();
    this.line.link = link;
    link.on('message', this.onMessage).on('updateReply', this.onReply).on('pieceLeft', this.onPieceLeft);
  }

  /** Throws a UserError if this order cannot start now. Says whether it is a move, which concerns every node. */
  check(order: UpdateOrder): boolean {
    const [keys, { running }] = [this.options.keys(), this.line.link];
    checkStart(this.home, keys, running);
    const isMove = !!order.isMove || !!this.move || !hasMovedTest(this.home.network, keys!, order)(running!);
    if (isMove && order.nodes)
      throw new UserError(
        'The key, channel or protocol has changed, which all nodes must do together. Name no node, to update all.',
      );
    return isMove;
  }

  /** The nodes that have a new key in the key file, and are not yet shut out. */
  revoking(given: UpdateOrder = {}): number[] {
    const [keys, { running }] = [this.options.keys(), this.line.link];
    const pending = keys && running ? pendingRevocations(keys, running) : [];
    return [
      ...new Set([...pending, ...(given.revoked ?? []), ...((this.move && this.order!.revoked) ?? [])]),
    ];
  }

  /** Nodes that an earlier order has not finished with stay in this one. `images` has all nodes, unless it is for the key only. */
  start(given: UpdateOrder, images: Images): void {
    const isMove = this.check(given);
    const { home, line, jobs, options } = this;
    const keys = options.keys()!;
    const order = this.merged(isMove ? { ...given, isMove, revoked: this.revoking(given) } : given);
    const test = hasMovedTest(home.network, keys, order);
    const archive = options.archive(keys);
    const earlier = new Map(this.isRunning ? jobs : []);
    this.hasMoved = () => !!line.link.running && test(line.link.running);
    this.order = order;
    this.awaitsOrder = false;
    this.problem = undefined;
    this.recalled = [];
    jobs.clear();
    for (const node of nodesOf(home, order)) {
      if (options.localLeader && node.id === home.network.coordinator) continue;
      const goal = goalOf(home, node, keys, order, images);
      const job = earlier.get(node.id);
      const goesOn =
        job && goal && job.target === targetOf(goal) && (!job.isFinished || !given.nodes?.includes(node.id));
      jobs.set(node.id, goesOn && job.stage !== 'failed' ? job : this.createJob(node, goal, archive));
      if (!order.keyOnly) archive.remember(images.get(node.id));
    }
    for (const [id, job] of earlier) if (jobs.get(id) !== job) job.transfer?.stop();
    const { localLeader } = options;
    localLeader?.aim(home.network, !!order.keyOnly);
    const isOverdue = (job: Job): boolean => this.schedule.isOverdue(job);
    this.move = isMove
      ? new Move({ line, home, jobs, localLeader, hasMoved: this.hasMoved, isOverdue }, order)
      : undefined;
    this.isRunning = true;
    this.step();
  }

  /** Nodes stay as they are. A move that is not yet final is undone. */
  cancel(): void {
    if (this.awaitsOrder) this.options.localLeader?.goBack();
    this.awaitsOrder = false;
    if (!this.isRunning) return;
    this.giveUp(undefined);
    this.step();
  }

  /** Undefined before the first order. */
  status(): UpdateStatus | undefined {
    const { order, isRunning, problem, home, schedule } = this;
    if (!order) return undefined;
    const jobs = [...this.jobs.values()];
    const moving = jobs.filter((job) => !job.isFinished && !schedule.isOverdue(job));
    const isStuck = (job: Job): boolean => job.stage === 'ready' && !order.force && !this.hasMoved();
    const isHeldUp = isRunning && jobs.some((job) => schedule.isOverdue(job)) && moving.every(isStuck);
    return {
      order,
      isRunning,
      isHeldUp,
      leftMs: isHeldUp ? null : leftMsOf(moving, jobs, this.line),
      nodes: jobs.map((job) => progressOf(job, home, schedule.isOverdue(job))),
      ...(problem && { problem }),
    };
  }

  stop(): void {
    this.line.clock.cancel(this.timer);
    this.line.stop();
    this.wayMender.stop();
    this.detach();
    for (const job of this.jobs.values()) job.transfer?.stop();
    this.isRunning = false;
  }

  private detach(): void {
    this.line.link
      .off('message', this.onMessage)
      .off('updateReply', this.onReply)
      .off('pieceLeft', this.onPieceLeft);
  }

  private merged(order: UpdateOrder): UpdateOrder {
    const before = this.isRunning ? this.order : undefined;
    if (!before || order.isMove) return order;
    return {
      ...order,
      nodes: before.nodes && order.nodes && [...new Set([...before.nodes, ...order.nodes])],
    };
  }

  private createJob(node: NetworkNode, goal: Goal | undefined, archive: ImageArchive): Job {
    const { home } = this;
    const blank: Goal = { nodeKey: new Uint8Array(), content: new Uint8Array(), part: 0, patienceSeconds: 0 };
    const job = new Job(node, goal ?? blank, this.foreman(archive));
    const view = this.options.home.node(node.id);
    if (home.isReleased(node.id)) job.fail('released');
    // To wait for a sleeper that has nothing to gain would hold everything up.
    else if (
      !this.order!.isMove &&
      !this.order!.nodes &&
      isSlow(home, node) &&
      view.available &&
      !view.needsFlashing
    )
      job.stage = 'current';
    else if (!goal) job.fail('noUpdater');
    return job;
  }

  private foreman(archive: ImageArchive): Foreman {
    const { home, line } = this;
    return {
      line,
      archive,
      hopsTo: ({ node }) => hopsTo(home, node.id),
      hasMoved: () => this.hasMoved(),
      objection: ({ node }) =>
        !this.order!.force && !this.order!.keyOnly && isLowOnBattery(home, node.id)
          ? 'lowBattery'
          : undefined,
      maySend: (job) => this.schedule.maySend(job),
      verdict: (job) => this.verdict(job),
      settle: (node, state) => this.settler.settle(node, state),
    };
  }

  private verdict(job: Job): ReturnType<Foreman['verdict']> {
    if (this.move) return !this.move.isSettling(job) ? 'hold' : job.stage === 'trial' ? 'keep' : 'begin';
    const { network } = this.home;
    const others = network.nodes.filter(
      ({ id }) => id !== network.coordinator && this.home.node(id).available,
    );
    if (job.node.id !== network.coordinator || this.hasHeardOthers || others.length === 0) return 'keep';
    // The cable proves nothing of the coordinator's radio.
    const [nearest] = others
      .filter(({ sleeps }) => !sleeps)
      .sort((a, b) => hopsTo(this.home, a.id) - hopsTo(this.home, b.id));
    if (nearest) this.line.send(nearest.id, QUERY);
    return 'ignore';
  }

  private giveUp(problem: string | undefined): void {
    const open = [...this.jobs.values()].filter((job) => !job.isFinished);
    // The coordinator first, as its answer decides what the others are told.
    const rank = ({ node }: Job): number => Number(node.id !== this.home.network.coordinator);
    if (this.move) this.recalled = open.sort((a, b) => rank(a) - rank(b)).map(({ node }) => node.id);
    for (const job of open) job.fail('calledOff');
    this.options.localLeader?.goBack();
    this.problem = problem;
    this.move = undefined;
  }

  private step(): void {
    const { line, move } = this;
    line.clock.cancel(this.timer);
    const problem = move?.step();
    if (problem) this.giveUp(problem);
    if (this.recalled.length > 0) line.send(this.recalled.shift()!, QUERY);
    else if (line.link.running) this.schedule.step((job) => !move || move.isSettling(job));
    this.isRunning =
      [...this.jobs.values()].some((job) => !job.isFinished) || !!(this.move && !this.move.isCommitted);
    if (!this.isRunning) this.move = undefined;
    if (this.isRunning || this.recalled.length > 0) this.timer = line.clock.after(STEP_MS, () => this.step());
    const status = this.status()!;
    const shown = JSON.stringify({ ...status, leftMs: status.leftMs && Math.round(status.leftMs / 10_000) });
    if (shown !== this.lastShown) this.emit('change', status);
    this.lastShown = shown;
  }

  private readonly onMessage = (message: HostMessage): void => {
    if (message.type === 'connected') {
      this.hasHeardOthers = false;
      this.settler.forget();
    } else if ('node' in message && message.node !== this.home.network.coordinator) {
      this.hasHeardOthers = true;
      this.schedule.heardAtMs.set(message.node, this.line.clock.now());
      if (this.jobs.get(message.node)?.isFinished === false && this.home.isReleased(message.node))
        this.jobs.get(message.node)!.fail('released');
    }
  };

  private readonly onPieceLeft = (): void => {
    for (const job of this.jobs.values()) job.transfer?.onPieceLeft();
  };

  private readonly onReply = (node: number, bytes: number[]): void => {
    const reply = decodeReply(bytes);
    if (!reply || this.awaitsOrder) return;
    const job = this.jobs.get(node);
    this.hasHeardOthers ||= node !== this.home.network.coordinator;
    this.settler.note(node, reply);
    if (job && !job.isFinished && this.isRunning) {
      job.onReply(reply);
      if (job.stage === 'updated' && !this.move) this.wayMender.onRestarted(node);
    } else if (reply.type === 'state') this.settler.settle(node, reply);
    else if (reply.type !== 'reason') this.line.send(node, REST);
  };
}
