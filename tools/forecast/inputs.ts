// What the file's own events say of how a node's inputs are used.
import { type Device, isInput } from '../network/device.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf, waitsForPin } from '../network/pins.ts';
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { EXTERNAL_PULL_UP_MICROAMPS } from './charge.ts';

const DAY_MS = 86_400_000;

/** The events that its inputs report, over the time that the file's events span, or a day. */
export function changesPerMs({ simulation: { events } }: Network, node: NetworkNode): number {
  let changes = 0;
  for (const event of events) {
    if ((event.kind !== 'press' && event.kind !== 'setInput') || event.node !== node.id || !event.atMs)
      continue;
    const device = node.devices.find((each) => isInput(each) && each.pin === event.pin);
    if (device) changes += event.kind === 'press' ? DEVICE_TYPES[device.type].events!.values.length : 1;
  }
  return changes / events.reduce((latest, { atMs }) => Math.max(latest, atMs), DAY_MS);
}

/** What the input draws while its switch is closed. A board that sleeps by its timer turns its own pull-ups off. */
export function closedMicroamps(node: NetworkNode, { type, options }: Device): number {
  const { keepsRam, pullUpMicroamps } = platformOf(node.profile);
  if (DEVICE_TYPES[type].drivesPin) return 0;
  if (options.hasOwnPullUp) return EXTERNAL_PULL_UP_MICROAMPS;
  return keepsRam || !node.sleeps || waitsForPin(node) ? pullUpMicroamps : 0;
}

/** Through the inputs that the file sets low from the start, which are taken to rest there. */
export function restingMicroamps({ simulation: { events } }: Network, node: NetworkNode): number {
  const restsLow = ({ pin }: Device): boolean =>
    events.some(
      (event) =>
        event.kind === 'setInput' &&
        event.node === node.id &&
        event.pin === pin &&
        !event.atMs &&
        !event.high,
    );
  return node.devices.filter(restsLow).reduce((sum, device) => sum + closedMicroamps(node, device), 0);
}
