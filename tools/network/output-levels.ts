// The words and numbers that command an output, and the levels that travel for them.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { Device } from './device.ts';

export type Level = number | 'toggle';

/** Undefined for a device that is no output. */
export const highestLevelOf = ({ type, options }: Device): number | undefined =>
  options.highest ?? DEVICE_TYPES[type].highestLevel;

/** What "on" sets. To a dimmer, 1 is its last brightness. */
export const onLevelOf = ({ options }: Device): number => options.highest ?? 1;

/** For a message: what the output takes. */
export const levelForm = (device: Device): string =>
  DEVICE_TYPES[device.type].commands?.form ?? `on, off, toggle or 0 to ${highestLevelOf(device)}`;

/** Undefined unless the output takes it. */
export function readLevel(device: Device, text: string): Level | undefined {
  const word = text
    .trim()
    .toLowerCase()
    .replace(/^(\d+)\.0*$/, '$1');
  const { commands } = DEVICE_TYPES[device.type];
  if (commands) return commands.levelOf(word);
  if (/^\d+$/.test(word)) return Number(word) <= highestLevelOf(device)! ? Number(word) : undefined;
  if (word === 'on' || word === 'true') return onLevelOf(device);
  return word === 'off' || word === 'false' ? 0 : word === 'toggle' ? word : undefined;
}
