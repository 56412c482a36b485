// Answers nodes that are between two images for no update that is under way: each stays as it reached the gateway.
import { ALONE, ARMED, LEADER, ON_TRIAL } from '../../firmware/update/boot-record.ts';
import { CALL_OFF, KEEP, LEAVING } from '../../firmware/update/messages.ts';
import type { Line } from './line.ts';
import { encodeOrder, QUERY, type Reply, REST, type State } from './messages.ts';

/** Relays must pass the order on before they go back, and the coordinator goes last. */
const FOLLOWERS_RETURN_MS = 45_000;
const LEADER_RETURNS_MS = 60_000;
const LEADER_KNOWN_MS = 60_000;

export class Settler {
  private isLeaderOnTrial = false;
  private leaderKnownUntilMs = -Infinity;

  constructor(
    private readonly line: Line,
    private readonly coordinator: () => number,
    private readonly keyOf: (node: number) => Uint8Array | undefined,
  ) {}

  /** Takes every reply. */
  note(node: number, reply: Reply): void {
    if (node !== this.coordinator()) return;
    if (reply.type === 'reason') return;
    // One that has been called off no longer says that it leads.
    this.isLeaderOnTrial =
      reply.type === 'state' &&
      (reply.phase === LEAVING || (reply.phase === ON_TRIAL && reply.part === LEADER));
    this.leaderKnownUntilMs = this.line.clock.now() + LEADER_KNOWN_MS;
  }

  /** The coordinator has restarted. */
  forget(): void {
    this.leaderKnownUntilMs = -Infinity;
  }

  settle(node: number, { phase, part, turn }: State): void {
    const key = this.keyOf(node);
    if (!key) return;
    const order = (kind: number, delayMs = 0): void =>
      this.line.send(node, encodeOrder(key, turn, kind, delayMs));
    if (phase === ARMED) order(CALL_OFF);
    else if (phase !== ON_TRIAL) this.line.send(node, REST);
    else if (part === ALONE) order(KEEP);
    else if (part === LEADER) order(CALL_OFF, LEADER_RETURNS_MS);
    // It calls again, and by then the coordinator has said.
    else if (this.line.clock.now() > this.leaderKnownUntilMs) this.line.send(this.coordinator(), QUERY);
    else if (this.isLeaderOnTrial) order(CALL_OFF, FOLLOWERS_RETURN_MS);
    else order(KEEP);
  }
}
