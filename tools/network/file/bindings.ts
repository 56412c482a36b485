// `bindings`: inputs that switch outputs without the host computer.
import { z } from 'zod';
import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import { MAX_COMMANDS } from '../../../protocols/delivery/commander.ts';
import { findDevice, type NamedDevice } from '../find-device.ts';
import type { NetworkNode } from '../model.ts';
import { fold, quote, type Report } from '../text/problems.ts';
import { deviceReference, expected, label, oneOf, section } from '../text/values.ts';

const ACTIONS = ['toggle', 'on', 'off', 'follow'] as const;

export interface Binding {
  from: { node: number; channel: number };
  /** The input's value that sets it off. Without one, every event does. */
  when?: number;
  to: { node: number; channel: number };
  action: (typeof ACTIONS)[number];
}

const binding = section({
  from: deviceReference.describe('A button or contact, as node.name.'),
  when: label.optional().describe('The state that sets it off, such as open. The default is every event.'),
  to: deviceReference.describe('An output, as node.name.'),
  do: oneOf(ACTIONS).optional().describe('The default is toggle for a button and follow for a contact.'),
});

export const bindingsSchema = z.array(
  binding,
  expected('a list, such as [{ from: remote.button, to: hall.light }]'),
);

type Entry = z.output<typeof binding>;

function resolveBinding(entry: Entry, input: NamedDevice, output: NamedDevice, report: Report): Binding {
  const { type } = input.device;
  const { states, events } = DEVICE_TYPES[type];
  const { values, defaultAction } = events!;
  const words = values.map((value) => states![value]);
  const when: number | undefined = values[words.indexOf(fold(entry.when ?? ''))];
  const action = entry.do ?? defaultAction;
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
    when,
    to: { node: output.node.id, channel: output.channel },
    action,
  };
}

const isSame = (a: Binding['to'], b: Binding['to']): boolean => a.node === b.node && a.channel === b.channel;

function checkAgainst(earlier: Binding[], { from, when, to }: Binding, report: Report): void {
  const together = earlier.filter(
    (other) => isSame(other.from, from) && (when === undefined || (other.when ?? when) === when),
  );
  if (together.some((other) => isSame(other.to, to)))
    report(['to'], 'an earlier binding sets this output on the same event. Take one out.');
  else if (together.length === MAX_COMMANDS)
    report(['from'], `one event can set at most ${MAX_COMMANDS} outputs. Take some bindings out.`);
}

export function resolveBindings(entries: Entry[], nodes: NetworkNode[], reportInFile: Report): Binding[] {
  const bindings: Binding[] = [];
  entries.forEach((entry, index) => {
    const report: Report = (path, message) => reportInFile(['bindings', index, ...path], message);
    const input = findDevice(nodes, 'input', entry.from);
    const output = findDevice(nodes, 'output', entry.to);
    if (typeof input === 'string') report(['from'], input);
    if (typeof output === 'string') report(['to'], output);
    if (typeof input === 'string' || typeof output === 'string') return;
    const resolved = resolveBinding(entry, input, output, report);
    checkAgainst(bindings, resolved, report);
    bindings.push(resolved);
  });
  return bindings;
}
