import { TOGGLE } from '../../firmware/commands/handler.ts';
import {
  ANY_VALUE,
  type BindingSettings,
  type NodeSettings,
  SETTINGS_FILE,
  SETTINGS_VERSION,
} from '../../firmware/settings.ts';
import { toCheckedText } from '../../protocols/checked-text.ts';
import { CHANNELS_PER_PART } from '../../protocols/delivery/record.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import {
  COUNTER_FLOOR_FILE,
  COUNTER_FLOOR_VERSION,
  COUNTERS_PER_SECOND,
} from '../../protocols/link/frame-counter.ts';
import { checksum } from '../checksum.ts';
import { millivoltsAt } from '../network/battery.ts';
import { channelCount, placeDevices } from '../network/channels.ts';
import { isActiveLow } from '../network/device.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { SUPPLY_OF_ROLE } from '../network/routes.ts';
import { UserError } from '../user-error.ts';
import { driverKey, driverKeys } from './parts.ts';

const OPTIONAL_KEYS = `reset busy ce radioModule batteryPin batteryFullScaleMillivolts vextPin wakePin
  batterySettleMs beforeSleep afterSleep   inverted initial scales scl address rom samples debounceMs powerPin warmUpMs`.split(
  /\s+/,
);
const HOUR_MS = 3_600_000;
const COUNTER_EPOCH_MS = Date.UTC(2026, 0, 1);

/** Over five hours at one reading every five minutes. */
const READINGS_HELD = 64;
const MOST_RECORDS_HELD = 255;
/** Tables leave room for this many more nodes, so that adding one does not mean flashing the others. */
const ROOM_TO_GROW = 16;
const COORDINATORS_NEIGHBOURS = 64;
const RELAYS_NEIGHBOURS = 32;
const SLEEPERS_NEIGHBOURS = 12;
const BOUND_VALUES = { off: 0, on: 1, toggle: TOGGLE, follow: ANY_VALUE };

function bindingSettings(network: Network, node: NetworkNode): BindingSettings[] {
  return network.bindings
    .filter(({ from }) => from.node === node.id)
    .map(({ from, when, to, action }) => [
      from.channel,
      when ?? ANY_VALUE,
      to.node,
      to.channel,
      BOUND_VALUES[action],
    ]);
}

export function nodeSettings(network: Network, node: NetworkNode, key: Uint8Array): NodeSettings {
  const mostNodes = Math.min(254, network.nodes.length + ROOM_TO_GROW);
  const recordsPerReading = Math.ceil(channelCount(node) / CHANNELS_PER_PART);
  const drivers = driverKeys(node);
  return {
    version: SETTINGS_VERSION,
    id: node.id,
    coordinator: network.coordinator,
    supply: SUPPLY_OF_ROLE[node.role],
    key: [...key],
    airtimePerHourMs: Math.floor(network.radio.dutyCycle * HOUR_MS),
    maxNeighbours: Math.min(
      mostNodes,
      node.sleeps
        ? SLEEPERS_NEIGHBOURS
        : node.role === 'coordinator'
          ? COORDINATORS_NEIGHBOURS
          : RELAYS_NEIGHBOURS,
    ),
    sleeps: node.sleeps,
    searchMs: 0,
    ...PROTOCOL_TYPES[network.protocol].settings?.(network.nodes, node),
    radio: network.radio.settings,
    wiring: node.wiring,
    reportEveryMs: node.reportEveryMs,
    capacity:
      node.role === 'coordinator'
        ? mostNodes
        : Math.min(MOST_RECORDS_HELD, READINGS_HELD * recordsPerReading),
    batteryMillivolts: [millivoltsAt(node.chemistry, 0), millivoltsAt(node.chemistry, 100)],
    devices: placeDevices(node).map(({ device, channel, channels }) => ({
      driver: drivers.indexOf(driverKey(device)),
      channel,
      channels,
      pin: device.pin,
      ...device.options,
      ...(device.quantities.some(({ scale }) => scale !== 1) && {
        scales: device.quantities.map(({ scale }) => scale),
      }),
      ...(device.inverted !== undefined && { inverted: isActiveLow(device) }),
      ...(device.initial !== undefined && { initial: device.initial }),
    })),
    bindings: bindingSettings(network, node),
  };
}

/** What flashing puts in Storage beside the code. `nowMs` is the date, from which frame counters start. */
export function settingsFiles(
  network: Network,
  node: NetworkNode,
  key: Uint8Array,
  nowMs: number,
): Record<string, string> {
  const floor = Math.floor(((nowMs - COUNTER_EPOCH_MS) / 1000) * COUNTERS_PER_SECOND);
  if (floor <= 0 || floor >= 2 ** 36) {
    throw new UserError(
      `This computer's date is ${new Date(nowMs).toISOString()}. Frame counters start from the date: set the clock and try again.`,
    );
  }
  return {
    [SETTINGS_FILE]: JSON.stringify(nodeSettings(network, node, key)),
    [COUNTER_FLOOR_FILE]: toCheckedText(checksum, [COUNTER_FLOOR_VERSION, floor]),
  };
}

/** The property names that a bundle must not shorten, because the settings file uses them. */
export function settingsKeys(network: Network, node: NetworkNode): string[] {
  // A key that this node's file leaves out must still be missing under the same name.
  const keys = new Set<string>(OPTIONAL_KEYS);
  JSON.stringify(nodeSettings(network, node, new Uint8Array()), (key, value: unknown) => {
    if (/^[a-z]/i.test(key)) keys.add(key);
    return value;
  });
  return [...keys].sort();
}
