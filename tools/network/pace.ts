// How often a node's sensors are measured, and how often that is sent.
import { placeDevices, type PlacedDevice } from './channels.ts';
import { type Device, isInput, isOutput } from './device.ts';
import { WATCHED_EVERY_MS } from './file/pace.ts';
import type { Network, NetworkNode } from './model.ts';

/** Undefined if only for the node's readings. What a threshold or script acts on is measured more often. */
export function measuredEveryMs(
  { bindings }: Network,
  node: NetworkNode,
  device: Device,
): number | undefined {
  if (device.options.everyMs || isInput(device) || isOutput(device)) return device.options.everyMs;
  const { channel, channels } = placeDevices(node).find((each) => each.device === device)!;
  const hasThreshold = bindings.some(
    ({ from, threshold }) =>
      threshold && from.node === node.id && from.channel >= channel && from.channel < channel + channels,
  );
  if (node.sleeps) return hasThreshold ? node.reportEveryMs : undefined;
  return hasThreshold || node.script ? Math.min(node.reportEveryMs, WATCHED_EVERY_MS.awake) : undefined;
}

/** Whether each of its own measurements is sent. */
export const sendsEach = ({ options, quantities }: Device): boolean =>
  !!options.everyMs && quantities.every(({ reportOnChange }) => !reportOnChange);

/** The devices that are sent between readings whatever their values, and how often in a millisecond. */
export function extraSends(node: NetworkNode): (PlacedDevice & { perMs: number })[] {
  return placeDevices(node)
    .filter(({ device }) => sendsEach(device))
    .map((placed) => {
      const everyMs = placed.device.options.everyMs!;
      return { ...placed, perMs: 1 / everyMs - (everyMs <= node.reportEveryMs ? 1 / node.reportEveryMs : 0) };
    });
}

/** Its readings, and those sends. */
export const sendsPerMs = (node: NetworkNode): number =>
  extraSends(node).reduce((sum, { perMs }) => sum + perMs, 1 / node.reportEveryMs);

/** The times that it wakes between readings to measure. Sensors with one interval share theirs. */
export function extraWakesPerMs(network: Network, node: NetworkNode): number {
  const intervalsMs = [
    ...new Set(node.devices.flatMap((device) => measuredEveryMs(network, node, device) ?? [])),
  ];
  const fits = (outerMs: number, innerMs: number): boolean => outerMs % innerMs === 0;
  return intervalsMs
    .filter(
      (everyMs) =>
        !fits(everyMs, node.reportEveryMs) &&
        !intervalsMs.some((other) => other < everyMs && fits(everyMs, other)),
    )
    .reduce(
      (sum, everyMs) => sum + 1 / everyMs - (fits(node.reportEveryMs, everyMs) ? 1 / node.reportEveryMs : 0),
      0,
    );
}
