// How a node's devices, and its list of them, are told apart. Boards hold these numbers, so they must never change.
import { crc32 } from 'node:zlib';
import { TAG_MASK } from '../../protocols/delivery/command.ts';
import { placeDevices } from './channels.ts';
import type { Device } from './device.ts';
import { fold } from './text/problems.ts';

export const ID_MASK = 0xffffff;
const SITE_MASK = 0xffff;

/** Where a node has its devices. */
export type Layout = { tag: number; channel: number; site: number }[];

/** A tag covers all that decides what a device's numbers mean on the air. The host's own conversions are left out. */
export function assignTags(devices: Device[]): void {
  const taken = new Set<number>();
  // In order of id, so that two that clash are told apart in the same way wherever they stand.
  for (const device of devices.toSorted((a, b) => (fold(a.id) < fold(b.id) ? -1 : 1))) {
    const meaning = [
      device.type,
      fold(device.id),
      device.quantities.map(({ name = '', scale, isWide }) => [
        fold(name),
        scale,
        ...(isWide ? ['wide'] : []),
      ]),
    ];
    device.tag = crc32(JSON.stringify(meaning)) & TAG_MASK;
    while (taken.has(device.tag)) device.tag = (device.tag + 1) & TAG_MASK;
    taken.add(device.tag);
  }
}

/** Where a device is wired. Two that swap names keep their tags, and only this shows it. */
export const siteOf = ({ pin, options }: Device): number =>
  crc32(JSON.stringify([pin, options.address, options.rom])) & SITE_MASK;

export const layoutOf = (node: { devices: Device[] }): Layout =>
  placeDevices(node).map(({ device, channel }) => ({ tag: device.tag, channel, site: siteOf(device) }));

export const layoutId = (layout: Layout): number =>
  crc32(layout.map(({ tag, channel, site }) => [tag, channel, site]).join()) & ID_MASK;
