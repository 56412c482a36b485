// A binding's settings: on the node that it comes from, and, if it has a threshold or a time, on the output's.
import { crc32 } from 'node:zlib';
import {
  ANY_VALUE,
  type BindingSettings,
  MET,
  NO_CHANGE,
  type RuleSettings,
  type ThresholdSettings,
} from '../../firmware/settings.ts';
import { TAG_MASK, TOGGLE } from '../../protocols/delivery/command.ts';
import { entitiesOf, type Entity } from '../network/entities.ts';
import type { Binding } from '../network/file/bindings.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { onLevelOf } from '../network/output-levels.ts';
import { measuredEveryMs } from '../network/pace.ts';

const RESTATE_EVERY_MS = 300_000;
/** Two may go missing. */
const RESTATES_PER_LEASE = 3;
const TRAVEL_MS = 60_000;
/** No board has an output there, so one that knows no tags refuses a rule's command. */
const NO_CHANNEL = 0;

export const hasRule = ({ threshold, forMs }: Binding): boolean => !!(threshold ?? forMs);

const nodeOf = ({ nodes }: Network, id: number): NetworkNode => nodes.find((node) => node.id === id)!;
const entityAt = (network: Network, { node, channel }: Binding['to']): Entity =>
  entitiesOf(nodeOf(network, node)).find((entity) => entity.channel === channel)!;

function levelOf(network: Network, { action, to }: Binding): number {
  const { device, kind } = entityAt(network, to);
  // A toggle is applied once, and a level may be sent again.
  if (action === 'toggle' || kind === 'trigger') return TOGGLE;
  return action === 'off' ? 0 : onLevelOf(device);
}

/** How often a threshold on another node is told again, which happens at a measurement. */
function restateTimes(network: Network, { from }: Binding): { everyMs: number; sampleMs: number } {
  const sampleMs = measuredEveryMs(network, nodeOf(network, from.node), entityAt(network, from).device)!;
  return { everyMs: Math.ceil(RESTATE_EVERY_MS / sampleMs) * sampleMs, sampleMs };
}

function ruleWithoutTag(network: Network, binding: Binding): Omit<RuleSettings, 'tag'> {
  const { from, to, action, threshold, forMs } = binding;
  const { device } = entityAt(network, to);
  const follows = action === 'follow';
  const lingers = follows && !threshold && !!forMs;
  const safeLevel = { off: 0, on: onLevelOf(device), hold: NO_CHANGE }[threshold?.onFailure ?? 'hold'];
  const { sleeps, reportEveryMs } = nodeOf(network, to.node);
  const leaseMs =
    threshold && from.node !== to.node && safeLevel !== NO_CHANGE
      ? RESTATES_PER_LEASE * (restateTimes(network, binding).everyMs + (sleeps ? reportEveryMs : 0)) +
        TRAVEL_MS
      : undefined;
  return {
    outputTag: device.tag,
    levels: [follows && !lingers ? 0 : NO_CHANGE, levelOf(network, binding), safeLevel],
    ...(forMs && { forMs }),
    ...(lingers && { lingers }),
    ...(threshold && { isState: true }),
    ...(leaseMs && { leaseMs }),
  };
}

/** An output of one's own with several levels is not on at 1, which is all that a plain binding can follow with. */
export const needsRule = (network: Network, binding: Binding): boolean =>
  hasRule(binding) || (binding.action === 'follow' && levelOf(network, binding) !== 1);

/** A rule's tag covers what it does, so a node that was flashed with another rule refuses the command. */
function rulesOf(network: Network, node: NetworkNode): Map<Binding, RuleSettings> {
  const taken = new Set(node.devices.map(({ tag }) => tag));
  const rules = new Map<Binding, RuleSettings>();
  for (const binding of network.bindings.filter(
    (each) => each.to.node === node.id && needsRule(network, each),
  )) {
    const rule = ruleWithoutTag(network, binding);
    const { device, channel } = entityAt(network, binding.from);
    const offset =
      channel -
      entitiesOf(nodeOf(network, binding.from.node)).find((each) => each.device === device)!.channel;
    let tag =
      crc32(
        JSON.stringify([rule, binding.from.node, device.tag, offset, binding.threshold?.side, binding.when]),
      ) & TAG_MASK;
    while (taken.has(tag)) tag = (tag + 1) & TAG_MASK;
    taken.add(tag);
    rules.set(binding, { tag, ...rule });
  }
  return rules;
}

export const ruleSettings = (network: Network, node: NetworkNode): RuleSettings[] => [
  ...rulesOf(network, node).values(),
];

function settingsOf(network: Network, binding: Binding): BindingSettings {
  const { from, when = ANY_VALUE, to, action, threshold } = binding;
  const rule = rulesOf(network, nodeOf(network, to.node)).get(binding);
  const value = action === 'follow' || threshold ? ANY_VALUE : rule ? MET : levelOf(network, binding);
  return [
    from.channel,
    when,
    to.node,
    rule ? NO_CHANNEL : to.channel,
    value,
    rule?.tag ?? entityAt(network, to).device.tag,
  ];
}

const bindingsFrom = ({ bindings }: Network, { id }: NetworkNode): Binding[] =>
  bindings.filter(({ from }) => from.node === id);

export const bindingSettings = (network: Network, node: NetworkNode): BindingSettings[] =>
  bindingsFrom(network, node).flatMap((binding) => (binding.threshold ? [] : [settingsOf(network, binding)]));

export function thresholdSettings(network: Network, node: NetworkNode): ThresholdSettings[] {
  return bindingsFrom(network, node).flatMap((binding) => {
    if (!binding.threshold) return [];
    const { side, limit, hysteresis } = binding.threshold;
    const { scale, factor = 1, offset = 0, width } = entityAt(network, binding.from);
    const outwards = side === 'above' ? 1 : -1;
    const sign = outwards * Math.sign(factor);
    const whole = (value: number): number =>
      Number(((sign * (value - offset) * scale) / factor).toPrecision(12));
    const { everyMs, sampleMs } = restateTimes(network, binding);
    return {
      binding: settingsOf(network, binding),
      width,
      sign,
      startsAt: whole(limit),
      endsAt: whole(limit - outwards * hysteresis),
      ...(binding.to.node !== node.id && { restateMs: everyMs - sampleMs / 2 }),
    };
  });
}
