// What a node's sensors cost it: the time that it waits for them, and their own current.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { Draw } from '../../firmware/devices/manifest.ts';
import type { Device } from '../network/device.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { measuredEveryMs } from '../network/pace.ts';

function measurementMsOf({ type, options }: Device): number {
  const { measurementMs = 0 } = DEVICE_TYPES[type];
  return typeof measurementMs === 'number' ? measurementMs : measurementMs(options);
}

/** The sensors warm up together, and then measure together. */
export function sensorWaitMs({ devices }: NetworkNode): number {
  return (
    Math.max(0, ...devices.map(({ options }) => options.warmUpMs ?? 0)) +
    Math.max(0, ...devices.map(measurementMsOf))
  );
}

export const drawOf = ({ type, options }: Device, everyMs: number): Draw =>
  DEVICE_TYPES[type].draw?.(options, everyMs) ?? { restMicroamps: 0 };

/** On average. `readingsPerMs` is for a node that its timer does not wake. */
export function sensorMicroamps(
  network: Network,
  node: NetworkNode,
  device: Device,
  readingsPerMs?: number,
): number {
  const perMs = readingsPerMs ?? 1 / (measuredEveryMs(network, node, device) ?? node.reportEveryMs);
  const { restMicroamps, measurementMicrocoulombs = 0 } = drawOf(device, 1 / perMs);
  const poweredShare = device.options.powerPin === undefined ? 1 : Math.min(1, perMs * sensorWaitMs(node));
  return poweredShare * restMicroamps + 1000 * perMs * measurementMicrocoulombs;
}
