// The reasons not to flash a board whose Espruino is the right one.
import { COUNTERS_PER_SECOND } from '../../protocols/link/frame-counter.ts';
import { UserError } from '../user-error.ts';
import { bytesOfFiles, readStats } from './layout.ts';
import { counterFloorOf } from './node-state.ts';
import type { Repl } from './repl.ts';

/** A counter leads a right clock by less: see docs/internals/encryption.md. */
export const LONGEST_LEAD_SECONDS = 600;

export interface MemoryNeed {
  /** At the node's peak, with a reserve. */
  blocks: number;
  /** A sentence that says how to need fewer. */
  cure: string;
}

/** `gainedBlocks` are those that the board is yet to get. */
export async function checkMemory(
  repl: Repl,
  need: MemoryNeed | undefined,
  gainedBlocks: number,
): Promise<void> {
  if (!need) return;
  const blocks = await repl.run<number>('return process.memory().total');
  if (blocks + gainedBlocks >= need.blocks) return;
  const gain = gainedBlocks ? `, or about ${blocks + gainedBlocks} without Bluetooth` : '';
  throw new UserError(
    `The node needs about ${need.blocks} variable blocks of memory, and this board has ${blocks}${gain}. ${need.cure}`,
  );
}

export async function checkSpace(repl: Repl, doomed: string[], neededBytes: number): Promise<void> {
  const { totalBytes, fileBytes } = await readStats(repl);
  const availableBytes = totalBytes - fileBytes + (await bytesOfFiles(repl, doomed));
  if (availableBytes >= neededBytes) return;
  throw new UserError(
    `The node needs ${neededBytes} bytes of Storage, and other files leave ${availableBytes}. ` +
      'Erase some in the Espruino IDE, but keep hm.state0 and hm.state1: they hold the frame counters.',
  );
}

/** How long until a floor made from the clock is above every counter that the board has used. */
export const counterLeadSeconds = (settingsFiles: Record<string, string>, counterLimit: number): number =>
  Math.ceil((counterLimit - counterFloorOf(settingsFiles)) / COUNTERS_PER_SECOND);

const describeLead = (seconds: number): string =>
  `The board's frame counter is ${Math.round(seconds / 60)} minutes ahead of this computer's clock`;

export const leadRefusal = (seconds: number): string =>
  `${describeLead(seconds)}, so its Storage cannot be compacted safely. Set the clock. If it is right, ` +
  'change the network key, erase the board and flash again.';

export const leadNotice = (seconds: number): string =>
  `${describeLead(seconds)}. That is now noted in a .leads file beside the network file: keep it with the key.`;

export const keyRefusal = (keyPath: string): string =>
  `This board holds another network key than ${keyPath}, and would no longer hear the boards that share its key. ` +
  'Hearthmesh makes a new key file when it finds none. If yours was lost or left elsewhere, copy it over this one ' +
  'and flash again. To change the key, or to take the board from another network, run "hearthmesh flash" with --rekey.';

export const KEY_CHANGE_NOTICE =
  'This board held another network key. With the new one it hears only boards that have the new one too.';
