// What has happened lately. It is kept here, so that a page that opens or reloads gets it all.
import { EventEmitter } from 'node:events';
import { COMMANDS, type NodeCommand } from '../../firmware/commands/manifest.ts';
import type { ButtonEvent, Gateway, KeyedEntity } from '../gateway/gateway.ts';
import { followUpdates, type UpdateNews } from '../gateway/updates/news.ts';
import type { UpdateService } from '../gateway/updates/service.ts';
import type { CommandResult } from '../host-link/commands.ts';
import { outcomeOf } from '../host-link/describe.ts';
import type { HostMessage, Value } from '../host-link/host-messages.ts';
import type { Simulation } from '../sim/simulation.ts';
import { warningsOf } from './warnings.ts';
import { type Happening, MOST_HAPPENINGS } from './wire.ts';

export class ActivityLog extends EventEmitter<{ happening: [Happening]; redated: [] }> {
  private readonly nextHops = new Map<number, number | null | undefined>();
  /** By node and key. A first report is no change. */
  private readonly reported = new Set<string>();
  private readonly unlisted = new Set<number>();
  private readonly unpowered = new Set<number>();
  private warnings: string[] = [];
  private unfollowUpdates: (() => void) | undefined;

  /** `happenings` is changed in place. The newest is first. */
  constructor(
    private readonly gateway: Gateway,
    readonly happenings: Happening[],
    private readonly simulation?: Simulation,
    private readonly updates?: UpdateService,
  ) {
    super();
  }

  start(): void {
    for (const { id, health, values } of this.gateway.nodes()) {
      this.nextHops.set(id, health?.nextHop);
      for (const key of Object.keys(values)) this.reported.add(`${id}/${key}`);
    }
    for (const { id } of this.gateway.unlistedNodes()) this.unlisted.add(id);
    this.warnings = warningsOf(this.gateway.status());
    this.listen('on');
    this.unfollowUpdates = this.updates && followUpdates(this.updates, this.onUpdateNews);
  }

  stop(): void {
    this.listen('off');
    this.unfollowUpdates?.();
  }

  private listen(method: 'on' | 'off'): void {
    this.gateway[method]('event', this.onPress);
    this.gateway[method]('state', this.onState);
    this.gateway[method]('availability', this.onAvailability);
    this.gateway[method]('message', this.onMessage);
    this.gateway[method]('result', this.onResult);
    this.gateway[method]('status', this.onStatus);
    this.gateway[method]('clock', this.onClockStep);
    this.simulation?.[method]('power', this.onPower);
  }

  private note(node: number | undefined, text: string, atMs: number = this.gateway.nowMs()): void {
    const happening = { node, atMs, text };
    this.happenings.unshift(happening);
    this.happenings.splice(MOST_HAPPENINGS);
    this.emit('happening', happening);
  }

  private entity(node: number, key: string): KeyedEntity | undefined {
    return this.gateway.entities(node).find((entity) => entity.key === key);
  }

  private nameOf(id: number): string | undefined {
    return this.gateway.network.nodes.find((node) => node.id === id)?.name;
  }

  private readonly onPress = ({ node, key, atMs }: ButtonEvent): void =>
    this.note(node, `${this.entity(node, key)?.name} was pressed`, atMs);

  private readonly onState = (node: number, key: string, value: Value): void => {
    const isFirst = !this.reported.has(`${node}/${key}`);
    this.reported.add(`${node}/${key}`);
    const entity = this.entity(node, key);
    if (isFirst || value === null || !entity || !['binary', 'switch', 'movement'].includes(entity.kind))
      return;
    this.note(node, `${entity.name} is ${entity.words?.[value] ?? value}`);
  };

  private readonly onAvailability = (node: number, isOnline: boolean): void =>
    this.note(node, isOnline ? 'is online' : 'went offline');

  private readonly onMessage = (message: HostMessage): void => {
    if (!('node' in message)) return;
    const { node } = message;
    if (this.nameOf(node) === undefined) {
      if (!this.unlisted.has(node)) this.note(node, 'was heard, and is not in the network file');
      this.unlisted.add(node);
    } else if (message.type === 'error') this.note(node, `failed: ${message.text}`);
    else if (message.type === 'health' && message.nextHop && message.nextHop !== this.nextHops.get(node)) {
      this.nextHops.set(node, message.nextHop);
      this.note(node, `routes through ${this.nameOf(message.nextHop) ?? `node ${message.nextHop}`}`);
    }
  };

  private readonly onResult = (node: number, command: NodeCommand, result: CommandResult): void => {
    if (command.type === 'ping' || command.type === 'identify' || result.cause === 'replaced') return;
    // An output that obeys shows as a change of state.
    if (command.type === 'setOutput' && result.status === 'applied') return;
    const what = COMMANDS[command.type].describe(
      command,
      (channel) => this.gateway.entities(node).find((each) => each.channel === channel)?.name ?? 'an output',
    );
    this.note(node, `${what}: ${outcomeOf(result)}`);
  };

  /** The stages in between would crowd out all else. */
  private readonly onUpdateNews = ({ about, text, isBad }: UpdateNews): void => {
    if (!about || about.stage === 'updated' || (isBad && about.failure !== 'calledOff'))
      this.note(about?.node, text);
  };

  private readonly onStatus = (): void => {
    const before = this.warnings;
    this.warnings = warningsOf(this.gateway.status());
    for (const warning of this.warnings) if (!before.includes(warning)) this.note(undefined, warning);
  };

  private readonly onClockStep = (stepMs: number, isCorrected: boolean): void => {
    if (!isCorrected) return;
    for (const happening of this.happenings) happening.atMs += stepMs;
    this.emit('redated');
  };

  private readonly onPower = ({ node, change }: { node: number; change: string }): void => {
    if (change === 'off') {
      this.unpowered.add(node);
      this.note(node, 'lost power');
    } else if (this.unpowered.delete(node)) this.note(node, 'has power again');
  };
}
