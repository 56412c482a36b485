import { APPLIED } from '../protocols/delivery/command.ts';
import { createCommander } from '../protocols/delivery/commander.ts';
import { SET_OUTPUT } from './commands/handler.ts';
import type { Bindings, Node } from './firmware.ts';
import { ANY_VALUE, BOUND_INPUT, BOUND_NODE, BOUND_OUTPUT, BOUND_VALUE, BOUND_WHEN } from './settings.ts';

/** Less the receiver's margin, long enough to find a lost node and short enough not to startle anyone. */
const LIFETIME_SECONDS = 45;

/** Turns this node's inputs into commands of its own, so that they need no host computer. */
export function createBindings(node: Node, setOutput: (channel: number, value: number) => boolean): Bindings {
  const commander = createCommander(node, node.link, node.router);

  function done(status: number): void {
    if (status !== APPLIED) node.counters.drops++;
  }

  return {
    onResult: commander.onResult,
    onEvent(channel, eventValue) {
      node.settings.bindings.forEach((binding) => {
        if (
          binding[BOUND_INPUT] !== channel ||
          (binding[BOUND_WHEN] !== ANY_VALUE && binding[BOUND_WHEN] !== eventValue)
        )
          return;
        const value = binding[BOUND_VALUE] === ANY_VALUE ? eventValue : binding[BOUND_VALUE];
        if (binding[BOUND_NODE] === node.settings.id) setOutput(binding[BOUND_OUTPUT], value);
        else
          commander.send({
            node: binding[BOUND_NODE],
            operation: SET_OUTPUT,
            channel: binding[BOUND_OUTPUT],
            value,
            bornAtMs: node.hal.clock.now(),
            lifetimeSeconds: LIFETIME_SECONDS,
            done,
          });
      });
    },
  };
}
