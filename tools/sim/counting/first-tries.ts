import { type FrameInfo, readingsIn } from '../../../protocols/decoder.ts';

/** As many as a node can hold. */
const READINGS_KEPT = 256;
/** A little under the time after which a node sends its last record again unasked. */
const QUIET_MS = 20 * 60_000;

interface Attempt {
  firstAtMs: number;
  wasRepaired: boolean;
}

/**
 * Tells the readings that the router delivered by itself from those that end-to-end repair sent again. A source
 * that sends a reading after a receipt has named it as missing, or long after its first try, is repairing it.
 */
export class FirstTries {
  private readonly attempts = new Map<number, Map<number, Attempt>>();

  observe(sender: number, info: FrameInfo, nowMs: number): void {
    const { missing } = info;
    for (let index = 0; missing && index < missing.count; index++) {
      const attempt = this.of(missing.source).get(
        (missing.firstId & ~0xffff) | ((missing.firstId + index) & 0xffff),
      );
      if (attempt) attempt.firstAtMs = -Infinity;
    }
    for (const { source, id } of readingsIn(info)) if (source === sender) this.onSent(sender, id, nowMs);
  }

  private onSent(sender: number, id: number, nowMs: number): void {
    const attempts = this.of(sender);
    const attempt = attempts.get(id);
    if (attempt) attempt.wasRepaired ||= nowMs - attempt.firstAtMs > QUIET_MS;
    else attempts.set(id, { firstAtMs: nowMs, wasRepaired: false });
    if (attempts.size > READINGS_KEPT) attempts.delete(attempts.keys().next().value!);
  }

  /** Asked as the reading arrives. */
  wasRepaired(source: number, id: number): boolean {
    return this.of(source).get(id)?.wasRepaired ?? false;
  }

  private of(source: number): Map<number, Attempt> {
    const attempts = this.attempts.get(source) ?? new Map<number, Attempt>();
    this.attempts.set(source, attempts);
    return attempts;
  }
}
