// The commands that a node obeys. manifest.ts says how the host gives each.
import type { Apply } from '../../protocols/delivery/command-receiver.ts';
import { PING } from '../../protocols/delivery/command.ts';

export const SET_OUTPUT = 0;
/** Channel and value together are the interval in seconds. */
export const SET_INTERVAL = 1;
export const READ_NOW = 2;
export const REBOOT = 4;
/** As the value of SET_OUTPUT. */
export const TOGGLE = -1;

/** What an end node can be made to do. */
export interface Abilities {
  /** False for a channel that is not an output. */
  setOutput(channel: number, value: number): boolean;
  takeReading(): void;
  setInterval(everyMs: number): void;
  rebootSoon(): void;
}

export function createCommandHandler(node: Abilities): Apply {
  return (operation, channel, value) => {
    const seconds = (channel << 16) | (value & 0xffff);
    if (operation === SET_OUTPUT) return node.setOutput(channel, value);
    if (operation === READ_NOW) node.takeReading();
    else if (operation === REBOOT) node.rebootSoon();
    else if (operation === SET_INTERVAL && seconds) node.setInterval(seconds * 1000);
    else return operation === PING;
    return true;
  };
}
