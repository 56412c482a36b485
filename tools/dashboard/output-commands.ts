// The gateway remembers each output's last command for good. This knows when that is no longer news.
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import type { Gateway, NodeView } from '../gateway/gateway.ts';
import type { CommandView } from '../gateway/node-state.ts';
import { outcomeOf } from '../host-link/describe.ts';
import type { Value } from '../host-link/host-messages.ts';
import { isOutcomeOld } from './outcome-life.ts';
import type { OutputState } from './wire.ts';

/** Level 1 turns a dimmer on at its last brightness. */
const fulfils = (value: Value | undefined, wanted: CommandView['value']): boolean =>
  value === wanted || (wanted === 1 && !!value);

export class OutputCommands {
  /** By node and key, and by `performance.now()`. An entry goes when its output moves on. */
  private readonly endedAtMs = new Map<string, number>();

  constructor(private readonly gateway: Gateway) {}

  start(): void {
    this.gateway.on('result', this.onResult).on('state', this.onState);
  }

  stop(): void {
    this.gateway.off('result', this.onResult).off('state', this.onState);
  }

  stateOf({ id, commands, values }: NodeView, key: string): OutputState | undefined {
    if (!Object.hasOwn(commands, key)) return undefined;
    const { status, value: asked, reason, cause } = commands[key];
    const value = Object.hasOwn(values, key) ? values[key].value : undefined;
    const endedAtMs = this.endedAtMs.get(`${id}/${key}`) ?? -Infinity;
    const isContradicted =
      status === 'confirmed' && !this.isCover(id, key) && asked !== 'toggle' && !fulfils(value, asked);
    const toggled = Number(status === 'confirmed' ? value : !value) || 0;
    return {
      status,
      wanted: asked === 'toggle' ? toggled : asked,
      reason: reason && outcomeOf({ status: reason, cause }),
      isPast: status !== 'pending' && (isContradicted || isOutcomeOld(status, endedAtMs)),
    };
  }

  /** A cover confirms that it has set off, and is then on its way. */
  private isCover(node: number, key: string): boolean {
    return this.gateway.entities(node).some((entity) => entity.key === key && entity.kind === 'cover');
  }

  private readonly onResult = (node: number, command: NodeCommand): void => {
    if (command.type !== 'setOutput') return;
    const entity = this.gateway.entities(node).find(({ device }) => device.tag === command.tag);
    if (entity) this.endedAtMs.set(`${node}/${entity.key}`, performance.now());
  };

  private readonly onState = (node: number, key: string, value: Value): void => {
    if (!this.endedAtMs.has(`${node}/${key}`)) return;
    const command = this.gateway.node(node).commands[key] as CommandView | undefined;
    // The report of the command's own effect may come after its confirmation.
    if (command?.status !== 'confirmed' || (!this.isCover(node, key) && !fulfils(value, command.value)))
      this.endedAtMs.delete(`${node}/${key}`);
  };
}
