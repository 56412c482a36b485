import type { Measurements } from '../../../hal/boards/board.ts';
import type { IdleWait } from '../../../hal/boards/platform.ts';
import type { Cancel, Work } from '../../../hal/mock/virtual-board.ts';
import { REFERENCE_LOOPS, type RouterWork } from '../../../hal/mock/work-costs.ts';
import { MICROS_PER_MS, type ScheduledEvent, type Scheduler } from '../scheduler.ts';
import { RouterWorkMeter } from './router-work.ts';

/** What makes a handler start later than its speed alone would. */
export interface Delays extends Pick<Measurements, 'timerDelayMs' | 'interruptDelayMs'> {
  idleWait?: IdleWait;
}

interface Task {
  handler: () => void;
  timer: ScheduledEvent | undefined;
  /** Its place among the timers, or -1. */
  slot: number;
}

/**
 * Runs one handler at a time. A handler takes no time on the scheduler, so the processor's own time runs
 * ahead of it as work is charged, and the next handler waits until the scheduler has caught up.
 */
export class Processor {
  readonly routerWork = new RouterWorkMeter((work) => this.wait(this.costMicros(work)));
  private readonly loopMicros: number;
  private readonly eventMicros: number;
  private readonly timers: Task[] = [];
  private ready: Task[] = [];
  private dispatch: ScheduledEvent | undefined;
  /** All the time that it has spent in handlers. */
  busyMicros = 0;
  private busyUntilMicros = 0;
  private idleLimitMicros = Infinity;
  private inHandler = false;
  private running = false;
  private resets = 0;

  constructor(
    private readonly scheduler: Scheduler,
    referenceLoopMs: number,
    private readonly delays: Delays = {},
  ) {
    this.loopMicros = referenceLoopMs * MICROS_PER_MS;
    this.eventMicros = this.costMicros('event');
  }

  /** The running handler's own time, or the scheduler's between handlers. */
  get nowMicros(): number {
    return this.inHandler ? this.busyUntilMicros : this.scheduler.nowMicros;
  }

  get isInHandler(): boolean {
    return this.inHandler;
  }

  start(): void {
    this.running = true;
    this.idleLimitMicros = Infinity;
    this.busyUntilMicros = this.scheduler.nowMicros;
  }

  limitIdle(micros: number): void {
    this.idleLimitMicros = Math.min(this.idleLimitMicros, micros);
  }

  /** Drops every handler and timer, and takes no more until `start`. What handlers have set going still happens. */
  stop(): void {
    this.running = false;
    while (this.timers.length > 0) this.dropTimer(this.timers[0]);
    this.ready = [];
    this.scheduler.cancel(this.dispatch);
    this.dispatch = undefined;
  }

  /** Stops at once: what a handler was to do later than now never happens. */
  reset(): void {
    this.stop();
    this.resets++;
    this.busyUntilMicros = this.scheduler.nowMicros;
  }

  charge(work: Work): void {
    this.routerWork.before(work);
    this.wait(this.costMicros(work));
  }

  wait(micros: number): void {
    this.busyMicros += micros;
    this.busyUntilMicros = Math.max(this.busyUntilMicros, this.scheduler.nowMicros) + micros;
  }

  run(delayMicros: number, handler: () => void): Cancel {
    const task: Task = { handler, timer: undefined, slot: -1 };
    const isEvent = delayMicros <= 0 && !this.inHandler;
    const lateMs = (isEvent ? this.delays.interruptDelayMs : this.delays.timerDelayMs) ?? 0;
    const dueMicros = isEvent
      ? this.noticedAtMicros()
      : this.nowMicros + Math.max(0, Math.round(delayMicros));
    if (this.running) this.admit(task, dueMicros + Math.round(lateMs * MICROS_PER_MS));
    return () => this.withdraw(task);
  }

  /** Lets the outside world see an effect of the firmware when the processor gets to it. */
  atOwnTime(effect: () => void): void {
    const { resets } = this;
    this.scheduler.at(this.nowMicros, () => {
      if (resets === this.resets) effect();
    });
  }

  /** When an event that comes now from outside is first seen. */
  private noticedAtMicros(): number {
    const { nowMicros } = this.scheduler;
    const { idleWait } = this.delays;
    if (!idleWait || this.dispatch || nowMicros <= this.busyUntilMicros) return nowMicros;
    const tickMicros = idleWait.tickMs * MICROS_PER_MS;
    const waitMicros =
      tickMicros *
      Math.floor(Math.min(idleWait.longestMs * MICROS_PER_MS, this.idleLimitMicros) / tickMicros);
    if (!waitMicros) return nowMicros;
    const waitEndMicros =
      this.busyUntilMicros + waitMicros * Math.ceil((nowMicros - this.busyUntilMicros) / waitMicros);
    return Math.min(waitEndMicros, ...this.timers.map(({ timer }) => timer!.atMicros));
  }

  private admit(task: Task, dueMicros: number): void {
    if (dueMicros === this.scheduler.nowMicros && !this.inHandler) return this.enqueue(task);
    task.slot = this.timers.push(task) - 1;
    task.timer = this.scheduler.at(dueMicros, () => {
      this.dropTimer(task);
      this.enqueue(task);
    });
  }

  private dropTimer(task: Task): void {
    const last = this.timers.pop()!;
    if (last !== task) this.timers[task.slot] = last;
    last.slot = task.slot;
    task.slot = -1;
    this.scheduler.cancel(task.timer);
  }

  private withdraw(task: Task): void {
    if (task.slot >= 0) return this.dropTimer(task);
    const position = this.ready.indexOf(task);
    if (position >= 0) this.ready.splice(position, 1);
  }

  private enqueue(task: Task): void {
    this.ready.push(task);
    this.scheduleNext();
  }

  /** Entering a handler is paid for before it runs, so that it starts with a fresh view of the air. */
  private scheduleNext(): void {
    if (this.dispatch || this.ready.length === 0) return;
    const freeMicros = Math.max(this.busyUntilMicros, this.scheduler.nowMicros);
    this.dispatch = this.scheduler.at(freeMicros + this.eventMicros, this.runNext);
  }

  private readonly runNext = (): void => {
    this.busyUntilMicros = Math.max(this.busyUntilMicros, this.scheduler.nowMicros);
    this.busyMicros += this.eventMicros;
    this.inHandler = true;
    try {
      this.ready.shift()?.handler();
    } finally {
      this.routerWork.endHandler();
      this.inHandler = false;
      this.dispatch = undefined;
      this.scheduleNext();
    }
  };

  private costMicros(work: Work | RouterWork | 'event'): number {
    // Waiting takes as long on a fast processor as on a slow one.
    if (work === 'busyWait') return MICROS_PER_MS;
    return Math.round(REFERENCE_LOOPS[work] * this.loopMicros);
  }
}
