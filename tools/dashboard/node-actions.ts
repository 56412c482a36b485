// Commands to a node as a whole, followed so that every open page shows their fate.
import { COMMANDS, type NodeCommand } from '../../firmware/commands/manifest.ts';
import type { Gateway } from '../gateway/gateway.ts';
import { outcomeOf } from '../host-link/describe.ts';
import { isOutcomeOld } from './outcome-life.ts';
import type { ActionState, PingState } from './wire.ts';

type Action = Exclude<NodeCommand, { type: 'setOutput' }>;

interface FollowedAction extends ActionState {
  node: number;
  type: Action['type'];
  /** By `performance.now()`. */
  endedAtMs?: number;
}

export class NodeActions {
  /** Each lasts until the next ping to that node. */
  private readonly pings = new Map<number, PingState>();
  private followed: FollowedAction[] = [];

  /** `steadyNowMs` times a ping. It runs at the mesh's speed, and never jumps. */
  constructor(
    private readonly gateway: Gateway,
    private readonly steadyNowMs: () => number,
  ) {}

  pingOf(node: number): PingState | undefined {
    return this.pings.get(node);
  }

  statesOf(node: number): ActionState[] {
    return this.followed
      .filter((action) => action.node === node)
      .filter(({ status, endedAtMs }) => status === 'pending' || !isOutcomeOld(status, endedAtMs!))
      .map(({ status, text }) => ({ status, text }));
  }

  /** Rejects at once for bad input, and otherwise settles when the command ends. */
  give(node: number, command: Action): Promise<void> {
    const { type } = command;
    const what = COMMANDS[type].describe(command, () => '');
    const action: FollowedAction = { node, type, status: 'pending', text: `${what}: pending` };
    return new Promise<void>((resolve) => {
      this.gateway.give(node, command, (result) => {
        action.status = result.status === 'applied' ? 'confirmed' : 'failed';
        action.text = `${what}: ${outcomeOf(result)}`;
        action.endedAtMs = performance.now();
        resolve();
      });
      this.followed = [...this.followed.filter((each) => each.node !== node || each.type !== type), action];
    });
  }

  async ping(node: number): Promise<void> {
    const sentAtMs = this.steadyNowMs();
    this.pings.set(node, { status: 'pending' });
    try {
      const { status, relays } = await this.gateway.ping(node);
      const path = [node, ...relays, this.gateway.network.coordinator];
      const tookMs = Math.round(this.steadyNowMs() - sentAtMs);
      this.pings.set(
        node,
        status === 'applied' ? { status: 'answered', path, tookMs } : { status: 'failed' },
      );
    } catch (error) {
      this.pings.delete(node);
      throw error;
    }
  }
}
