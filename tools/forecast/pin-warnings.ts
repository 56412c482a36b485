// Pins that a network file may use, and that Espruino's ports treat badly.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import type { PinKind } from '../../hal/boards/platform.ts';
import { type Device, isActiveLow, isInput, pinsOf, switchedPinsOf } from '../network/device.ts';
import { mention } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf, workingPins } from '../network/pins.ts';
import { quote } from '../network/text/problems.ts';

/** Against an internal pull-up of about 45 kΩ this leaves 0.3 V. */
const PULL_DOWN = '4.7 kΩ';

/** The outputs that are on, unasked, from each boot until the firmware runs. */
export function outputsOnAtBoot({ devices, profile }: NetworkNode): Device[] {
  const { pulledUpAtBoot = [], drivenAtBoot = [] } = platformOf(profile);
  return devices.filter((device) =>
    switchedPinsOf(device).some(
      (pin) => drivenAtBoot.includes(pin) || (pulledUpAtBoot.includes(pin) && !isActiveLow(device)),
    ),
  );
}

/** The first unused pin of its kind that nothing disturbs at boot. */
function quietPin(node: NetworkNode, kind: PinKind): number | undefined {
  const { pulledUpAtBoot = [], drivenAtBoot = [] } = platformOf(node.profile);
  // A pull-up does no harm to a pin that is going to have one.
  const pulledUp = kind === 'inputPins' || kind === 'wakePins' ? [] : pulledUpAtBoot;
  const unfit = [...pulledUp, ...drivenAtBoot, ...node.devices.flatMap(pinsOf)];
  return workingPins(node.profile, kind).find((pin) => !unfit.includes(pin));
}

function cure(node: NetworkNode, kind: PinKind, otherwise: string): string {
  const pin = quietPin(node, kind);
  return pin === undefined
    ? `${otherwise[0].toUpperCase()}${otherwise.slice(1)}.`
    : `Move it to D${pin}, or ${otherwise}.`;
}

function deviceWarning(node: NetworkNode, device: Device): string | undefined {
  const { pulledUpAtBoot = [], drivenAtBoot = [], deadPins = [] } = platformOf(node.profile);
  const kind =
    isInput(device) && node.wiring.wakePin !== undefined ? 'wakePins' : DEVICE_TYPES[device.type].pins;
  const on = (pin: number): string => `${quote(device.name)} of ${mention(node)} is on D${pin}`;
  const dead = pinsOf(device).find((pin) => deadPins.includes(pin));
  const driven = pinsOf(device).find((pin) => drivenAtBoot.includes(pin));
  if (dead !== undefined)
    return `${on(dead)}, which Espruino 2v29 can neither read nor drive. ${cure(node, kind, 'move it to another node')}`;
  const pulledUp = switchedPinsOf(device).find((pin) => pulledUpAtBoot.includes(pin))!;
  if (outputsOnAtBoot(node).includes(device))
    return driven === undefined
      ? `${on(pulledUp)}, which is pulled up at every boot, so it can switch on unasked. ` +
          cure(node, kind, `fit ${PULL_DOWN} from D${pulledUp} to ground`)
      : `${on(driven)}, which carries the boot messages, so it switches at every boot. ${cure(node, kind, 'move it to another node')}`;
  if (driven !== undefined)
    return `${on(driven)}, which the processor drives at every boot. ${cure(node, kind, 'fit 1 kΩ in series')}`;
  if (kind === 'adcPins' && pulledUpAtBoot.includes(device.pin))
    return `${on(device.pin)}, which is pulled up until its first reading, so that reads high. ${cure(node, kind, 'drive it from under 1 kΩ')}`;
  return undefined;
}

function boardWarnings(node: NetworkNode): string[] {
  const { deadPins = [] } = platformOf(node.profile);
  const { radioPins, batteryPin, batterySettleMs } = node.wiring;
  const warnings = Object.entries(radioPins)
    .filter(([, pin]) => deadPins.includes(pin))
    .map(
      ([line, pin]) =>
        `the radio of ${mention(node)} has its ${line} line on D${pin}, which Espruino 2v29 can neither read nor drive. Move it below D40.`,
    );
  const better = quietPin(node, 'adcPins');
  if (batterySettleMs && node.sleeps)
    warnings.push(
      `${mention(node)} waits ${batterySettleMs} ms at every wake for its battery divider, because D${batteryPin} is pulled up at boot. ` +
        (better === undefined
          ? 'Free another analogue pin for it to save that charge.'
          : `To save that charge, wire it to D${better} and add "pins: { battery: ${better} }" to a board of your own.`),
    );
  return warnings;
}

export function pinWarnings({ nodes }: Network): string[] {
  return nodes.flatMap((node) => [
    ...node.devices.flatMap((device) => deviceWarning(node, device) ?? []),
    ...boardWarnings(node),
  ]);
}
