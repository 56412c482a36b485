// Stopping a board's firmware and starting it again, without touching Storage.
import { exchange, pause } from '../host-link/console.ts';
import { quietLine, type Repl } from '../flash/repl.ts';
import { UserError } from '../user-error.ts';

/** The board restarts by itself after this long, in case the cable is pulled or the host dies. */
const LONGEST_PAUSE_SECONDS = 120;
const ANSWER_MS = 2000;
const RESTART_MS = 15_000;
/** Gives a line time to be taken by itself, so that two do not arrive at once. */
const LINE_GAP_MS = 100;
const TRIES = 3;

/** Evaluates a condition in one short line, which leaves no variable behind in running firmware. */
async function ask(repl: Repl, condition: string, andThen = ''): Promise<boolean | undefined> {
  const line = quietLine(`print("~hp?"+ +(${condition}));${andThen}`);
  const digit = await exchange(repl.console, line, ANSWER_MS, (answer) => /~hp\?([01])$/.exec(answer)?.[1]);
  return digit === undefined ? undefined : digit === '1';
}

/** Leaves the board at a bare prompt, with an empty `$hp` to work in. */
export async function stopFirmware(repl: Repl, getPrompt: () => Promise<void>): Promise<void> {
  for (let tries = 0; tries < TRIES; tries++) {
    await getPrompt();
    // In the very next line: a battery node that has answered may be about to sleep.
    if (!(await ask(repl, 'true', 'reset()'))) continue;
    await pause(LINE_GAP_MS);
    if (!(await repl.knock(RESTART_MS))) continue;
    // The firmware's watchdog outlives reset(). Until here it would restart an abandoned board; now a timer does.
    await repl.run(
      `global.$hp={};E.enableWatchdog(${LONGEST_PAUSE_SECONDS},true);` +
        `setTimeout(()=>E.reboot(),${1000 * LONGEST_PAUSE_SECONDS})`,
    );
    return;
  }
  throw new UserError(
    'The board answers, but its firmware cannot be stopped. Press its reset button and try again.',
  );
}

/**
 * Whether the board is known to have restarted. Never load(): that keeps the cause of the last wake, so a node
 * that had slept would take its old sleep snapshot for a fresh one, and use frame counters again.
 */
export async function restartFirmware(repl: Repl): Promise<boolean> {
  for (let tries = 0; tries < TRIES; tries++) {
    if (!(await repl.knock(RESTART_MS))) return false;
    await repl.console.write(quietLine('$hp=1;E.reboot()'));
    await pause(LINE_GAP_MS);
    if (await hasRestarted(repl)) return true;
  }
  return false;
}

export async function hasRestarted(repl: Repl): Promise<boolean> {
  return (await repl.knock(RESTART_MS)) && (await ask(repl, '!global.$hp')) === true;
}
