// What the network file says of a node, held against what its board has said.
import type { NodeCommand } from '../../firmware/commands/manifest.ts';
import { SHORT_TAG_MASK } from '../../protocols/delivery/command.ts';
import { nodeSettings } from '../build/settings-files.ts';
import { lifetimeFor, uplinkSecondsFor } from '../network/command-lifetime.ts';
import { isOutput } from '../network/device.ts';
import { type Layout, layoutId, layoutOf } from '../network/layout.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import type { Identity } from './identity.ts';
import { keyedEntities, type KeyedEntity } from './keys.ts';

export class ListedNode {
  readonly entities: KeyedEntity[];
  readonly lifetimeSeconds: number;
  /** How long its records may take to arrive. */
  readonly travelMs: number;
  private readonly layout: Layout;
  private readonly layoutId: number;
  private knownProgram: number | undefined;

  constructor(
    private readonly network: Network,
    readonly node: NetworkNode,
  ) {
    this.entities = keyedEntities(node);
    this.lifetimeSeconds = lifetimeFor(network, node.id);
    this.travelMs = uplinkSecondsFor(network, node.id) * 1000;
    this.layout = layoutOf(node);
    this.layoutId = layoutId(this.layout);
  }

  get program(): number {
    return (this.knownProgram ??= nodeSettings(this.network, this.node, new Uint8Array()).program);
  }

  /** The file's entities that a board with this layout has, each at the channel where the board has it. */
  entitiesUnder(layout: Layout = []): KeyedEntity[] {
    return this.entities.flatMap((entity) => {
      const [running, listed] = [layout, this.layout].map((each) =>
        each.find(({ tag }) => tag === entity.device.tag),
      );
      if (!running) return [];
      // The file now calls what is wired there by another name.
      if (running.site !== listed!.site && this.layout.some(({ site }) => site === running.site)) return [];
      return [{ ...entity, channel: entity.channel - listed!.channel + running.channel }];
    });
  }

  /** Null if the board runs what the file builds, or has not said. */
  flashingReason({ isReleased, said, layout, ruledOut }: Identity): string | null {
    const running = isReleased ? layout && layoutId(layout) : said?.layout;
    if (running === undefined ? ruledOut?.layout === this.layoutId : running !== this.layoutId)
      return 'its devices differ from the network file';
    if (isReleased) return 'it runs release 0.1.0';
    if (!said) return null;
    return said.program === this.program
      ? null
      : 'its firmware or settings differ from what the network file builds';
  }

  /** Names the output by its tag, which stays true if the file changes while the command is stored. */
  tagged(command: NodeCommand): NodeCommand {
    if (command.type !== 'setOutput') return command;
    return {
      ...command,
      tag: command.tag ?? this.entities.find(({ channel }) => channel === command.channel)?.device.tag,
    };
  }

  /** As `CommandListener.route`. */
  route(command: NodeCommand, identity: Identity, meshTakesScenes: boolean): NodeCommand | 'wait' | 'refuse' {
    if (command.type !== 'setOutput') return command;
    const { layout, isReleased, ruledOut } = identity;
    const { tag, value } = command;
    if (!this.entities.some(({ device }) => device.tag === tag && isOutput(device))) return 'refuse';
    if (!layout) return ruledOut?.layout === this.layoutId ? 'refuse' : 'wait';
    const output = this.entitiesUnder(layout).find(({ device }) => device.tag === tag);
    if (!output) return 'refuse';
    if (isReleased) return { type: 'setOutput', channel: output.channel, value };
    const namesakes = layout.filter((device) => ((device.tag ^ tag!) & SHORT_TAG_MASK) === 0);
    const hearsScenes = !this.node.sleeps && this.node.role !== 'coordinator';
    return { ...command, canGroup: meshTakesScenes && hearsScenes && namesakes.length === 1 };
  }
}
