import {
  APPLIED,
  levelOf,
  NO_SUCH_OUTPUT,
  SET_BY_TAG,
  tagOf,
  TOGGLE,
} from '../../protocols/delivery/command.ts';
import { detailOf } from '../../protocols/delivery/messages.ts';
import type { Outbox } from '../../protocols/delivery/outbox.ts';
import type { Node, Outputs, Sampler } from '../firmware.ts';
import { createOutputs } from '../outputs.ts';
import { MET, NO_CHANGE, type RuleSettings, UNKNOWN, UNMET } from '../settings.ts';

/**
 * Outputs that keep the rules of bindings with a time or a threshold, and so end up safe if the other node dies.
 * It also refuses a command that a driver of one's own could not carry out, which that says with NaN.
 */
export function createFullOutputs(node: Node, outbox: Outbox, sampler: Sampler): Outputs {
  const clock = node.hal.clock;
  const rules = node.settings.rules || [];
  /** By channel. */
  const undoTimers: number[] = [];
  const timedRules: (RuleSettings | undefined)[] = [];
  /** By rule. */
  const leaseTimers: number[] = [];
  const states: number[] = [];
  let lastLevel = 0;

  const outputs = createOutputs(node, outbox, {
    takeReading: sampler.takeReading,
    deviceOn: sampler.deviceOn,
    report(channel, level) {
      // Whoever sets an output takes it over from a binding's time.
      clock.cancel(undoTimers[channel] || 0);
      timedRules[channel] = undefined;
      sampler.report(channel, level);
      lastLevel = level;
    },
  });

  const undo = (rule: RuleSettings): void => outputs.setOwn(rule.outputTag, rule.levels[MET] ? 0 : 1);

  function renewLease(rule: RuleSettings, index: number): void {
    clock.cancel(leaseTimers[index] || 0);
    if (rule.leaseMs) leaseTimers[index] = node.alarm(rule.leaseMs, () => act(rule, index, UNKNOWN), true);
  }

  function act(rule: RuleSettings, index: number, state: number): void {
    const before = states[index];
    const level = rule.levels[state];
    const channel = node.settings.devices.find((device) => device.tag === rule.outputTag)!.channel;
    states[index] = state;
    if (state === before && (rule.isState || state === UNMET)) return;
    if (level !== NO_CHANGE) outputs.setOwn(rule.outputTag, level);
    const startsTime = rule.lingers ? state === UNMET && before === MET : state === MET;
    if (rule.forMs && (startsTime || state === MET)) timedRules[channel] = rule;
    if (!rule.forMs || !startsTime || (level === TOGGLE && !lastLevel)) return;
    clock.cancel(undoTimers[channel] || 0);
    undoTimers[channel] = node.alarm(rule.forMs, () => undo(rule));
  }

  /** Whether the tag is a rule's. */
  function tell(tag: number, state: number): boolean {
    const index = rules.findIndex((rule) => rule.tag === tag);
    if (index < 0) return false;
    renewLease(rules[index], index);
    act(rules[index], index, state);
    return true;
  }

  rules.forEach(renewLease);

  return {
    setOwn: (tag, level) => void (tell(tag, level) || outputs.setOwn(tag, level)),
    obey(source, command) {
      lastLevel = 0;
      const isRule = detailOf(command) === SET_BY_TAG && tell(tagOf(command), levelOf(command));
      const status = isRule ? APPLIED : outputs.obey(source, command);
      return isNaN(lastLevel) ? NO_SUCH_OUTPUT : status;
    },
    answerScene: outputs.answerScene,
    carryOver() {
      // A binding's time does not outlast a restart, so it ends early.
      timedRules.forEach((rule) => rule && undo(rule));
      outputs.carryOver();
    },
  };
}
