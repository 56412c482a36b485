// Tells whether two processes have the same network file, which may be a copy on another computer.
import { createHash } from 'node:crypto';
import { nodeSettings } from '../../build/settings-files.ts';
import type { Network } from '../../network/model.ts';
import { quote } from '../../network/text/problems.ts';
import { UserError } from '../../user-error.ts';

export interface FileMarks {
  name: string;
  /** Of the nodes' ids and names. */
  nodes?: string;
  /** Of what the file builds, with the code that it names and this release's firmware. */
  programs?: string;
}

const digestOf = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);

export const nodesMark = ({ nodes }: Network): string => digestOf(nodes.map(({ id, name }) => [id, name]));

export const programsMark = (network: Network): string =>
  digestOf(network.nodes.map((node) => nodeSettings(network, node, new Uint8Array()).program));

export function checkName(served: string, name: string): void {
  if (name !== served)
    throw new UserError(
      `That gateway serves the network ${quote(served)}, not ${quote(name)}. Give the right one's address with --gateway.`,
    );
}

/** Throws unless the gateway's network has those of the marks that are given. */
export function checkMarks(network: Network, marks: FileMarks | undefined): void {
  if (!marks) return;
  checkName(network.name, marks.name);
  if (marks.nodes !== undefined && marks.nodes !== nodesMark(network))
    throw new UserError(
      "The gateway's network file lists other nodes than this one. Copy this one there, or give the right gateway's address with --gateway.",
    );
  if (marks.programs !== undefined && marks.programs !== programsMark(network))
    throw new UserError(
      "The gateway's network file builds something else than this one. Copy this one there, with any code that it names, " +
        'and see that the gateway runs this release of Hearthmesh.',
    );
}
