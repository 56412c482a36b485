import type { DeviceSettings, ScriptValue, ValuePlace, ValueStep } from '../../firmware/settings.ts';
import { type PlacedDevice, placeDevices, placeValues } from '../network/channels.ts';
import { isActiveLow, isInput, isOutput } from '../network/device.ts';
import { entitiesOf } from '../network/entities.ts';
import { valueName } from '../network/find-device.ts';
import { siteOf } from '../network/layout.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { highestLevelOf, onLevelOf } from '../network/output-levels.ts';
import { measuredEveryMs, sendsEach } from '../network/pace.ts';
import { hasRule } from './binding-settings.ts';
import { driverKey, driverKeys, hasFullSampler } from './parts.ts';

function outputSettings(
  { bindings }: Network,
  node: NetworkNode,
  { device, channel }: PlacedDevice,
): Partial<DeviceSettings> {
  const bound = bindings.filter(({ to }) => to.node === node.id && to.channel === channel);
  const plain = bound.filter((binding) => !hasRule(binding));
  const boundFrom = [...new Set(plain.map(({ from }) => from.node))];
  const { atPowerOn = plain.some(({ action }) => action === 'follow') ? 'restore' : 'off' } = device;
  // A node cannot tell how long its power was off, and so how much of the time is left.
  const isTimed = device.options.maxOnMs || device.options.openMs || bound.some(({ forMs }) => forMs);
  return {
    initial: device.initial,
    ...(atPowerOn === 'restore' && !isTimed && { restores: true }),
    ...(boundFrom.length > 0 && { boundFrom }),
  };
}

function plainSamplerSettings({ device: { quantities } }: PlacedDevice): Partial<DeviceSettings> {
  return quantities.some(({ scale }) => scale !== 1) ? { scales: quantities.map(({ scale }) => scale) } : {};
}

function fullSamplerSettings(
  network: Network,
  node: NetworkNode,
  { device, channel }: PlacedDevice,
): Partial<DeviceSettings> {
  const values = placeValues(device);
  // A counter's driver splits its total itself.
  const places = values.flatMap(({ quantity, kind, offset, width }): ValuePlace[] =>
    kind === 'counter'
      ? [0, 1].map((half) => [channel + offset + half, 1, 1])
      : [[channel + offset, width, quantity.scale]],
  );
  const steps = values.flatMap(
    ({ quantity: { reportOnChange, scale, factor = 1 }, offset, width }): ValueStep[] =>
      reportOnChange
        ? [[channel + offset, width, Number(Math.abs((reportOnChange * scale) / factor).toPrecision(12))]]
        : [],
  );
  const everyMs = measuredEveryMs(network, node, device);
  return { places, ...(everyMs && { everyMs }), ...(everyMs && !sendsEach(device) && { steps }) };
}

export function deviceSettings(network: Network, node: NetworkNode): DeviceSettings[] {
  const drivers = driverKeys(node);
  const isFull = hasFullSampler(network, node);
  return placeDevices(node).map((placed) => {
    const { device, channel, channels } = placed;
    return {
      driver: drivers.indexOf(driverKey(device)),
      channel,
      channels,
      tag: device.tag,
      site: siteOf(device),
      pin: device.pin,
      ...device.options,
      ...(isFull ? fullSamplerSettings(network, node, placed) : plainSamplerSettings(placed)),
      ...(device.inverted !== undefined && { inverted: isActiveLow(device) }),
      ...(isOutput(device) && outputSettings(network, node, placed)),
    };
  });
}

/** A script names devices by their ids, so it outlasts a renaming. */
export function scriptValues(node: NetworkNode): ScriptValue[] {
  return entitiesOf(node).flatMap((entity) => {
    const { device, kind, channel, width, scale, factor = 1, offset = 0 } = entity;
    if (kind === 'movement') return [];
    return {
      name: device.quantities.length === 1 ? device.id : valueName(entity, device.id),
      kind: isOutput(device) ? 'output' : isInput(device) ? 'input' : 'sensor',
      channel,
      width,
      factor: factor / scale,
      offset,
      tag: device.tag,
      ...(isOutput(device) && {
        highest: highestLevelOf(device),
        onLevel: kind === 'cover' ? highestLevelOf(device) : onLevelOf(device),
      }),
      ...(kind === 'trigger' && { isMomentary: true }),
      ...(kind === 'cover' && { isPosition: true }),
    };
  });
}
