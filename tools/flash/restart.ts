import { UserError } from '../user-error.ts';
import { pause } from '../host-link/console.ts';
import { quietLine, type Repl } from './repl.ts';

const RESTART_MS = 15_000;

/** Runs a statement that restarts the board, and waits for its prompt. */
export async function restart(repl: Repl, statement: string): Promise<void> {
  await repl.run('$hr=1');
  await repl.console.write(quietLine(statement));
  // Gives the line time to be taken by itself, so that two do not arrive at once.
  await pause(100);
  if (!(await repl.knock(RESTART_MS)) || (await repl.run('return!!global.$hr')))
    throw new UserError(
      `The board did not restart after ${statement}. Press its reset button and flash again.`,
    );
}
