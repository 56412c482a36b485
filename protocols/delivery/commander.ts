import { remove } from '../bytes.ts';
import type { Context } from '../context.ts';
import type { Link } from '../link/link.ts';
import type { Router } from '../router.ts';
import {
  answers,
  APPLIED,
  channelForTag,
  encodeCommand,
  NOT_SENT,
  overrides,
  REFUSED,
  SET_BY_CHANNEL,
  SET_BY_TAG,
  UNCONFIRMED,
  valueForTag,
} from './command.ts';
import { detailOf } from './messages.ts';

export const MAX_COMMANDS = 16;
/** Ages lose up to a few seconds a hop, so a node ignores a command this long before the end of its lifetime. */
export const EXPIRY_MARGIN_MS = 15000;
/** Less that margin, long enough to find a lost node and short enough not to startle anyone. */
const EVENT_LIFETIME_SECONDS = 45;
/** Long enough to wait in the mail for an output that sleeps. */
const STATE_LIFETIME_SECONDS = 3600;
// In exchanges.
const RETRY_GAP = 10;
/** An answer from far away takes longer, and a copy that went meanwhile would collide with it. */
const SLOWEST_ANSWER = 30;
const LONGEST_RETRY_GAP = 1000;
/** A state is repeated after this share of the time for which it has gone unanswered. */
const BACK_OFF = 8;

/** What a binding asks of an output on another node. */
export interface Command {
  /** The channel of the input that set it off. */
  input: number;
  node: number;
  tag: number;
  /** Where the output was when this node was flashed, for a board that knows no tags. */
  channel: number;
  level: number;
  /** It is repeated until it is confirmed. Any other expires. */
  isState: boolean;
  bornAtMs: number;
}

interface Pending extends Command {
  /** 0 until the first attempt. */
  id?: number;
  firstSentAtMs?: number;
  isByChannel?: boolean;
  hasFailed?: boolean;
  timer?: number;
  inRouter?: boolean;
}

export interface Commander {
  /** A level takes the place of those that wait for the same output. A full queue drops its oldest event. */
  send(command: Command): void;
  onResult(source: number, result: Uint8Array): void;
}

/** Sends each node one command at a time. `onFailure` is called once for a command, even if it is a state and goes on. */
export function createCommander(
  context: Context,
  link: Link,
  router: Router,
  onFailure: (command: Command, status: number) => void,
): Commander {
  const clock = context.hal.clock;
  const kept = context.keep((): { commands: Pending[] } => ({ commands: queue }));
  const queue: Pending[] = kept ? kept.commands : [];
  let listeningTimer = 0;
  let lastAnswerMs = 0;

  const firstFor = (node: number): Pending | undefined => queue.find((command) => command.node === node);

  function fail(command: Pending, status: number): void {
    if (!command.hasFailed) onFailure(command, status);
    command.hasFailed = true;
  }

  function drop(command: Pending): void {
    clock.cancel(command.timer || 0);
    remove(queue, command);
  }

  function startWaiting(): void {
    if (!queue.length) clock.cancel(listeningTimer);
    queue
      .slice()
      .forEach((command) => command.timer || firstFor(command.node) !== command || attempt(command));
  }

  function attempt(command: Pending): void {
    const ageMs = clock.now() - command.bornAtMs;
    const gapMs = Math.max(
      RETRY_GAP * link.exchangeMs(),
      Math.min(2 * lastAnswerMs, SLOWEST_ANSWER * link.exchangeMs()),
    );
    if (ageMs >= EVENT_LIFETIME_SECONDS * 1000) fail(command, command.id ? UNCONFIRMED : NOT_SENT);
    if (command.hasFailed && !command.isState) {
      drop(command);
      return startWaiting();
    }
    if (!command.id) command.firstSentAtMs = clock.now();
    command.id = command.id || link.nextCounter();
    command.timer = context.alarm(
      Math.max(gapMs, Math.min(ageMs / BACK_OFF, LONGEST_RETRY_GAP * link.exchangeMs())),
      () => attempt(command),
    );
    // Keeps a sleeping node awake for the answer.
    clock.cancel(listeningTimer);
    listeningTimer = clock.after(gapMs, () => {});
    const message = encodeCommand(
      command.isByChannel ? SET_BY_CHANNEL : SET_BY_TAG,
      command.id,
      command.isByChannel ? command.channel : channelForTag(command.tag),
      command.isByChannel ? command.level : valueForTag(command.tag, command.level),
      command.isState ? STATE_LIFETIME_SECONDS : EVENT_LIFETIME_SECONDS,
    );
    command.inRouter =
      command.inRouter ||
      router.send(
        command.node,
        message,
        command.isState ? clock.now() : command.bornAtMs,
        () => (command.inRouter = false),
      );
  }

  queue.forEach((command) => {
    command.timer = 0;
    command.inRouter = false;
  });
  clock.after(0, startWaiting);

  return {
    send(command) {
      queue
        .filter(
          (older) =>
            older.node === command.node && older.tag === command.tag && overrides(command.level, older.level),
        )
        .forEach(drop);
      const oldestEvent = queue.length >= MAX_COMMANDS && queue.find((older) => !older.isState);
      if (oldestEvent) {
        drop(oldestEvent);
        fail(oldestEvent, oldestEvent.id ? UNCONFIRMED : NOT_SENT);
      }
      queue.push(command);
      startWaiting();
    },
    onResult(source, result) {
      const command = firstFor(source);
      if (!command || !command.id || !answers(result, command.id)) return;
      const status = detailOf(result);
      lastAnswerMs = clock.now() - command.firstSentAtMs!;
      const knowsNoTags = status === REFUSED && !command.isByChannel;
      // UNCONFIRMED: its power was cut as it acted. Only a state can be sent again without harm.
      if (knowsNoTags || (status === UNCONFIRMED && command.isState)) {
        clock.cancel(command.timer!);
        command.id = command.timer = 0;
        command.isByChannel = knowsNoTags;
      } else {
        drop(command);
        if (status !== APPLIED) fail(command, status);
      }
      startWaiting();
    },
  };
}
