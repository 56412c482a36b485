import { createCommander } from '../protocols/delivery/commander.ts';
import { encodeFailedBinding } from '../protocols/delivery/note.ts';
import type { Outbox } from '../protocols/delivery/outbox.ts';
import { NOTE_PART } from '../protocols/delivery/record.ts';
import type { Bindings, Node, Outputs, Sampler } from './firmware.ts';
import {
  ANY_VALUE,
  type BindingSettings,
  BOUND_INPUT,
  BOUND_NODE,
  BOUND_OUTPUT,
  BOUND_TAG,
  BOUND_VALUE,
  BOUND_WHEN,
} from './settings.ts';

/** By then the mesh has had time to form, and a new board takes commands. */
const RESTATE_AFTER_MS = 20000;

/** Turns this node's inputs into commands of its own, so that they need no host computer. */
export function createBindings(
  node: Node,
  outbox: Outbox,
  sampler: Sampler,
  outputs: Outputs | undefined,
): Bindings {
  const clock = node.hal.clock;
  const settings = node.settings;
  const commander = createCommander(node, node.link, node.router, (command, status) =>
    outbox.add(NOTE_PART, encodeFailedBinding(command.input, command.node, status)),
  );

  function run(binding: BindingSettings, eventValue: number): void {
    const isState = binding[BOUND_VALUE] === ANY_VALUE;
    const level = isState ? eventValue : binding[BOUND_VALUE];
    if (binding[BOUND_NODE] === settings.id) outputs!.setOwn(binding[BOUND_TAG], level);
    else
      commander.send({
        input: binding[BOUND_INPUT],
        node: binding[BOUND_NODE],
        tag: binding[BOUND_TAG],
        channel: binding[BOUND_OUTPUT],
        level,
        isState,
        bornAtMs: clock.now(),
      });
  }

  const befriended = [settings.id];
  if (!node.hasSlept)
    settings.bindings.forEach((binding) => {
      const target = binding[BOUND_NODE];
      // The contact may have moved while this node was off.
      if (binding[BOUND_VALUE] === ANY_VALUE)
        clock.after(target === settings.id ? 0 : RESTATE_AFTER_MS, () =>
          run(binding, sampler.deviceOn(binding[BOUND_INPUT]).read()[0]),
        );
      if (!node.router.befriend || befriended.includes(target)) return;
      befriended.push(target);
      node.router.befriend(target);
    });

  return {
    run,
    onResult: commander.onResult,
    onEvent(channel, value) {
      settings.bindings.forEach((binding) => {
        const isWanted = binding[BOUND_WHEN] === ANY_VALUE || binding[BOUND_WHEN] === value;
        if (binding[BOUND_INPUT] === channel && isWanted) run(binding, value);
      });
    },
  };
}
