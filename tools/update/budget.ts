// How much of each node's duty cycle updates have used. A transfer goes at full speed or not at all, as a node that
// sleeps must listen all through it.

export const HOUR_MS = 3_600_000;
/** Of the rest, a sixth of the duty cycle is the nodes' reserve for commands, and the remainder is for readings. */
const SHARE_OF_DUTY_CYCLE = 0.75;
/** What is on the air for each frame, with retries, and on a relay with its acknowledgements. */
const COORDINATOR_COST = 1.1;
const RELAY_COST = 1.4;
const MINUTE_MS = 60_000;

/** Stands for the coordinator among the senders. */
const COORDINATOR = 0;
const costAt = (sender: number): number => (sender === COORDINATOR ? COORDINATOR_COST : RELAY_COST);

/** Times on air are those of the frames alone, once each. */
export class Budget {
  /** By sender, and then by minute. */
  private readonly spentMs = new Map<number, Map<number, number>>();

  constructor(
    private readonly nowMs: () => number,
    private readonly airtimePerHourMs: () => number,
  ) {}

  spend(relays: number[], airtimeMs: number): void {
    const minute = Math.ceil(this.nowMs() / MINUTE_MS);
    for (const sender of [COORDINATOR, ...relays]) {
      const byMinute = this.spentMs.get(sender) ?? new Map<number, number>();
      this.spentMs.set(sender, byMinute.set(minute, (byMinute.get(minute) ?? 0) + airtimeMs));
    }
  }

  perHourMs(relays: number[]): number {
    return (SHARE_OF_DUTY_CYCLE * this.airtimePerHourMs()) / costAt(relays[0] ?? COORDINATOR);
  }

  leftMs(relays: number[]): number {
    return Math.min(
      this.perHourMs([]) - this.spentBy(COORDINATOR),
      ...relays.map((relay) => this.perHourMs(relays) - this.spentBy(relay)),
    );
  }

  private spentBy(sender: number): number {
    const byMinute = this.spentMs.get(sender) ?? new Map<number, number>();
    let sum = 0;
    for (const [minute, airtimeMs] of byMinute)
      if (minute * MINUTE_MS < this.nowMs() - HOUR_MS) byMinute.delete(minute);
      else sum += airtimeMs;
    return sum;
  }
}
