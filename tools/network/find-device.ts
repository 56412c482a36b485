import { type PlacedDevice, placeDevices } from './channels.ts';
import { isInput, isOutput } from './device.ts';
import type { NetworkNode } from './model.ts';
import { fold, quote, suggestion } from './text/problems.ts';

const KINDS = { input: isInput, output: isOutput };

export interface NamedDevice extends PlacedDevice {
  node: NetworkNode;
  /** Such as `hall.light`. */
  fullName: string;
}

export function listDevices(nodes: NetworkNode[], kind: keyof typeof KINDS): NamedDevice[] {
  return nodes.flatMap((node) =>
    placeDevices(node)
      .filter(({ device }) => KINDS[kind](device))
      .map((placed) => ({ ...placed, node, fullName: `${node.name}.${placed.device.name}` })),
  );
}

/** Looks up `node.device`, with the node's name or id. A string says why there is none, and the cure. */
export function findDevice(
  nodes: NetworkNode[],
  kind: keyof typeof KINDS,
  reference: string,
): NamedDevice | string {
  const candidates = listDevices(nodes, kind);
  const [found, another] = candidates.filter(({ node, device, fullName }) =>
    [fullName, `${node.id}.${device.name}`].some((name) => fold(name) === fold(reference)),
  );
  if (another) return `${quote(reference)} names more than one ${kind}. Use the node's id before the dot.`;
  if (found) return found;
  const names = candidates.map(({ fullName }) => fullName);
  const cure = names.length
    ? `${suggestion(reference, names)}The ${kind}s are ${names.join(', ')}.`
    : `Give a node ${kind === 'input' ? 'a button or contact under "sensors"' : 'one under "outputs"'}.`;
  return `there is no ${kind} ${quote(reference)}. ${cure}`;
}
