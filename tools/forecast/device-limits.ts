// What a node's inputs can miss, and what its outputs do that the file may not expect.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { batteryHours } from '../network/battery.ts';
import { placeDevices } from '../network/channels.ts';
import { type Device, isActiveLow } from '../network/device.ts';
import { formatCurrent, formatLife, mention } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { waitsForPin } from '../network/pins.ts';
import { PIN_SILENCE_LIMIT_MS } from '../network/silence.ts';
import { formatDuration } from '../network/text/duration.ts';
import { quote } from '../network/text/problems.ts';
import { forecastCharge, wakesOnlyByPin } from './charge-forecast.ts';
import { totalMicroamps } from './charge.ts';
import { forecast, type NodeForecast } from './forecast.ts';
import { closedMicroamps } from './inputs.ts';
import { drawOf, sensorMicroamps } from './sensor-charge.ts';

/** Espruino runs a handler for each edge. At the assumed speed of a board, 150 pulses a second are too many. */
const MOST_PULSES_A_SECOND = 100;

const DAILY_CHANGES = 20;
const DAY_MS = 86_400_000;

/** What an input is called while its pin is held to ground. */
function groundedWord(device: Device): string {
  if (device.type !== 'leak') return 'closed';
  return DEVICE_TYPES.leak.states![Number(isActiveLow(device))];
}

function sensorNotes(network: Network, node: NetworkNode): string[] {
  return node.devices.flatMap((device) => {
    const { cure } = drawOf(device, node.reportEveryMs);
    const name = quote(device.name);
    if (DEVICE_TYPES[device.type].drivesPin)
      return `${mention(node)} also feeds ${name}, whose current the forecast does not know. Add it to the "sleepCurrent" of a board of your own.`;
    if (!cure || device.options.powerPin !== undefined) return [];
    return `${mention(node)} spends ${formatCurrent(sensorMicroamps(network, node, device))} on ${name}, which stays on while the node sleeps. ${cure}`;
  });
}

/** The forecast knows only the file's events, and a real input is used otherwise. */
function batteryNotes(network: Network, { node, route, isRelay, airtimeShare }: NodeForecast): string[] {
  const notes = node.devices
    .filter((device) => node.sleeps && ['binary', 'counter'].includes(DEVICE_TYPES[device.type].kind))
    .filter((device) => !device.options.hasOwnPullUp && closedMicroamps(node, device))
    .map(
      (device) =>
        `${mention(node)} draws ${formatCurrent(closedMicroamps(node, device))} more while ${quote(device.name)} is ${groundedWord(device)}. ` +
        `If it can rest so, fit 1 MΩ from D${device.pin} to 3.3 V and add "pullUp: external".`,
    );
  if (node.sleeps) notes.push(...sensorNotes(network, node));
  if (!wakesOnlyByPin(node, route, isRelay)) return notes;
  const duties = { route, airtimeShare, relayedPerMs: 0, changesPerMs: DAILY_CHANGES / DAY_MS };
  const hours = batteryHours(node, totalMicroamps(forecastCharge(network, node, duties)));
  return [
    ...notes,
    `${mention(node)} boots for each change of its input. With ${DAILY_CHANGES} a day its battery lasts ${formatLife(hours)}.`,
  ];
}

/** Limits that hold however well the file is written. */
export function deviceNotes(network: Network): string[] {
  return forecast(network).flatMap((each) => {
    const { node } = each;
    const counters = node.devices.filter(({ type }) => DEVICE_TYPES[type].kind === 'counter');
    const notes = counters.map(({ name, options: { debounceMs = 0 } }) => {
      const rate = Math.min(MOST_PULSES_A_SECOND / counters.length, 1000 / (2 * debounceMs));
      return `${mention(node)} counts up to ${Number(rate.toPrecision(2))} pulses a second on ${quote(name)}, each low and then high for at least ${formatDuration(debounceMs)}. A reading after faster ones is reported as failed.`;
    });
    if (waitsForPin(node))
      notes.push(
        `${mention(node)} cannot watch its pin while it sleeps by the timer, as it does until the gateway has confirmed a change: it then sees only where a contact ends up. ` +
          `It sends no heartbeat, and is shown as offline after ${formatDuration(node.silenceLimitMs ?? PIN_SILENCE_LIMIT_MS)} of silence (silenceLimit).`,
      );
    return [...notes, ...batteryNotes(network, each)];
  });
}

export function outputWarnings({ nodes, bindings }: Network): string[] {
  return nodes.flatMap((node) =>
    placeDevices(node).flatMap(({ device: { name, atPowerOn, options }, channel }) => {
      const isTimed = bindings.some(
        ({ to, forMs }) => forMs && to.node === node.id && to.channel === channel,
      );
      if (atPowerOn !== 'restore' || !(options.maxOnMs || isTimed)) return [];
      return `${mention(node)} leaves ${quote(name)} off after a power cut, as it cannot tell how much of its ${options.maxOnMs ? 'maxOn' : "binding's time"} is left. Remove "atPowerOn: restore".`;
    }),
  );
}
