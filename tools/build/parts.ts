import { join } from 'node:path';
import { createBindings } from '../../firmware/bindings.ts';
import { runCoordinator } from '../../firmware/coordinator.ts';
import { asOutput, withRetain } from '../../firmware/devices/custom/driver.ts';
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { runEndNode } from '../../firmware/end-node.ts';
import { runEquippedCoordinator } from '../../firmware/equipped-coordinator.ts';
import type { DeviceDriver, Firmware } from '../../firmware/firmware.ts';
import { reportErrors } from '../../firmware/logic/error-reports.ts';
import { createFullOutputs } from '../../firmware/logic/full-outputs.ts';
import { createFullSampler } from '../../firmware/logic/full-sampler.ts';
import { withScript } from '../../firmware/logic/script.ts';
import { watchThresholds } from '../../firmware/logic/thresholds.ts';
import { createOutputs } from '../../firmware/outputs.ts';
import { chaseReceipts } from '../../firmware/receipt-chaser.ts';
import { createSampler } from '../../firmware/sampler.ts';
import { createSleepingContext } from '../../firmware/sleep.ts';
import { openI2c, openOneWire, writePwm } from '../../hal/espruino/buses.ts';
import { sharePower } from '../../hal/espruino/shared-power.ts';
import type { Part } from '../../hal/part.ts';
import { RADIOS } from '../../hal/radios/index.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import { type Device, isOutput } from '../network/device.ts';
import { type Network, type NetworkNode, takesReadings } from '../network/model.ts';
import { platformOf, waitsForPin } from '../network/pins.ts';
import { namesOf } from '../network/text/values.ts';
import { packageRoot } from '../package-root.ts';
import { needsRule } from './binding-settings.ts';
import { restsFlash } from './own/board-api.ts';
import { ownFilesOf, ownSourcesOf, startsTimers } from './own/sources.ts';

const BUSES = {
  i2c: [openI2c, 'hal/espruino/buses.ts'],
  oneWire: [openOneWire, 'hal/espruino/buses.ts'],
  pwm: [writePwm, 'hal/espruino/buses.ts'],
} satisfies Record<string, Part<unknown>>;
const SHARED_POWER: Part<unknown> = [sharePower, 'hal/espruino/shared-power.ts'];

const COORDINATOR_ROLE: Part<Firmware['role']> = [runCoordinator, 'firmware/coordinator.ts'];
const EQUIPPED_ROLE: Part<Firmware['role']> = [runEquippedCoordinator, 'firmware/equipped-coordinator.ts'];
const END_NODE_ROLE: Part<Firmware['role']> = [runEndNode, 'firmware/end-node.ts'];
const BINDINGS: Part<Firmware['bindings']> = [createBindings, 'firmware/bindings.ts'];
const OUTPUTS: Part<Firmware['outputs']> = [createOutputs, 'firmware/outputs.ts'];
const CHASER: Part<Firmware['chaser']> = [chaseReceipts, 'firmware/receipt-chaser.ts'];
const SLEEP: Part<Firmware['sleep']> = [createSleepingContext, 'firmware/sleep.ts'];
const SAMPLER: Part<Firmware['sampler']> = [createSampler, 'firmware/sampler.ts'];
const FULL_SAMPLER: Part<Firmware['sampler']> = [createFullSampler, 'firmware/logic/full-sampler.ts'];
const FULL_OUTPUTS: Part<Firmware['outputs']> = [createFullOutputs, 'firmware/logic/full-outputs.ts'];
const ERRORS: Part<Firmware['errors']> = [reportErrors, 'firmware/logic/error-reports.ts'];
const THRESHOLDS: Part<Firmware['thresholds']> = [watchThresholds, 'firmware/logic/thresholds.ts'];

/** A user's file, and what makes its default export into a part. */
interface OwnPart {
  file: string;
  adapter?: Part<(own: never) => unknown>;
}

const OWN_SENSOR: OwnPart['adapter'] = [withRetain, 'firmware/devices/custom/driver.ts'];
const OWN_OUTPUT: OwnPart['adapter'] = [asOutput, 'firmware/devices/custom/driver.ts'];
const OWN_SCRIPT: OwnPart['adapter'] = [withScript, 'firmware/logic/script.ts'];

type Parts = { [Name in Exclude<keyof Firmware, 'drivers'>]: Part<Firmware[Name]> | OwnPart | undefined };

function driverOf(device: Device): Part<DeviceDriver> | OwnPart {
  const { driver, fullerDriver } = DEVICE_TYPES[device.type];
  if (device.file) return { file: device.file, adapter: isOutput(device) ? OWN_OUTPUT : OWN_SENSOR };
  return (device.quantities.length > 1 && fullerDriver) || driver!;
}

/** Devices with the same one share a driver. */
export function driverKey(device: Device): string {
  const isFuller = driverOf(device) === DEVICE_TYPES[device.type].fullerDriver;
  return (device.file ?? device.type) + (isFuller || (device.file && isOutput(device)) ? '+' : '');
}

/** In the order of the node's bundle. */
export const driverKeys = (node: NetworkNode): string[] => [...new Set(node.devices.map(driverKey))].sort();

const driversOf = (node: NetworkNode): (Part<DeviceDriver> | OwnPart)[] =>
  driverKeys(node).map((key) => driverOf(node.devices.find((device) => driverKey(device) === key)!));

export { ownFilesOf };

const hasThresholds = ({ bindings }: Network, { id }: NetworkNode): boolean =>
  bindings.some(({ from, threshold }) => threshold && from.node === id);

export const hasFullSampler = (network: Network, node: NetworkNode): boolean =>
  node.script !== undefined ||
  hasThresholds(network, node) ||
  node.devices.some(
    ({ type, options, quantities }) =>
      DEVICE_TYPES[type].needsFullSampler || options.everyMs || quantities.some(({ isWide }) => isWide),
  );

export const hasFullOutputs = (network: Network, node: NetworkNode): boolean =>
  node.devices.some((device) => device.file && isOutput(device)) ||
  network.bindings.some((binding) => binding.to.node === node.id && needsRule(network, binding));

function partsFor(network: Network, node: NetworkNode): Parts {
  const isCoordinator = node.role === 'coordinator';
  const { routers } = PROTOCOL_TYPES[network.protocol];
  return {
    role: !isCoordinator ? END_NODE_ROLE : takesReadings(node) ? EQUIPPED_ROLE : COORDINATOR_ROLE,
    router: network.routerFile
      ? { file: network.routerFile }
      : (routers[isCoordinator ? 'coordinator' : node.sleeps ? 'sleeper' : 'node'] ?? routers.node),
    sleep: node.sleeps ? SLEEP : undefined,
    sampler: hasFullSampler(network, node) ? FULL_SAMPLER : takesReadings(node) ? SAMPLER : undefined,
    errors: ownFilesOf(network, node).length > 0 && takesReadings(node) ? ERRORS : undefined,
    thresholds: hasThresholds(network, node) ? THRESHOLDS : undefined,
    script: node.script === undefined ? undefined : { file: node.script, adapter: OWN_SCRIPT },
    outputs: hasFullOutputs(network, node) ? FULL_OUTPUTS : node.devices.some(isOutput) ? OUTPUTS : undefined,
    chaser: waitsForPin(node) ? CHASER : undefined,
    bindings: network.bindings.some(({ from }) => from.node === node.id) ? BINDINGS : undefined,
  };
}

/** `ownCode` has the default export of each of the user's files. */
export function firmwareFor(network: Network, node: NetworkNode, ownCode?: Map<string, unknown>): Firmware {
  function make(part: Part<unknown> | OwnPart): unknown {
    if (!('file' in part)) return part[0];
    const own = ownCode!.get(part.file);
    return part.adapter ? part.adapter[0](own as never) : own;
  }

  const parts = Object.entries(partsFor(network, node)).map(([name, part]) => [name, part && make(part)]);
  return { ...Object.fromEntries(parts), drivers: driversOf(node).map(make) } as Firmware;
}

/** The module that a node's bundle starts from. Nodes with the same text share a bundle. */
export function entrySource(network: Network, node: NetworkNode): string {
  const lines = new Set<string>();

  function use(part: Part<unknown> | OwnPart): string {
    if ('file' in part) {
      const own = `own${ownFilesOf(network, node).indexOf(part.file)}`;
      lines.add(`import ${own} from ${JSON.stringify(part.file)};`);
      return part.adapter ? `${use(part.adapter)}(${own})` : own;
    }
    const [{ name }, source] = part;
    lines.add(`import { ${name} } from ${JSON.stringify(join(packageRoot, source))};`);
    return name;
  }

  const drivers = driversOf(node).map(use);
  const fields = Object.entries(partsFor(network, node)).flatMap(([name, part]) =>
    part ? `${name}: ${use(part)}` : [],
  );
  fields.push(`drivers: [${drivers.join(', ')}]`);
  const { platform, power, cipher } = platformOf(node.profile).fittings;
  const fittings = [`platform: ${use(platform)}`, `cipher: ${use(cipher)}`];
  if (restsFlash(node) && startsTimers(ownSourcesOf(network, node)))
    fittings.push(`power: ${use(SHARED_POWER)}(${use(power)})`);
  else if (node.sleeps) fittings.push(`power: ${use(power)}`);
  for (const bus of namesOf(BUSES))
    if (node.devices.some(({ type }) => DEVICE_TYPES[type].buses?.includes(bus)))
      fittings.push(`${bus}: ${use(BUSES[bus])}`);
  const call = `${use([{ name: 'main' }, 'firmware/main.ts'])}(${use(RADIOS[node.chip].driver)}, { ${fittings.join(', ')} }, { ${fields.join(', ')} });`;
  return [...lines, call, ''].join('\n');
}
