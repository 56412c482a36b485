import { join } from 'node:path';
import { createBindings } from '../../firmware/bindings.ts';
import { runCoordinator } from '../../firmware/coordinator.ts';
import { withRetain } from '../../firmware/devices/custom/driver.ts';
import { DEVICE_TYPES, type DeviceTypeName } from '../../firmware/devices/index.ts';
import { runEndNode } from '../../firmware/end-node.ts';
import type { DeviceDriver, Firmware } from '../../firmware/firmware.ts';
import { manageSleep } from '../../firmware/sleep.ts';
import { openI2c, openOneWire, writePwm } from '../../hal/espruino/buses.ts';
import type { Part } from '../../hal/part.ts';
import { RADIOS } from '../../hal/radios/index.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import type { RouterFactory } from '../../protocols/router.ts';
import type { Device } from '../network/device.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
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
const SLEEP: Part<Firmware['sleep']> = [manageSleep, 'firmware/sleep.ts'];

interface Parts {
  sleep?: Part<Firmware['sleep']>;
  role: Part<Firmware['role']>;
  router: Part<RouterFactory>;
  bindings?: Part<Firmware['bindings']>;
}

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
    bindings: network.bindings.some(({ from }) => from.node === node.id) ? BINDINGS : undefined,
  };
}

export function firmwareFor(
  network: Network,
  node: NetworkNode,
  customDrivers?: Map<string, DeviceDriver>,
): Firmware {
  const { role, router, bindings, sleep } = partsFor(network, node);
  return {
    role: role[0],
    router: router[0],
    drivers: driverKeys(node).map((key) => builtIn(key)?.[0] ?? withRetain(customDrivers!.get(key)!)),
    bindings: bindings?.[0],
    sleep: sleep?.[0],
  };
}

/** The module that a node's bundle starts from. Nodes with the same text share a bundle. */
export function entrySource(network: Network, node: NetworkNode): string {
  const { role, router, bindings, sleep } = partsFor(network, node);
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
  const fields = [`role: ${use(role)}`, `router: ${use(router)}`, `drivers: [${drivers.join(', ')}]`];
  if (sleep) fields.push(`sleep: ${use(sleep)}`);
  if (bindings) fields.push(`bindings: ${use(bindings)}`);
  const { platform, power } = platformOf(node.profile).fittings;
  const fittings = [`platform: ${use(platform)}`];
  if (node.sleeps) fittings.push(`power: ${use(power)}`);
  for (const bus of namesOf(BUSES))
    if (node.devices.some(({ type }) => DEVICE_TYPES[type].buses?.includes(bus)))
      fittings.push(`${bus}: ${use(BUSES[bus])}`);
  const call = `${use([{ name: 'main' }, 'firmware/main.ts'])}(${use(RADIOS[node.chip].driver)}, { ${fittings.join(', ')} }, { ${fields.join(', ')} });`;
  return [...lines, call, ''].join('\n');
}
