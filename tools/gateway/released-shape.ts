// A board of release 0.1.0 says nothing of its layout. The shape of its readings is all that can be held against the file.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { CHANNELS_PER_PART } from '../../protocols/delivery/record.ts';
import { channelsOf, type ValuedMessage } from '../host-link/host-messages.ts';
import { channelCount, placeDevices } from '../network/channels.ts';
import { layoutId, layoutOf } from '../network/layout.ts';
import type { NetworkNode } from '../network/model.ts';
import type { Identity } from './identity.ts';

/** A full part may have another behind it, for this long. */
const NEXT_PART_MS = 30_000;

function endOf(message: ValuedMessage): number {
  const { first, values } = channelsOf(message);
  return first + values.length;
}

/** Whether a board whose readings have this many channels can have sent it. */
export function agreesWith(message: ValuedMessage, channels: number): boolean {
  const end = endOf(message);
  return end === channels || (end < channels && (message.type === 'event' || end % CHANNELS_PER_PART === 0));
}

/** An input or output gives few values, and only they give events. */
function isPlausible(message: ValuedMessage, node: NetworkNode): boolean {
  const { first, values } = channelsOf(message);
  return values.every((value, index) => {
    const device = placeDevices(node).find(({ channel }) => channel === first + index)?.device;
    const type = device && DEVICE_TYPES[device.type];
    const highest = type?.highestLevel ?? (type?.events && 1);
    return highest ? value === null || (value >= 0 && value <= highest) : message.type !== 'event';
  });
}

/** Adopts the file's layout or rules it out, and says whether the waiting records were enough to do either. */
export function compareShape(identity: Identity, node: NetworkNode, nowMs: number): boolean {
  const [layout, channels] = [layoutOf(node), channelCount(node)];
  const { waiting } = identity;
  const id = layoutId(layout);
  if (waiting.some(({ message }) => !agreesWith(message, channels) || !isPlausible(message, node)))
    identity.ruledOut = { layout: id, isForGood: true };
  if (identity.ruledOut?.layout === id && identity.ruledOut.isForGood) return true;
  const parts = waiting.filter(({ message }) => message.type !== 'event');
  const hasLastPart = parts.some(({ message }) => endOf(message) === channels);
  const isOver = parts.some(({ arrivedAtMs }) => nowMs - arrivedAtMs >= NEXT_PART_MS);
  if (hasLastPart && (isOver || channels % CHANNELS_PER_PART > 0)) {
    Object.assign(identity, { layout, channels, ruledOut: undefined });
    return true;
  }
  // The last part may only be slow.
  if (isOver) identity.ruledOut = { layout: id, isForGood: false };
  return isOver;
}
