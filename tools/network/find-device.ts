import { type PlacedDevice, placeDevices } from './channels.ts';
import { isInput, isOutput } from './device.ts';
import { entitiesOf, type Entity } from './entities.ts';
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

export interface NamedValue {
  node: NetworkNode;
  entity: Entity;
}

/** Such as `air.temperature`, or `soil` for a device's only or first value if that has no name. */
export const valueName = ({ name, device }: Entity, deviceName: string = device.name): string =>
  deviceName + name.slice(device.name.length).replace(' ', '.');

/** As `findDevice`, for `node.device.value`. A sensor with one value needs no third part. */
export function findValue(nodes: NetworkNode[], reference: string): NamedValue | string {
  const candidates = nodes.flatMap((node) =>
    entitiesOf(node)
      .filter(({ kind }) => kind === 'sensor' || kind === 'counter')
      .map((entity) => ({ node, entity })),
  );
  const [found, another] = candidates.filter(({ node, entity }) => {
    const names = [valueName(entity), ...(entity.device.quantities.length === 1 ? [entity.device.name] : [])];
    return names.some((name) =>
      [node.name, node.id].some((each) => fold(`${each}.${name}`) === fold(reference)),
    );
  });
  if (another) return `${quote(reference)} names more than one value. Use the node's id before the dot.`;
  if (found) return found;
  const names = candidates.map(({ node, entity }) => `${node.name}.${valueName(entity)}`);
  const cure = names.length
    ? `${suggestion(reference, names)}The values are ${names.join(', ')}.`
    : 'Give a node a sensor.';
  return `there is no sensor value ${quote(reference)}. ${cure}`;
}
