// Requests take turns, as each may reload the network file and build. A build outlasts an HTTP request, so each gets a ticket.
import { randomUUID } from 'node:crypto';
import { explainFileError } from '../../network/text/text-file.ts';
import { UserError } from '../../user-error.ts';
import type { RequestState } from './report.ts';

/** One for each node of the largest network. */
const MOST_REQUESTS = 256;

export interface Receipt {
  ticket: string;
  /** Never rejects. */
  outcome: Promise<RequestState>;
}

function explain(error: unknown): string {
  const message = error instanceof UserError ? error.message : explainFileError(error);
  if (message === undefined) console.error(error);
  return message ?? "Hearthmesh failed. The gateway's terminal has the details.";
}

export class RequestQueue {
  private readonly states = new Map<string, RequestState>();
  private last: Promise<unknown> = Promise.resolve();
  private calledOff = new AbortController();
  private waiting = 0;

  constructor(private readonly onEnd: (state: RequestState, wasCalledOff: boolean) => void) {}

  get isBusy(): boolean {
    return this.waiting > 0;
  }

  stateOf(ticket: string): RequestState | undefined {
    return this.states.get(ticket);
  }

  add(work: (signal: AbortSignal) => Promise<void>): Receipt {
    if (this.waiting >= MOST_REQUESTS) throw new UserError('Too many requests for updates are waiting.');
    const { signal } = this.calledOff;
    const ticket = randomUUID();
    this.waiting++;
    this.states.set(ticket, { status: 'preparing' });
    if (this.states.size > MOST_REQUESTS) this.states.delete(this.states.keys().next().value!);
    const outcome = this.last.then(async () => {
      let state: RequestState = { status: 'taken' };
      try {
        signal.throwIfAborted();
        await work(signal);
      } catch (error) {
        state = { status: 'refused', error: signal.aborted ? 'The update was called off.' : explain(error) };
      }
      this.waiting--;
      this.states.set(ticket, state);
      this.onEnd(state, signal.aborted);
      return state;
    });
    this.last = outcome;
    return { ticket, outcome };
  }

  /** Settles when those that were waiting have ended. */
  async callOff(): Promise<void> {
    this.calledOff.abort();
    this.calledOff = new AbortController();
    await this.last;
  }
}
