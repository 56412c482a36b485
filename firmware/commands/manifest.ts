// How the host names, checks and encodes each command. Events, typed commands and the log all read this.
import {
  channelForTag,
  HIGHEST_LEVEL,
  IDENTIFY,
  PING,
  SET_BY_CHANNEL,
  SET_BY_TAG,
  TOGGLE,
  valueForTag,
} from '../../protocols/delivery/command.ts';
import { formatDuration } from '../../tools/network/text/duration.ts';
import { wholeWithin } from '../../tools/network/text/problems.ts';
import { namesOf } from '../../tools/network/text/values.ts';
import { READ_NOW, REBOOT, SET_INTERVAL } from './handler.ts';

export const LONGEST_INTERVAL_SECONDS = 24 * 3600;
export const HIGHEST_VALUE = 0x7fff;

export interface CommandManifest {
  operation: number;
  /** What is typed for it while `up` runs, and its line in the help. */
  verb: string;
  purpose: string;
  /** Throws a UserError for a value that cannot travel. A command without this has no operands. */
  operands?(command: object): { channel: number; value: number; operation?: number };
  /** For the log. `nameValue` gives an output's name with one of its values. */
  describe(command: object, nameValue: (channel: number, value: number | 'toggle') => string): string;
}

interface SetOutput {
  channel: number;
  value: number | 'toggle';
  /** Names the output in place of the channel. Only boards of release 0.1.0 obey without it. */
  tag?: number;
  /** It may travel in a scene. */
  canGroup?: boolean;
}

interface SetInterval {
  seconds: number;
}

const MANIFESTS = {
  setOutput: {
    operation: SET_BY_CHANNEL,
    verb: 'set',
    purpose: 'switch an output',
    operands({ channel, value, tag }: SetOutput) {
      const level = value === 'toggle' ? TOGGLE : wholeWithin("An output's value", value, 0, HIGHEST_VALUE);
      wholeWithin('A channel', channel, 1, 255);
      if (tag === undefined) return { channel, value: level };
      return {
        operation: SET_BY_TAG,
        channel: channelForTag(tag),
        value: valueForTag(tag, Math.min(level, HIGHEST_LEVEL)),
      };
    },
    describe: ({ channel, value }: SetOutput, nameValue) => `set ${nameValue(channel, value)}`,
  },
  setInterval: {
    operation: SET_INTERVAL,
    verb: 'interval',
    purpose: 'change the time between readings, as in 30s',
    operands({ seconds }: SetInterval) {
      wholeWithin('A report interval in seconds', seconds, 1, LONGEST_INTERVAL_SECONDS);
      return { channel: seconds >> 16, value: seconds & 0xffff };
    },
    describe: ({ seconds }: SetInterval) => `report every ${formatDuration(seconds * 1000)}`,
  },
  ping: {
    operation: PING,
    verb: 'ping',
    purpose: 'show the path that its answer takes',
    describe: () => 'ping',
  },
  readNow: { operation: READ_NOW, verb: 'read', purpose: 'take a reading now', describe: () => 'read now' },
  reboot: { operation: REBOOT, verb: 'reboot', purpose: 'restart a node', describe: () => 'reboot' },
  identify: {
    operation: IDENTIFY,
    verb: 'identify',
    purpose: 'ask which program and devices it has',
    describe: () => 'identify',
  },
} satisfies Record<string, CommandManifest>;

export type PlainCommandName = Exclude<keyof typeof MANIFESTS, 'setOutput' | 'setInterval'>;

export type NodeCommand =
  ({ type: 'setOutput' } & SetOutput) | ({ type: 'setInterval' } & SetInterval) | { type: PlainCommandName };

export const COMMANDS: Record<NodeCommand['type'], CommandManifest> = MANIFESTS;

/** Those without operands. */
export const PLAIN_COMMANDS = namesOf(COMMANDS).filter(
  (name) => !COMMANDS[name].operands,
) as PlainCommandName[];
