import type { CommandResult } from '../host-link/commands.ts';
import type { HostLink } from '../host-link/host-link.ts';

/** The answer comes as records, which are lost only if the node restarts. More questions would add to a backlog. */
const ASK_AGAIN_MS = 3_600_000;

interface Question {
  isReleased: boolean;
  /** Of the node's present stream, if it has been heard. */
  epoch: number | undefined;
  lifetimeSeconds: number;
}

/** Asks nodes which devices they have, one question to each at a time. */
export class Inquiries {
  host: HostLink | undefined;
  private readonly open = new Set<number>();
  private readonly answered = new Map<number, Question & { atMs: number }>();

  /** `onSilence` is called for a node that could not be reached. */
  constructor(
    private readonly nowMs: () => number,
    private readonly onSilence: (node: number) => void,
  ) {}

  /** A board of release 0.1.0 refuses the question, and is asked for a reading instead. */
  ask(node: number, question: Question): void {
    const { isReleased, epoch, lifetimeSeconds } = question;
    const last = this.answered.get(node);
    const isAnswered = last && last.epoch === epoch && this.nowMs() < last.atMs + ASK_AGAIN_MS;
    if (!this.host || isAnswered || this.open.has(node)) return;
    this.open.add(node);
    const done = ({ status }: CommandResult): void => {
      this.open.delete(node);
      if (status === 'applied') this.answered.set(node, { ...question, atMs: this.nowMs() });
      else if (status === 'refused' && !isReleased) this.ask(node, { ...question, isReleased: true });
      else this.onSilence(node);
    };
    this.host.command(node, { type: isReleased ? 'readNow' : 'identify' }, done, lifetimeSeconds);
  }
}
