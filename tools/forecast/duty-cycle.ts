// Whether the nodes may transmit for as long as their readings need. docs/network-file.md gives the rules.
import { MAX_FRAME_BYTES } from '../../hal/radio.ts';
import { airtimeMicros } from '../../hal/radios/airtime.ts';
import { CHANNELS_PER_PART, RECORD_HEADER_BYTES } from '../../protocols/delivery/record.ts';
import { PROTOCOL_TYPES } from '../../protocols/index.ts';
import { AGE_BYTES } from '../../protocols/link/age.ts';
import { HEADER_BYTES, TAG_BYTES } from '../../protocols/link/frame.ts';
import { MESSAGE_AT } from '../../protocols/psr/packets.ts';
import { channelCount } from '../network/channels.ts';
import { formatShare, mention, mentionAll } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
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

const airtimeMs = ({ radio }: Network, bytes: number): number => airtimeMicros(radio.settings, bytes) / 1000;

/** The time on air of each frame of one reading. */
export function recordAirtimesMs(network: Network, node: NetworkNode): number[] {
  const times: number[] = [];
  for (let left = channelCount(node); left > 0; left -= CHANNELS_PER_PART)
    times.push(airtimeMs(network, EMPTY_RECORD_BYTES + CHANNEL_BYTES * Math.min(left, CHANNELS_PER_PART)));
  return times;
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
 * The nodes that need more than the duty cycle on any choice of routes, even if no frame is lost: for their own
 * readings, and for those of the nodes that have no way round them.
 */
export function dutyCycleRefusals(network: Network): string[] {
  const { coordinator, nodes, radio, simulation } = network;
  const hops = twoWayHops(network);
  const connected = connectedTo(coordinator, hops);
  const sources = nodes.filter(({ id }) => id !== coordinator && connected.has(id));
  const linksChange = simulation.plan?.moves.length || simulation.events.some(({ kind }) => kind === 'link');
  const acknowledgementMs = shortestAcknowledgementMs(network);
  const shareFor = (origins: NetworkNode[], cost: (recordMs: number) => number): number =>
    origins
      .flatMap((origin) => recordAirtimesMs(network, origin).map((ms) => cost(ms) / origin.reportEveryMs))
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
      airtimeShare > dutyCycle ? ['over', 'will be lost'] : ['close to', 'may be held up'];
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
