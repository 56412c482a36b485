// What a user's computer holds for a simulated network: its keys, and what it has put on the boards.
import type { NodeSettings } from '../../firmware/settings.ts';
import type { BuiltBoards } from '../build/built-boards.ts';
import { ImageArchive } from '../build/image-archive.ts';
import { nodeFiles } from '../build/node-files.ts';
import { imageOf } from '../build/node-image.ts';
import { nodeSettings } from '../build/settings-files.ts';
import { asFlashed } from '../build/start-files.ts';
import { KEY_BYTES, type Keys, SECRET_BYTES, withNodeRevoked } from '../network/keys.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import type { Images } from '../update/plan.ts';
import type { Flash } from './board/flash.ts';
import { runningSettingsOf } from './board/stored-image.ts';
import type { Engine } from './machine.ts';
import { seededBytes } from './random-stream.ts';

/** The calendar date at virtual time 0, when the boards are flashed. */
const START_DATE_MS = Date.UTC(2027, 0, 1);

export class Workshop {
  readonly archive = new ImageArchive();
  keys: Keys;

  constructor(
    private readonly network: Network,
    private readonly engine: Engine,
    private readonly seed: number,
    built: BuiltBoards | undefined,
  ) {
    this.keys = {
      key: built?.key ?? this.randomBytes('key', KEY_BYTES),
      secret: built?.secret ?? this.randomBytes('secret', SECRET_BYTES),
      revocations: built?.revocations,
    };
  }

  /** Flashes a board, by default with what the network builds at this virtual time. */
  flash(node: NetworkNode, flash: Flash, nowMs: number, built = this.build(node, nowMs)): void {
    this.archive.remember(imageOf(built));
    flash.install(asFlashed(built));
  }

  images(): Images {
    return new Map(this.network.nodes.map((node) => [node.id, imageOf(this.build(node, 0))]));
  }

  revoke(id: number): void {
    const newKey = this.randomBytes(`key after ${this.keys.key.join()}`, KEY_BYTES);
    this.keys = withNodeRevoked(this.keys, id, newKey);
  }

  isUpToDate(node: NetworkNode, { files }: Flash): boolean {
    const stored = JSON.parse(runningSettingsOf(files) ?? '{}') as Partial<NodeSettings>;
    return stored.program === nodeSettings(this.network, node, this.keys.key).program;
  }

  private build(node: NetworkNode, nowMs: number): Record<string, string> {
    const code = this.engine.codeFiles(node);
    return nodeFiles(this.network, node, this.keys, code, START_DATE_MS + nowMs);
  }

  private randomBytes(name: string, length: number): Uint8Array {
    return new Uint8Array(seededBytes(this.seed, name).subarray(0, length));
  }
}
