import { POWER_ON } from '../hal/reset-cause.ts';
import {
  APPLIED,
  channelOf,
  commandValueOf,
  levelOf,
  NO_SUCH_OUTPUT,
  SCENE_ENTRIES_AT,
  SET_BY_CHANNEL,
  SET_BY_TAG,
  SHORT_TAG_MASK,
  TAG_MASK,
  tagOf,
} from '../protocols/delivery/command.ts';
import { detailOf } from '../protocols/delivery/messages.ts';
import type { Outbox } from '../protocols/delivery/outbox.ts';
import { CARRIED_LEFT_MS, CARRIED_LEVEL, CARRIED_LEVELS, DEVICE_VALUES } from '../protocols/memory.ts';
import type { Node, Outputs, Sampler } from './firmware.ts';
import type { DeviceSettings } from './settings.ts';

// In exchanges.
/** A brightness may be one step of a slider, whose events would collide with its commands. They wait for it to stop. */
const DRAG_REST = 10;
/** The lamps of a scene answer at random within this time, once its frames have gone by. */
export const SCENE_REST = 8;
export const SCENE_ANSWERS = 20;
/** What an update's restart is taken to use up of an output's `maxOn`. */
const RESTART_MS = 10000;

/** Switches a node's outputs, switches them off when their time is up, and brings them back after a power cut. */
export function createOutputs(node: Node, outbox: Outbox, sampler: Sampler): Outputs {
  const clock = node.hal.clock;
  const saved = node.memory.values;
  const levels = saved[DEVICE_VALUES];
  const outputs = node.settings.devices.filter((device) => device.initial !== undefined);
  /** By channel. */
  const offTimers: number[] = [];
  const offAtMs: number[] = [];
  const presentLevels: number[] = [];
  // They stay in the record through the trial, in case that ends in a crash.
  const carried = (saved[CARRIED_LEVELS] =
    (node.hasSwitched && node.hal.system.resetCause() !== POWER_ON && saved[CARRIED_LEVELS]) || {});
  let answerTimer = 0;

  function drive(output: DeviceSettings, wanted: number, leftMs?: number): number {
    const onMs = leftMs || output.maxOnMs;
    const level = sampler.deviceOn(output.channel).set!(wanted);
    if (output.restores) levels[output.tag] = level;
    clock.cancel(offTimers[output.channel] || 0);
    if (level && onMs) offTimers[output.channel] = node.alarm(onMs, () => set(output, 0));
    offAtMs[output.channel] = clock.now() + onMs!;
    return (presentLevels[output.channel] = level);
  }

  function set(output: DeviceSettings | undefined, wanted: number): number {
    if (!output) return NO_SUCH_OUTPUT;
    delete carried[output.tag];
    sampler.report(output.channel, drive(output, wanted));
    return APPLIED;
  }

  const tagged = (tag: number, mask: number): DeviceSettings | undefined =>
    outputs.find((output) => (output.tag & mask) === tag);

  outputs.forEach((output) => {
    const entry = carried[output.tag];
    if (!entry) return void drive(output, output.restores ? levels[output.tag] || 0 : output.initial!);
    // Its time must not start again.
    if (entry[CARRIED_LEFT_MS]) delete carried[output.tag];
    drive(output, (output.initial = entry[CARRIED_LEVEL]), entry[CARRIED_LEFT_MS]);
  });

  return {
    setOwn(tag, level) {
      const output = tagged(tag, TAG_MASK)!;
      set(output, level);
      if (output.restores) node.memory.save();
    },
    obey(source, command) {
      const operation = detailOf(command);
      if (operation === SET_BY_TAG && levelOf(command) > 1) outbox.rest(DRAG_REST * node.link.exchangeMs());
      if (operation === SET_BY_TAG) return set(tagged(tagOf(command), TAG_MASK), levelOf(command));
      if (operation === SET_BY_CHANNEL) {
        // The sender may have been flashed when that channel was another device. The file's bindings say if it can be right.
        const isBound = (output: DeviceSettings): boolean =>
          output.channel === channelOf(command) && !!output.boundFrom && output.boundFrom.includes(source);
        return set(outputs.find(isBound), commandValueOf(command));
      }
      let status = APPLIED;
      for (let at = SCENE_ENTRIES_AT; at < command.length; at += 2)
        status = set(tagged(command[at], SHORT_TAG_MASK), command[at + 1]) || status;
      return status;
    },
    carryOver() {
      outputs.forEach((output) => {
        const leftMs = output.maxOnMs ? offAtMs[output.channel] - clock.now() - RESTART_MS : 0;
        const level = leftMs < 0 ? 0 : presentLevels[output.channel];
        // A cover keeps its own position.
        if (!output.openMs) carried[output.tag] = [level, level && leftMs];
      });
    },
    answerScene(send) {
      const delayMs =
        SCENE_REST * node.link.exchangeMs() + node.hal.random.below(SCENE_ANSWERS * node.link.exchangeMs());
      outbox.rest(delayMs);
      clock.cancel(answerTimer);
      answerTimer = clock.after(delayMs, send);
    },
  };
}
