// A new board knows nothing of the contact that its output follows, and the contact's node may not wake for days.
import { needsRule } from '../build/binding-settings.ts';
import type { Binding } from '../network/file/bindings.ts';
import type { Network } from '../network/model.ts';
import type { TimedValue } from './node-state.ts';

/** Time for the contact's own node to say it, or for the output's report to arrive. */
const PATIENCE_MS = 60_000;

type Place = Binding['to'];

interface Follower {
  binding: Binding;
  /** When the board was first heard, or the last command to it ended. Infinity while one is under way. */
  sinceMs: number;
}

/** What `Followers` needs of the gateway. */
export interface FollowersHost {
  nowMs(): number;
  /** Undefined for a value that cannot be vouched for. */
  valueAt(place: Place): TimedValue | undefined;
  set(output: Place, value: number, done: () => void): void;
}

/** Gives the outputs of a new board the states that they are to follow. */
export class Followers {
  private watched: Follower[] = [];

  constructor(
    private readonly network: Network,
    private readonly host: FollowersHost,
  ) {}

  onNewBoard(node: number): void {
    const bound = this.network.bindings.filter(({ to }) => to.node === node);
    // With two bindings on one output, nobody knows which spoke last.
    const isAlone = (binding: Binding): boolean =>
      bound.every((other) => other === binding || other.to.channel !== binding.to.channel);
    const following = bound.filter(
      (binding) =>
        binding.action === 'follow' &&
        !needsRule(this.network, binding) &&
        binding.from.node !== node &&
        isAlone(binding),
    );
    this.watched = this.watched
      .filter(({ binding }) => binding.to.node !== node)
      .concat(following.map((binding) => ({ binding, sinceMs: this.host.nowMs() })));
  }

  onDateStep(stepMs: number): void {
    for (const follower of this.watched) follower.sinceMs += stepMs;
  }

  /** Someone has set this output by hand. */
  leave({ node, channel }: Place): void {
    this.watched = this.watched.filter(({ binding: { to } }) => to.node !== node || to.channel !== channel);
  }

  review(): void {
    const { host } = this;
    for (const follower of this.watched) {
      const { from, to } = follower.binding;
      if (host.nowMs() < follower.sinceMs + PATIENCE_MS) continue;
      const [contact, output] = [host.valueAt(from), host.valueAt(to)];
      if (!contact || !output || contact.value === null) continue;
      if (!contact.value !== !output.value) {
        follower.sinceMs = Infinity;
        host.set(to, contact.value, () => (follower.sinceMs = host.nowMs()));
        // Two old reports may agree and both be out of date.
      } else if (Math.min(contact.atMs, output.atMs) > follower.sinceMs) this.leave(to);
    }
  }
}
