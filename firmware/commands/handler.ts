// The commands that a node obeys. manifest.ts says how the host gives each.
import type { Apply } from '../../protocols/delivery/command-receiver.ts';
import {
  APPLIED,
  channelOf,
  commandValueOf,
  IDENTIFY,
  NO_SUCH_OUTPUT,
  PING,
  REFUSED,
  SET_BY_CHANNEL,
  SET_BY_TAG,
  SET_SCENE,
} from '../../protocols/delivery/command.ts';
import { detailOf } from '../../protocols/delivery/messages.ts';
import type { Outputs } from '../firmware.ts';

/** Channel and value together are the interval in seconds. */
export const SET_INTERVAL = 1;
export const READ_NOW = 2;
export const REBOOT = 4;

/** What an end node can be made to do. */
export interface Abilities {
  outputs: Outputs | undefined;
  takeReading(): void;
  setInterval(everyMs: number): void;
  rebootSoon(): void;
  describeDevices(): void;
}

export function createCommandHandler(node: Abilities): Apply {
  return (source, command) => {
    const operation = detailOf(command);
    const seconds = (channelOf(command) << 16) | (commandValueOf(command) & 0xffff);
    if (operation === SET_BY_TAG || operation === SET_SCENE || operation === SET_BY_CHANNEL)
      return node.outputs ? node.outputs.obey(source, command) : NO_SUCH_OUTPUT;
    if (operation === READ_NOW) node.takeReading();
    else if (operation === REBOOT) node.rebootSoon();
    else if (operation === IDENTIFY) node.describeDevices();
    else if (operation === SET_INTERVAL && seconds) node.setInterval(seconds * 1000);
    else if (operation !== PING) return REFUSED;
    return APPLIED;
  };
}
