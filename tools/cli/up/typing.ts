import { createInterface } from 'node:readline';
import type { Gateway } from '../../gateway/gateway.ts';
import type { Action } from '../../network/events.ts';
import { UserError } from '../../user-error.ts';
import { parseTypedCommand } from '../typed-commands.ts';
import type { Run } from './run.ts';

/** Commands go to the gateway, which logs their results. What is done to a board goes to `actOnBoard`. */
export function obeyTyping(run: Run, gateway: Gateway, actOnBoard: (action: Action) => void): void {
  async function obey(line: string): Promise<void> {
    try {
      const request = parseTypedCommand(line, gateway.network);
      if (typeof request === 'string') console.error(request);
      else if (request?.kind === 'command') await gateway.command(request.node, request.command);
      else if (request) actOnBoard(request);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.error(error.message);
    }
  }

  const typing = createInterface({ input: process.stdin }).on('line', (line) => void obey(line));
  run.atEnd(() => typing.close());
  if (run.options.log === 'text') console.error('Type "help" for commands. Ctrl-C stops.');
}
