// `bindings`: inputs that switch outputs without the host computer.
import { z } from 'zod';
import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import { MAX_COMMANDS } from '../../../protocols/delivery/commander.ts';
import { findDevice, findValue, type NamedDevice } from '../find-device.ts';
import type { NetworkNode } from '../model.ts';
import { keepRamCure } from './sleep.ts';
import { fold, quote, type Report } from '../text/problems.ts';
import { deviceReference, duration, expected, label, oneOf, plainNumber, section } from '../text/values.ts';

const ACTIONS = ['toggle', 'on', 'off', 'follow'] as const;
const SAFE_STATES = ['off', 'on', 'hold'] as const;
const THRESHOLD_KEYS = ['hysteresis', 'onFailure'] as const;

/** In the value's unit. */
export interface Threshold {
  side: 'below' | 'above';
  limit: number;
  hysteresis: number;
  onFailure: (typeof SAFE_STATES)[number];
}

export interface Binding {
  from: { node: number; channel: number };
  /** The input's value that sets it off. Without one, every event does. */
  when?: number;
  to: { node: number; channel: number };
  action: (typeof ACTIONS)[number];
  threshold?: Threshold;
  forMs?: number;
}

const binding = section({
  from: deviceReference.describe('An input as node.name, or a value as node.name.value.'),
  below: plainNumber(-1e9, 1e9).optional().describe('The output is on while the value is below this.'),
  above: plainNumber(-1e9, 1e9).optional().describe('The output is on while the value is above this.'),
  hysteresis: plainNumber(0, 1e9)
    .optional()
    .describe('How far back the value must come for the output to go off.'),
  onFailure: oneOf(SAFE_STATES)
    .optional()
    .describe('The output, while the sensor or its node has failed. The default is off.'),
  for: duration(1000, 7 * 86_400_000)
    .optional()
    .describe("The output's node undoes it after this long."),
  when: label.optional().describe('The state that sets it off, such as open. The default is every event.'),
  to: deviceReference.describe('An output, as node.name.'),
  do: oneOf(ACTIONS).optional().describe('The default is toggle for a button and follow for anything else.'),
});

export const bindingsSchema = z.array(
  binding,
  expected('a list, such as [{ from: remote.button, to: hall.light }]'),
);

type Entry = z.output<typeof binding>;

function resolveEvent(
  entry: Entry,
  nodes: NetworkNode[],
  output: NamedDevice | string,
  report: Report,
): Binding | undefined {
  const input = findDevice(nodes, 'input', entry.from);
  const isValue = typeof findValue(nodes, entry.from) !== 'string';
  if (typeof input === 'string')
    return void report(
      ['from'],
      isValue ? `${quote(entry.from)} is a sensor's value. Add "below" or "above".` : input,
    );
  if (typeof output === 'string') return undefined;
  const { type } = input.device;
  const { states, events } = DEVICE_TYPES[type];
  const { values, defaultAction, lingers } = events!;
  const words = values.map((value) => states![value]);
  const when: number | undefined = values[words.indexOf(fold(entry.when ?? ''))];
  const isTrigger = DEVICE_TYPES[output.device.type].kind === 'trigger';
  // With a time, a light outlasts motion, and a door or button starts the time.
  const isEdge = isTrigger || (entry.for !== undefined && (!lingers || when !== undefined));
  const action = entry.do ?? (isEdge ? 'on' : defaultAction);
  for (const key of THRESHOLD_KEYS.filter((each) => entry[each] !== undefined))
    report([key], 'it belongs to a threshold. Add "below" or "above", or take it out.');
  if (entry.when !== undefined && when === undefined)
    report(['when'], `a ${type} never reports ${quote(entry.when)}. Write ${words.join(' or ')}.`);
  else if (action === 'follow' && values.length < 2)
    report(['do'], `a ${type} has no state to follow. Write toggle, on or off, or make it a contact.`);
  else if (action === 'follow' && when !== undefined)
    report(
      ['when'],
      'an output that follows needs every change. Take it out, or set "do" to on, off or toggle.',
    );
  return {
    from: { node: input.node.id, channel: input.channel },
    when: when ?? (isEdge && !entry.do && values.length > 1 ? 1 : undefined),
    to: { node: output.node.id, channel: output.channel },
    action,
    ...(entry.for && { forMs: entry.for }),
  };
}

function resolveThreshold(
  entry: Entry,
  nodes: NetworkNode[],
  output: NamedDevice | string,
  report: Report,
): Binding | undefined {
  const { below, above, hysteresis = 0, onFailure = 'off', do: action = 'follow' } = entry;
  const value = findValue(nodes, entry.from);
  if (typeof value === 'string') return void report(['from'], value);
  const { node, entity } = value;
  if (below !== undefined && above !== undefined)
    report(['above'], 'a binding has one limit. Make it two, with "do: on" and "do: off".');
  if (entry.when !== undefined) report(['when'], 'the limit says when. Take it out.');
  if (action === 'toggle')
    report(['do'], 'a threshold is told again now and then, so it cannot toggle. Write follow, on or off.');
  if (node.wiring.wakePin !== undefined)
    report(
      ['from'],
      `${quote(node.name)} sleeps until its input changes, and so cannot watch a value. ${keepRamCure(node.profile)}`,
    );
  if (typeof output === 'string') return undefined;
  return {
    from: { node: node.id, channel: entity.channel },
    to: { node: output.node.id, channel: output.channel },
    action,
    threshold: {
      side: below === undefined ? 'above' : 'below',
      limit: below ?? above!,
      hysteresis,
      onFailure,
    },
    ...(entry.for && { forMs: entry.for }),
  };
}

function checkOutput({ threshold, forMs, action }: Binding, { device }: NamedDevice, report: Report): void {
  if (
    DEVICE_TYPES[device.type].kind === 'trigger' &&
    (threshold || forMs || action === 'follow' || action === 'off')
  )
    report(
      ['to'],
      `${quote(device.name)} is momentary, and so has no state to keep. Bind it to a press or a change, with no "for".`,
    );
}

const isSame = (a: Binding['to'], b: Binding['to']): boolean => a.node === b.node && a.channel === b.channel;

function checkAgainst(earlier: Binding[], { from, when, to, threshold }: Binding, report: Report): void {
  const together = earlier.filter(
    (other) => isSame(other.from, from) && (when === undefined || (other.when ?? when) === when),
  );
  if (together.some((other) => isSame(other.to, to) && other.threshold?.side === threshold?.side))
    report(['to'], 'an earlier binding sets this output on the same event. Take one out.');
  else if (together.length === MAX_COMMANDS)
    report(['from'], `one event can set at most ${MAX_COMMANDS} outputs. Take some bindings out.`);
}

export function resolveBindings(entries: Entry[], nodes: NetworkNode[], reportInFile: Report): Binding[] {
  const bindings: Binding[] = [];
  entries.forEach((entry, index) => {
    const report: Report = (path, message) => reportInFile(['bindings', index, ...path], message);
    const output = findDevice(nodes, 'output', entry.to);
    const resolved = ((entry.below ?? entry.above) === undefined ? resolveEvent : resolveThreshold)(
      entry,
      nodes,
      output,
      report,
    );
    if (typeof output === 'string') return report(['to'], output);
    if (!resolved) return;
    checkOutput(resolved, output, report);
    checkAgainst(bindings, resolved, report);
    bindings.push(resolved);
  });
  return bindings;
}
