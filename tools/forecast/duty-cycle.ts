// Whether the nodes may transmit for as long as their readings need. docs/reference/check.md gives the rules.
import { MAX_FRAME_BYTES } from '../../hal/radio.ts';
import { airtimeMicros } from '../../hal/radios/airtime.ts';
import { CHANNELS_PER_PART, RECORD_HEADER_BYTES } from '../../protocols/delivery/record.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import { AGE_BYTES } from '../../protocols/link/age.ts';
import { HEADER_BYTES, TAG_BYTES } from '../../protocols/link/frame.ts';
import { MESSAGE_AT } from '../../protocols/psr/packets.ts';
import { batchBytes } from '../build/settings-files.ts';
import { channelCount } from '../network/channels.ts';
import { formatShare, mention, mentionAll } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { extraSends } from '../network/pace.ts';
import { type Hop, twoWayHops } from '../network/routes.ts';
import type { NodeForecast } from './forecast.ts';

export const AIRTIME_CURE = 'Lengthen reportEvery, or lower radio.spreadingFactor.';

const HOUR_SECONDS = 3600;
const CHANNEL_BYTES = 2;
/** Under psr. No other protocol's header is shorter. */
const EMPTY_RECORD_BYTES = HEADER_BYTES + MESSAGE_AT + RECORD_HEADER_BYTES + AGE_BYTES + TAG_BYTES;
/** The rest of the duty cycle is left for control frames and collisions. */
const SAFE_SHARE_OF_DUTY_CYCLE = 0.5;
/** With fewer frames an hour to spare, a relay that runs out looks lost, and the search for it uses up the rest. */
const SAFE_SPARE_FRAMES = 24;

export const airtimeMs = ({ radio }: Network, bytes: number): number =>
  airtimeMicros(radio.settings, bytes) / 1000;

/** One kind of record that a node sends again and again. */
interface Flow {
  frameBytes: number;
  perMs: number;
}

/** Those that hold the channels from `first` up to `end`. */
function flowsOfChannels(first: number, end: number, perMs: number): Flow[] {
  const flows: Flow[] = [];
  for (let start = first - (first % CHANNELS_PER_PART); start < end; start += CHANNELS_PER_PART)
    flows.push({
      frameBytes: EMPTY_RECORD_BYTES + CHANNEL_BYTES * Math.min(end - start, CHANNELS_PER_PART),
      perMs,
    });
  return flows;
}

/** Its readings, and the sensors that are sent at a pace of their own. Changes cannot be foreseen. */
export const flowsOf = (node: NetworkNode): Flow[] => [
  ...flowsOfChannels(0, channelCount(node), 1 / node.reportEveryMs),
  ...extraSends(node).flatMap(({ channel, channels, perMs }) =>
    flowsOfChannels(channel, channel + channels, perMs),
  ),
];

/** The frame of a full batch of such records, and their number. */
function fullBatch(network: Network, frameBytes: number): [frameMs: number, records: number] {
  const { largestBatch = 1 } = PROTOCOL_TYPES[network.protocol];
  const packetBytes = frameBytes - HEADER_BYTES - TAG_BYTES;
  const records = Math.min(largestBatch, Math.floor(batchBytes(network) / packetBytes));
  return [airtimeMs(network, frameBytes + (records - 1) * packetBytes), records];
}

function shortestAcknowledgementMs(network: Network): number {
  const { acknowledgementBytes: bytes } = PROTOCOL_TYPES[network.protocol];
  return bytes === undefined ? 0 : airtimeMs(network, HEADER_BYTES + bytes + TAG_BYTES);
}

function connectedTo(root: number, hops: Map<number, Hop[]>, without?: number): Set<number> {
  const reached = new Set(root === without ? [] : [root]);
  for (const id of reached) for (const { to } of hops.get(id)!) if (to.id !== without) reached.add(to.id);
  return reached;
}

/**
 * The nodes that need more than the duty cycle on any choice of routes, even if no frame is lost and every batch is full:
 * for their own readings, and for those of the nodes that have no way round them.
 */
export function dutyCycleRefusals(network: Network): string[] {
  const { coordinator, nodes, radio, simulation } = network;
  const hops = twoWayHops(network);
  const connected = connectedTo(coordinator, hops);
  const sources = nodes.filter(({ id }) => id !== coordinator && connected.has(id));
  const linksChange = simulation.plan?.moves.length || simulation.events.some(({ kind }) => kind === 'link');
  const acknowledgementMs = shortestAcknowledgementMs(network);
  const shareFor = (origins: NetworkNode[], cost: (frameMs: number) => number): number =>
    origins
      .flatMap((origin) =>
        flowsOf(origin).map(({ frameBytes, perMs }) => {
          const [frameMs, records] = fullBatch(network, frameBytes);
          return (perMs * cost(frameMs)) / records;
        }),
      )
      .reduce((sum, share) => sum + share, 0);

  function leastNeed(node: NetworkNode): [share: number, purpose: string] {
    if (node.id === coordinator)
      return [
        shareFor(sources, () => acknowledgementMs),
        `acknowledge the readings of ${mentionAll(sources)}`,
      ];
    const own = shareFor([node], (ms) => ms);
    const spared = linksChange ? connected : connectedTo(coordinator, hops, node.id);
    const dependants = sources.filter((other) => other !== node && !spared.has(other.id));
    if (dependants.length === 0) return [own, 'send its own readings'];
    return [
      own + shareFor(dependants, (ms) => ms + acknowledgementMs),
      `send its own readings and relay those of ${mentionAll(dependants)}, for which there is no other way`,
    ];
  }

  return nodes.flatMap((node) => {
    const [share, purpose] = leastNeed(node);
    if (share <= radio.dutyCycle) return [];
    return (
      `${mention(node)} needs ${Math.ceil(share * HOUR_SECONDS)} s of airtime an hour just to ${purpose}. ` +
      `The duty cycle of ${formatShare(radio.dutyCycle)} allows ${Number((radio.dutyCycle * HOUR_SECONDS).toFixed(1))} s. ${AIRTIME_CURE}`
    );
  });
}

/** By the expected routes, with their retries. */
export function dutyCycleWarnings(network: Network, { node, airtimeShare, isRelay }: NodeForecast): string[] {
  const { dutyCycle } = network.radio;
  if (airtimeShare > dutyCycle * SAFE_SHARE_OF_DUTY_CYCLE) {
    const [relation, effect] =
      airtimeShare > dutyCycle
        ? ['over', 'will be held up, and may be lost']
        : ['close to', 'may be held up'];
    return [
      `${mention(node)} needs ${formatShare(airtimeShare)} airtime, ${relation} the duty cycle of ` +
        `${formatShare(dutyCycle)}, so readings ${effect}. ${AIRTIME_CURE}`,
    ];
  }
  const spareFrames = Math.floor(
    ((dutyCycle - airtimeShare) * HOUR_SECONDS * 1000) / airtimeMs(network, MAX_FRAME_BYTES),
  );
  if (!isRelay || spareFrames >= SAFE_SPARE_FRAMES) return [];
  return [
    `${mention(node)} has ${spareFrames} frames an hour to spare in the duty cycle of ${formatShare(dutyCycle)}, ` +
      'too few to keep routes up, so readings may fall hours behind. ' +
      'Lower radio.spreadingFactor, or choose a radio.frequency with a higher duty cycle.',
  ];
}
