import { join } from 'node:path';
import { createBindings } from '../../firmware/bindings.ts';
import { runCoordinator } from '../../firmware/coordinator.ts';
import { withRetain } from '../../firmware/devices/custom/driver.ts';
import { DEVICE_TYPES, type DeviceTypeName } from '../../firmware/devices/index.ts';
import { runEndNode } from '../../firmware/end-node.ts';
import type { DeviceDriver, Firmware } from '../../firmware/firmware.ts';
import { createOutputs } from '../../firmware/outputs.ts';
import { chaseReceipts } from '../../firmware/receipt-chaser.ts';
import { createSleepingContext } from '../../firmware/sleep.ts';
import { openI2c, openOneWire, writePwm } from '../../hal/espruino/buses.ts';
import type { Part } from '../../hal/part.ts';
import { RADIOS } from '../../hal/radios/index.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import { type Device, isOutput } from '../network/device.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf, waitsForPin } from '../network/pins.ts';
import { namesOf } from '../network/text/values.ts';
import { packageRoot } from '../package-root.ts';

const BUSES = {
  i2c: [openI2c, 'hal/espruino/buses.ts'],
  oneWire: [openOneWire, 'hal/espruino/buses.ts'],
  pwm: [writePwm, 'hal/espruino/buses.ts'],
} satisfies Record<string, Part<unknown>>;

const COORDINATOR_ROLE: Part<Firmware['role']> = [runCoordinator, 'firmware/coordinator.ts'];
const END_NODE_ROLE: Part<Firmware['role']> = [runEndNode, 'firmware/end-node.ts'];
const BINDINGS: Part<Firmware['bindings']> = [createBindings, 'firmware/bindings.ts'];
const WITH_RETAIN: Part<unknown> = [withRetain, 'firmware/devices/custom/driver.ts'];
const OUTPUTS: Part<Firmware['outputs']> = [createOutputs, 'firmware/outputs.ts'];
const CHASER: Part<Firmware['chaser']> = [chaseReceipts, 'firmware/receipt-chaser.ts'];
const SLEEP: Part<Firmware['sleep']> = [createSleepingContext, 'firmware/sleep.ts'];

type Parts = { [Name in Exclude<keyof Firmware, 'drivers'>]: Part<Firmware[Name]> | undefined };

/** A built-in driver's type, or the path of a user's own. */
export const driverKey = (device: Device): string => device.file ?? device.type;

/** In the order of the node's bundle. */
export const driverKeys = (node: NetworkNode): string[] => [...new Set(node.devices.map(driverKey))].sort();

const builtIn = (key: string): Part<DeviceDriver> | undefined => DEVICE_TYPES[key as DeviceTypeName]?.driver;

function partsFor(network: Network, node: NetworkNode): Parts {
  const isCoordinator = node.role === 'coordinator';
  const { routers } = PROTOCOL_TYPES[network.protocol];
  return {
    role: isCoordinator ? COORDINATOR_ROLE : END_NODE_ROLE,
    router: routers[isCoordinator ? 'coordinator' : node.sleeps ? 'sleeper' : 'node'] ?? routers.node,
    sleep: node.sleeps ? SLEEP : undefined,
    outputs: node.devices.some(isOutput) ? OUTPUTS : undefined,
    chaser: waitsForPin(node) ? CHASER : undefined,
    bindings: network.bindings.some(({ from }) => from.node === node.id) ? BINDINGS : undefined,
  };
}

export function firmwareFor(
  network: Network,
  node: NetworkNode,
  customDrivers?: Map<string, DeviceDriver>,
): Firmware {
  const parts = Object.entries(partsFor(network, node)).map(([name, part]) => [name, part?.[0]]);
  const drivers = driverKeys(node).map((key) => builtIn(key)?.[0] ?? withRetain(customDrivers!.get(key)!));
  return { ...Object.fromEntries(parts), drivers } as Firmware;
}

/** The module that a node's bundle starts from. Nodes with the same text share a bundle. */
export function entrySource(network: Network, node: NetworkNode): string {
  const lines = new Set<string>();

  function use([{ name }, source]: Part<unknown>): string {
    lines.add(`import { ${name} } from ${JSON.stringify(join(packageRoot, source))};`);
    return name;
  }

  const drivers = driverKeys(node).map((key, index) => {
    const part = builtIn(key);
    if (!part) lines.add(`import custom${index} from ${JSON.stringify(key)};`);
    return part ? use(part) : `${use(WITH_RETAIN)}(custom${index})`;
  });
  const fields = Object.entries(partsFor(network, node)).flatMap(([name, part]) =>
    part ? `${name}: ${use(part)}` : [],
  );
  fields.push(`drivers: [${drivers.join(', ')}]`);
  const { platform, power, cipher } = platformOf(node.profile).fittings;
  const fittings = [`platform: ${use(platform)}`, `cipher: ${use(cipher)}`];
  if (node.sleeps) fittings.push(`power: ${use(power)}`);
  for (const bus of namesOf(BUSES))
    if (node.devices.some(({ type }) => DEVICE_TYPES[type].buses?.includes(bus)))
      fittings.push(`${bus}: ${use(BUSES[bus])}`);
  const call = `${use([{ name: 'main' }, 'firmware/main.ts'])}(${use(RADIOS[node.chip].driver)}, { ${fittings.join(', ')} }, { ${fields.join(', ')} });`;
  return [...lines, call, ''].join('\n');
}
