import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { Quantity, ValueKind } from '../../firmware/devices/manifest.ts';
import { ABSENT_VALUE, WIDE_BASE } from '../../protocols/delivery/record.ts';
import { placeDevices, placeValues } from './channels.ts';
import type { Device } from './device.ts';
import type { NetworkNode } from './model.ts';

/** One named value of a node. */
export interface Entity extends Quantity {
  name: string;
  kind: ValueKind;
  channel: number;
  /** How many channels it takes. */
  width: number;
  device: Device;
}

/** Everything that a node reports besides its supply, in the order of its channels. */
export function entitiesOf(node: Pick<NetworkNode, 'devices'>): Entity[] {
  return placeDevices(node).flatMap(({ device, channel }) =>
    placeValues(device).map(({ quantity, kind, offset, width }) => ({
      words: DEVICE_TYPES[device.type].states,
      ...quantity,
      name: quantity.name ? `${device.name} ${quantity.name}` : device.name,
      kind,
      channel: channel + offset,
      width,
      device,
    })),
  );
}

/** The entities that these raw channels belong to, with their values in their units. Null is a failed sensor. */
export function decodeChannels(
  entities: Entity[],
  firstChannel: number,
  raw: (number | null)[],
): [entity: Entity, value: number | null][] {
  return wholeValues(entities, firstChannel, raw).map(([entity, whole]) => [entity, inUnits(entity, whole)]);
}

export function inUnits(
  { scale, factor = 1, offset = 0, decimals }: Entity,
  whole: number | null,
): number | null {
  return whole === null ? null : Number(((whole / scale) * factor + offset).toFixed(decimals));
}

/** As `decodeChannels`, with the numbers as the board has them. */
export function wholeValues<Kind extends Entity>(
  entities: Kind[],
  firstChannel: number,
  raw: (number | null)[],
): [entity: Kind, whole: number | null][] {
  return entities
    .filter(({ channel }) => channel >= firstChannel && channel < firstChannel + raw.length)
    .filter(({ channel }) => raw[channel - firstChannel] !== ABSENT_VALUE)
    .map((entity) => {
      const { channel, width } = entity;
      const [first, second = null] = raw.slice(channel - firstChannel);
      if (first === null || (width > 1 && second === null)) return [entity, null];
      return [entity, width > 1 ? first * WIDE_BASE + second! : first];
    });
}

export function formatValue(entity: Entity, value: number | null): string {
  if (value === null) return 'failed';
  return entity.words?.[value] ?? `${value}${entity.unit ? ` ${entity.unit}` : ''}`;
}
