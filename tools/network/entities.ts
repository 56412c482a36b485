import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { DeviceManifest, Quantity } from '../../firmware/devices/manifest.ts';
import { PULSE_BASE } from '../../firmware/devices/pulse/driver.ts';
import { placeDevices } from './channels.ts';
import type { Device } from './device.ts';
import type { NetworkNode } from './model.ts';

/** One named value of a node. */
export interface Entity extends Quantity {
  name: string;
  kind: DeviceManifest['kind'];
  channel: number;
  device: Device;
}

/** Everything that a node reports besides its supply, in the order of its channels. */
export function entitiesOf(node: NetworkNode): Entity[] {
  return placeDevices(node).flatMap(({ device, channel }) =>
    device.quantities.map((quantity, index) => ({
      ...quantity,
      name: quantity.name ? `${device.name} ${quantity.name}` : device.name,
      kind: DEVICE_TYPES[device.type].kind,
      channel: channel + index,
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
    .map((entity) => {
      const { channel, kind } = entity;
      const [first, second = null] = raw.slice(channel - firstChannel);
      if (first === null || (kind === 'counter' && second === null)) return [entity, null];
      return [entity, kind === 'counter' ? first * PULSE_BASE + second! : first];
    });
}

export function formatValue(entity: Entity, value: number | null): string {
  if (value === null) return 'failed';
  return (
    DEVICE_TYPES[entity.device.type].states?.[value] ?? `${value}${entity.unit ? ` ${entity.unit}` : ''}`
  );
}
