import { UserError } from '../user-error.ts';
import { splitLines } from '../host-link/console.ts';
import { bootLoopInstructions, installInstructions } from './esptool.ts';
import type { ExpectedBoard } from './identify.ts';
import type { Repl } from './repl.ts';

const AWAKE_MS = 2000;
/** Past the 5 s for which Espruino waits for the rest of a cut packet, and within the 10 s that a node stays awake. */
const AFTER_RESET_MS = 8000;
const BUTTON_MS = 30_000;
/** One crash could be the old firmware's last. */
const FAILURES_OF_A_LOOP = 2;

/** Gets the prompt of a board that may be asleep. A board that answers is not reset, so a refusal costs it nothing. */
export async function wake(
  repl: Repl,
  board: ExpectedBoard,
  resetBoard: () => Promise<boolean>,
  say: (text: string) => void,
): Promise<void> {
  let crashes = 0;
  let brownOuts = 0;
  const stopListening = repl.console.onData(
    splitLines((line) => {
      if (/Guru Meditation Error|abort\(\) was called/.test(line)) crashes++;
      if (line.includes('Brownout detector was triggered')) brownOuts++;
    }),
  );
  async function answersWithin(waitMs: number): Promise<boolean> {
    if (await repl.knock(waitMs)) return true;
    if (brownOuts >= FAILURES_OF_A_LOOP)
      throw new UserError(
        'The board restarts over and over because its supply dips. Try a shorter cable or another USB port.',
      );
    if (crashes >= FAILURES_OF_A_LOOP)
      throw new UserError(`The board crashes at every boot. ${bootLoopInstructions(board)}`);
    return false;
  }

  try {
    if (await answersWithin(AWAKE_MS)) return;
    if (await resetBoard()) say('The board does not answer, and may be asleep. Resetting it...');
    if (await answersWithin(AFTER_RESET_MS)) return;
    say(`No answer. Press the board's reset button (RST or EN) within ${BUTTON_MS / 1000} s.`);
    if (await answersWithin(BUTTON_MS)) return;
  } finally {
    stopListening();
  }
  throw new UserError(
    'Espruino does not answer on this port. If the port is right and the console has no password, ' +
      `the board does not have Espruino yet.\n${installInstructions(board)}`,
  );
}
