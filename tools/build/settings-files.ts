import { basename } from 'node:path';
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { type Air, type NodeSettings, SETTINGS_FILE, SETTINGS_VERSION } from '../../firmware/settings.ts';
import { LONG_FRAME_BYTES, MAX_FRAME_BYTES } from '../../hal/radio.ts';
import { airtimeMicros, isNrf24 } from '../../hal/radios/airtime.ts';
import { toCheckedText } from '../../protocols/checked-text.ts';
import { CHANNELS_PER_PART } from '../../protocols/delivery/record.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import {
  COUNTER_FLOOR_FILE,
  COUNTER_FLOOR_VERSION,
  COUNTERS_PER_SECOND,
} from '../../protocols/link/frame-counter.ts';
import { HEADER_BYTES, MAX_PAYLOAD_BYTES, TAG_BYTES } from '../../protocols/link/frame.ts';
import { MAX_MESSAGE_BYTES } from '../../protocols/router.ts';
import { checksum } from '../checksum.ts';
import { millivoltsAt } from '../network/battery.ts';
import { channelCount } from '../network/channels.ts';
import { layoutId, layoutOf } from '../network/layout.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import { SUPPLY_OF_ROLE } from '../network/routes.ts';
import { UserError } from '../user-error.ts';
import { bindingSettings, ruleSettings, thresholdSettings } from './binding-settings.ts';
import { deviceSettings, scriptValues } from './device-settings.ts';
import { hasFullOutputs, hasFullSampler } from './parts.ts';
import { programId } from './program-id.ts';

const OPTIONAL_KEYS = `reset busy ce antenna radioModule batteryPin batteryFullScaleMillivolts vextPin wakePin
  batterySettleMs beforeSleep afterSleep sleepsFlash hasOwnPullUp holdsState inverted initial scales scl address rom samples debounceMs restores maxOnMs boundFrom powerPin warmUpMs`.split(
  /\s+/,
);
/** Left out of a plain node's, as the same names of other properties could then not be shortened. */
const LOGIC_KEYS =
  'everyMs steps rules restateMs forMs lingers isState leaseMs highest onLevel isPosition isMomentary'.split(
    ' ',
  );
const LONGEST_BATCH_MICROS = 400_000;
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

/** A deep sleeper pays for each write in charge, and an nRF52's flash takes a tenth as many. */
function saveEveryMs(node: NetworkNode): number {
  const { keepsRam } = platformOf(node.profile);
  return keepsRam ? HOUR_MS / 4 : node.sleeps ? HOUR_MS : 2 * 60_000;
}

const airtimePerHourMs = ({ radio }: Network): number => Math.floor(radio.dutyCycle * HOUR_MS);

/** Only LoRa frames can grow, and not past the time that some regions let a frame last. */
export function batchBytes({ radio: { settings } }: Network): number {
  let bytes = isNrf24(settings) ? MAX_FRAME_BYTES : LONG_FRAME_BYTES;
  while (bytes > MAX_FRAME_BYTES && airtimeMicros(settings, bytes) > LONGEST_BATCH_MICROS) bytes--;
  return bytes - HEADER_BYTES - TAG_BYTES;
}

export function airOf(network: Network): Air {
  const { protocol, routerFile, radio } = network;
  const shared = JSON.stringify(
    [protocol, routerFile && basename(routerFile), radio.settings],
    (key, value: unknown) => (key === 'powerDbm' ? undefined : value),
  );
  // A router of one's own has promised no more than the shortest.
  const extraBytes = routerFile ? 0 : batchBytes(network) - MAX_PAYLOAD_BYTES;
  return [
    checksum(shared),
    MAX_MESSAGE_BYTES + extraBytes,
    Math.ceil(airtimeMicros(radio.settings, MAX_FRAME_BYTES + extraBytes) / 1000),
    airtimePerHourMs(network),
    PROTOCOL_TYPES[protocol].acknowledgementBytes === undefined ? 1 : 0,
  ];
}

export function nodeSettings(network: Network, node: NetworkNode, key: Uint8Array): NodeSettings {
  const settings = settingsWithoutProgram(network, node, key);
  return { ...settings, program: programId(network, node, settings) };
}

function settingsWithoutProgram(
  network: Network,
  node: NetworkNode,
  key: Uint8Array,
): Omit<NodeSettings, 'program'> {
  const mostNodes = Math.min(254, network.nodes.length + ROOM_TO_GROW);
  const recordsPerReading = Math.ceil(channelCount(node) / CHANNELS_PER_PART);
  const [thresholds, rules] = [thresholdSettings(network, node), ruleSettings(network, node)];
  return {
    version: SETTINGS_VERSION,
    id: node.id,
    coordinator: network.coordinator,
    supply: SUPPLY_OF_ROLE[node.role],
    key: [...key],
    airtimePerHourMs: airtimePerHourMs(network),
    maxNeighbours: Math.min(
      mostNodes,
      node.sleeps
        ? SLEEPERS_NEIGHBOURS
        : node.role === 'coordinator'
          ? COORDINATORS_NEIGHBOURS
          : RELAYS_NEIGHBOURS,
    ),
    batchBytes: batchBytes(network),
    sleeps: node.sleeps,
    layout: layoutId(layoutOf(node)),
    ...(node.devices.some(({ type }) => !['sensor', 'button'].includes(DEVICE_TYPES[type].kind)) && {
      holdsState: true,
    }),
    saveEveryMs: saveEveryMs(node),
    ...PROTOCOL_TYPES[network.protocol].settings?.(network.nodes, node),
    radio: network.radio.settings,
    wiring: node.wiring,
    reportEveryMs: node.reportEveryMs,
    capacity:
      node.role === 'coordinator'
        ? mostNodes
        : Math.min(MOST_RECORDS_HELD, READINGS_HELD * recordsPerReading),
    batteryMillivolts: [millivoltsAt(node.chemistry, 0), millivoltsAt(node.chemistry, 100)],
    devices: deviceSettings(network, node),
    bindings: bindingSettings(network, node),
    ...(thresholds.length > 0 && { thresholds }),
    ...(rules.length > 0 && { rules }),
    ...(node.role === 'coordinator' && { air: airOf(network) }),
    ...(node.script && { scriptValues: scriptValues(node) }),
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
  const isPlain = !hasFullSampler(network, node) && !hasFullOutputs(network, node);
  const keys = new Set<string>([...OPTIONAL_KEYS, ...(isPlain ? [] : LOGIC_KEYS)]);
  JSON.stringify(nodeSettings(network, node, new Uint8Array()), (key, value: unknown) => {
    if (/^[a-z]/i.test(key)) keys.add(key);
    return value;
  });
  return [...keys].sort();
}
