// The options that the commands with virtual boards share.
import { existsSync } from 'node:fs';
import { InvalidArgumentError, Option } from 'commander';
import { type BuiltBoards, readBuiltBoards } from '../build/built-boards.ts';
import { keyPathOf, loadOrCreateKey } from '../network/key-file.ts';
import type { Network } from '../network/model.ts';
import { durationCure, readDuration } from '../network/text/duration.ts';
import { ENGINE_NAMES } from '../sim/engine-names.ts';
import { UserError } from '../user-error.ts';

const DAY_MS = 24 * 3_600_000;
/** Well within what whole microseconds in a double can count. */
const LONGEST_DAYS = 36_500;

function durationArgument(text: string): number {
  const ms = readDuration(text);
  if (ms === undefined) throw new InvalidArgumentError(durationCure(text));
  if (ms === 0 || ms > LONGEST_DAYS * DAY_MS) {
    throw new InvalidArgumentError(`A run lasts from 1ms to ${LONGEST_DAYS}d.`);
  }
  return ms;
}

export function durationOption(byDefault: string): Option {
  return new Option('--duration <time>', 'virtual time in which readings are counted')
    .argParser(durationArgument)
    .default(durationArgument(byDefault), byDefault);
}

export function engineOption(): Option {
  return new Option('--engine <name>', 'what runs the firmware').choices(ENGINE_NAMES).default('mock');
}

export const BOARDS_OPTION = [
  '--boards <folder>',
  'start each node that has a subfolder there on those files from "build"',
] as const;

export function boardsFrom(
  folder: string | undefined,
  network: Network,
  networkPath: string,
): BuiltBoards | undefined {
  if (folder === undefined) return undefined;
  if (!existsSync(keyPathOf(networkPath)))
    throw new UserError(
      `--boards needs ${keyPathOf(networkPath)}, the key file that the boards were built with.`,
    );
  const { key, secret, revocations } = loadOrCreateKey(networkPath);
  return { ...readBuiltBoards(folder, network, key), secret, revocations };
}
