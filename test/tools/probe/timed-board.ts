import { runInContext } from 'node:vm';
import { BOARDS } from '../../../hal/boards/index.ts';
import { REFERENCE_LOOPS } from '../../../hal/mock/work-costs.ts';
import { RADIOS } from '../../../hal/radios/index.ts';
import { platformOf } from '../../../tools/network/pins.ts';
import { VirtualConsole } from '../../support/virtual-console.ts';

export const TRUTH = {
  blocks: 2345,
  loopMs: 3.2,
  timerDelayMs: 0.7,
  interruptDelayMs: 1.9,
  bootMs: 640,
  /** Its sleep clock is this much slow. */
  clockError: 0.013,
};

const GET_TIME_MS = 0.02;
const IDLE_MS = 50;
const CAD_MS = 16;
const WATCHDOG_MS = 180_000;
const ESCAPE = Symbol('the processor has stopped');

/**
 * An ESP32 whose speed, delays and deep sleep are known, with a chip model on its pins. It keeps a time of its own,
 * which work puts ahead of the host's, so that a busy host changes nothing but when lines arrive.
 */
export class TimedBoard extends VirtualConsole {
  driven = new Set<number>();
  /** The wake cause that the boot code saw, each time it ran. */
  firmwareBoots: number[] = [];
  transmitted = 0;
  /** Its console is silent for this long after a wake, as native USB is. */
  usbReturnsMs = 0;
  keepsTimeInSleep = true;
  isIrqWired = true;
  hasChip = true;
  cause = 0;
  onSleep = () => {};
  private profile;
  private chip;
  private nowMs = performance.now();
  private clockOffsetMs = 0;
  private silentUntilMs = 0;
  private events = new Set<NodeJS.Timeout>();
  private outbox = [];
  private watch;
  private intervals = 0;
  private isFirstBoot = false;

  constructor(
    name = 'esp32-rfm95',
    readonly truth = TRUTH,
    fitted = {},
  ) {
    super({ board: platformOf(BOARDS[name]).espruinoBoards[0] });
    this.profile = BOARDS[name];
    const transceiver = {
      tune() {},
      setMode() {},
      onReception() {},
      isReceiving: () => false,
      detectActivity: (done) => this.at(this.nowMs + CAD_MS, () => done(false)),
      transmit: (_, done) => {
        this.transmitted++;
        this.at(this.nowMs + 0.5, done);
        // The nRF24 model has no timer, and retries when it is polled.
        this.at(this.nowMs + 4.6, () => this.chip.transfer([0xff]));
      },
    };
    this.chip = RADIOS[this.profile.chip].model(
      {
        transceiver,
        nowMicros: () => 1000 * this.nowMs,
        charge() {},
        onInterruptLine: (high) => this.edge(high),
      },
      { ...this.profile.wiring, ...fitted },
    );
    this.powerCycle();
  }

  write(text) {
    // A board that is ahead is still busy.
    if (performance.now() + 1000 < this.nowMs) return;
    this.nowMs = Math.max(this.nowMs, performance.now());
    super.write(text);
  }

  powerCycle(cause = 0) {
    this.cause = cause;
    this.isFirstBoot = true;
    super.powerCycle();
  }

  close() {
    super.close();
    this.events?.forEach(clearTimeout);
    this.watch = undefined;
    this.intervals = 0;
  }

  private at(dueMs, work) {
    const timer = setTimeout(() => {
      this.events.delete(timer);
      this.nowMs = dueMs;
      work();
    }, dueMs - performance.now()).unref();
    this.events.add(timer);
    return timer;
  }

  private handleAt(dueMs, handler) {
    return this.at(dueMs + REFERENCE_LOOPS.event * this.truth.loopMs, () => this.guard(handler));
  }

  private get seconds() {
    return (this.nowMs + this.clockOffsetMs) / 1000;
  }

  private edge(high) {
    if (!this.watch || !this.isIrqWired || this.watch.edge !== (high ? 'rising' : 'falling')) return;
    const [{ handler }, time] = [this.watch, this.seconds];
    const idleMs = this.profile.platform === 'esp32' || this.intervals ? 0 : IDLE_MS;
    this.handleAt(this.nowMs + this.truth.interruptDelayMs + idleMs, () => handler({ time }));
  }

  private print(text) {
    if (this.nowMs < this.silentUntilMs) return;
    this.outbox.push(`${text}\r\n`);
    setTimeout(() => this.emit('data', this.outbox.shift()), this.nowMs - performance.now()).unref();
  }

  private halt(ms, cause) {
    this.close();
    this.isAsleep = true;
    this.at(this.nowMs + ms, () => this.powerCycle(cause));
    throw ESCAPE;
  }

  private deepSleep(micros) {
    const lostMs = (micros / 1000) * this.truth.clockError;
    const ms = micros / 1000 + lostMs + this.truth.bootMs;
    this.clockOffsetMs = this.keepsTimeInSleep ? this.clockOffsetMs - lostMs : -(this.nowMs + ms);
    this.silentUntilMs = this.nowMs + ms + this.usbReturnsMs;
    setTimeout(this.onSleep, this.nowMs + 500 - performance.now());
    this.halt(ms, 4);
  }

  protected guard(work) {
    super.guard(() => {
      try {
        work();
      } catch (error) {
        if (error !== ESCAPE) throw error;
      }
    });
  }

  protected start(runsCode) {
    super.start(false);
    if (!this.chip) return;
    const { context, truth, chip } = this;
    const pins = this.profile.wiring.radioPins;
    const Bytes = runInContext('Uint8Array', context);
    const chargeLoop = { set: () => !!(this.nowMs += truth.loopMs / 32) };
    context.process.memory = () => ({ total: truth.blocks, free: truth.blocks - 40 });
    context.E.reboot = () => this.halt(truth.bootMs, 0);
    Object.assign(context.ESP32, {
      getWakeupCause: () => this.cause,
      deepSleep: (micros) => this.deepSleep(micros),
    });
    Object.assign(context.SPI1, {
      setup: ({ sck, mosi }) => this.driven.add(sck).add(mosi),
      send: (bytes, cs) => (this.hasChip && cs === pins.cs ? chip.transfer([...bytes]) : bytes.map(() => 0)),
    });
    Object.assign(context, {
      Uint8Array: new Proxy(Bytes, {
        construct: (_, [given]) => (given === 32 ? new Proxy({}, chargeLoop) : new Bytes(given)),
      }),
      getTime: () => ((this.nowMs += GET_TIME_MS), this.seconds),
      print: (text) => this.print(text),
      setTimeout: (handler, ms) => +this.handleAt(this.nowMs + ms + truth.timerDelayMs, handler),
      setInterval: () => ++this.intervals,
      clearInterval: () => this.intervals--,
      setWatch: (handler, pin, { edge }) => ((this.watch = pin === pins.irq && { handler, edge }), 1),
      clearWatch: () => (this.watch = undefined),
      digitalRead: (pin) => pin === pins.busy && chip.readBusyLine(),
      digitalWrite: (pin, level) => {
        this.driven.add(pin);
        if (pin === pins.reset) chip.setResetLine(!!level);
        if (pin === pins.ce) chip.setEnableLine(!!level);
      },
      firmwareStarts: () => this.firmwareBoots.push(context.ESP32.getWakeupCause()),
    });
    // The firmware's watchdog outlives reset(), and bites unless Espruino is told to feed it.
    if (!runsCode) this.at(this.nowMs + WATCHDOG_MS, () => this.needsFeeding && this.powerCycle());
    const files = [this.isFirstBoot && '.bootPowerOn', '.boot1', runsCode && '.bootcde'];
    this.isFirstBoot = false;
    for (const name of files)
      if (!this.isAsleep) this.guard(() => runInContext(this.storage.read(name) ?? '', context));
  }
}

/** A battery node with a sleep snapshot, that has just woken by its timer. */
export function flash(board: TimedBoard, name = 'esp32-rfm95') {
  board.storage.write('.bootcde', 'firmwareStarts()');
  board.storage.write('hm.settings', JSON.stringify({ wiring: BOARDS[name].wiring }));
  board.storage.write('hm.sleep', 'old counters');
  board.cause = 4;
  board.needsFeeding = true;
  return new Map(board.storage.files);
}
