import type { HostLink } from '../host-link/host-link.ts';

const PROMPT_AFTER_MS = 20_000;
/** The serial link repeats the prompt every 2 s. */
const ANSWER_WITHIN_MS = 20_000;

/** Tells a coordinator that has nothing to say from one that has died with its port open. */
export class Heartbeat {
  private heardAtMs: number;
  private promptedAtMs: number | undefined;

  constructor(
    private readonly host: HostLink,
    private readonly linkNowMs: () => number,
    private readonly setAlive: (isAlive: boolean) => void,
  ) {
    this.heardAtMs = linkNowMs();
    host.on('line', () => {
      this.heardAtMs = linkNowMs();
      this.promptedAtMs = undefined;
      setAlive(true);
    });
  }

  /** Call it often. */
  review(): void {
    const nowMs = this.linkNowMs();
    if (nowMs < this.heardAtMs + PROMPT_AFTER_MS) return;
    this.promptedAtMs ??= nowMs;
    if (nowMs >= this.promptedAtMs + ANSWER_WITHIN_MS) this.setAlive(false);
    this.host.prompt();
  }
}
