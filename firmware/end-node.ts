import { COMMANDED_REBOOT } from '../hal/reset-cause.ts';
import type { Kept } from '../protocols/context.ts';
import { createCommandReceiver } from '../protocols/delivery/command-receiver.ts';
import { SET_SCENE } from '../protocols/delivery/command.ts';
import { COMMAND, detailOf, kindOf, RECEIPT, RESULT } from '../protocols/delivery/messages.ts';
import { encodeDevice, encodeIdentity } from '../protocols/delivery/note.ts';
import { createOutbox } from '../protocols/delivery/outbox.ts';
import { NOTE_PART } from '../protocols/delivery/record.ts';
import {
  BOOTS,
  COMMANDED_MS,
  FLASHED_MS,
  OUTBOX,
  CARRIED_WINDOW,
  REBOOT_CAUSE,
  REPORT_INTERVAL,
} from '../protocols/memory.ts';
import type { MessageHandler } from '../protocols/router.ts';
import { createCommandHandler } from './commands/handler.ts';
import type { FullSampler, Node } from './firmware.ts';
import { startHealthReports } from './health.ts';
import { log } from './serial-line.ts';

/** Whoever has just flashed a board should not wait a whole interval to see it work. */
const FIRST_READING_WITHIN_MS = 60000;
/** A node that sleeps takes it while it is awake anyway. */
const SLEEPERS_FIRST_READING_WITHIN_MS = 10000;
/** In exchanges: long enough for the confirmation to leave. */
const REBOOT_DELAY = 16;

/** The role of fixed, user and battery nodes: take readings, report events, obey commands. */
export function runEndNode(node: Node): MessageHandler {
  startHealthReports(node, (message) => {
    log(node.hal, message);
    node.router.send(node.settings.coordinator, message, node.hal.clock.now());
  });
  return runDevices(node, node.settings.capacity);
}

/** `capacity` is the number of records that it can hold. */
export function runDevices(node: Node, capacity: number): MessageHandler {
  const hal = node.hal;
  const clock = hal.clock;
  const settings = node.settings;
  const saved = node.memory.values;
  const firmware = node.firmware;
  const outbox = createOutbox(node, node.link, node.router, capacity);
  if (firmware.errors) firmware.errors(node, outbox);
  const sampler = firmware.sampler!(
    node,
    outbox,
    (channel, value) => bindings && bindings.onEvent(channel, value),
  );
  const afterReceipt = firmware.chaser && firmware.chaser(node, outbox);
  const outputs = firmware.outputs && firmware.outputs(node, outbox, sampler);
  const bindings = firmware.bindings && firmware.bindings(node, outbox, sampler, outputs);
  if (firmware.thresholds) firmware.thresholds(node, sampler as FullSampler, outputs, bindings);
  if (firmware.script) firmware.script(node, sampler as FullSampler, outputs, bindings);
  const kept = node.keep((): Kept<'nextReadingMs' | 'rebootAtMs'> => ({ nextReadingMs, rebootAtMs }));
  let nextReadingMs = 0;
  let timer = 0;
  let rebootAtMs = 0;

  /** A commanded interval lasts until the node is flashed with a different one. */
  function intervalMs(): number {
    const commanded = saved[REPORT_INTERVAL];
    return commanded && commanded[FLASHED_MS] === settings.reportEveryMs
      ? commanded[COMMANDED_MS]
      : settings.reportEveryMs;
  }

  /** Times are absolute, so that handlers' delays do not add up. */
  function readAt(dueMs: number): void {
    clock.cancel(timer);
    nextReadingMs = dueMs;
    // A sensor may take long, and sending wakes the radio.
    timer = node.alarm(Math.max(0, dueMs - clock.now()), read, true);
  }

  function read(): void {
    const lateMs = clock.now() - nextReadingMs;
    // One that was brought forward, or waited many intervals for an input, starts a new count.
    plan((lateMs > -1000 && lateMs < intervalMs() ? nextReadingMs : clock.now()) + intervalMs());
    sampler.takeReading();
  }

  function plan(dueMs: number): void {
    readAt(node.router.planReading ? node.router.planReading(dueMs, intervalMs()) : dueMs);
  }

  /** The second reading falls at random, so that nodes that start together do not report together. */
  function startReadings(): void {
    const everyMs = intervalMs();
    const withinMs = node.sleeps ? SLEEPERS_FIRST_READING_WITHIN_MS : FIRST_READING_WITHIN_MS;
    const firstMs =
      settings.holdsState || node.hasSwitched ? 0 : hal.random.below(Math.min(everyMs, withinMs));
    clock.after(firstMs, sampler.takeReading);
    plan(clock.now() + firstMs + (everyMs >> 1) + hal.random.below(everyMs));
  }

  function reboot(): void {
    rebootAtMs = 0;
    saved[REBOOT_CAUSE] = COMMANDED_REBOOT;
    outbox.preserve();
    try {
      node.memory.save();
    } finally {
      // If that write failed the node runs on, and no later one may keep these.
      saved[OUTBOX] = saved[REBOOT_CAUSE] = 0;
    }
    hal.system.reboot();
  }

  /** An alarm, as on a slow radio the wait is long enough to sleep through. */
  function rebootAt(dueMs: number): void {
    rebootAtMs = dueMs;
    node.alarm(dueMs - clock.now(), reboot);
  }

  function identify(): void {
    outbox.add(NOTE_PART, encodeIdentity(settings.layout, settings.program, saved[BOOTS]));
  }

  const receiveCommand = createCommandReceiver(
    node,
    createCommandHandler({
      outputs,
      takeReading: sampler.takeWholeReading || sampler.takeReading,
      setInterval(everyMs) {
        saved[REPORT_INTERVAL] = [everyMs, settings.reportEveryMs];
        startReadings();
      },
      rebootSoon: () => rebootAt(clock.now() + REBOOT_DELAY * node.link.exchangeMs()),
      describeDevices() {
        identify();
        settings.devices.forEach((device) =>
          outbox.add(
            NOTE_PART,
            encodeDevice(settings.devices.length, device.channel, device.tag, device.site),
          ),
        );
      },
    }),
  );

  function onCommand(source: number, command: Uint8Array, bornAtMs: number): void {
    const result = receiveCommand(source, command, bornAtMs);
    if (!result) return;
    const answer = (): unknown => node.router.send(source, result, clock.now());
    if (outputs && detailOf(command) === SET_SCENE) outputs.answerScene(answer);
    else answer();
  }

  node.hasDelivered = outbox.hasDelivered;
  node.carryOver = () => {
    if (outputs) outputs.carryOver();
    saved[CARRIED_WINDOW] = node.untilChildrenMs ? node.untilChildrenMs() : 0;
    outbox.preserve();
  };
  node.readEarly = (share) => nextReadingMs - clock.now() < share * intervalMs() && read();
  if (kept) {
    readAt(kept.nextReadingMs);
    if (kept.rebootAtMs) rebootAt(kept.rebootAtMs);
  } else {
    identify();
    startReadings();
  }
  return (source, message, bornAtMs) => {
    const kind = kindOf(message);
    // The reboot would undo a later command, so that is left for its sender to repeat.
    if (kind === COMMAND && !rebootAtMs) onCommand(source, message, bornAtMs);
    else if (kind === RESULT && bindings) bindings.onResult(source, message);
    else if (kind === RECEIPT) {
      outbox.onReceipt(message);
      if (afterReceipt) afterReceipt();
    }
  };
}
