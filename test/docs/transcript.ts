import { PassThrough } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';
import { Command } from 'commander';
import { expect, vi } from 'vitest';
import { registerCheck } from '../../tools/cli/check.ts';
import { registerFlash } from '../../tools/cli/flash.ts';
import { registerInit } from '../../tools/cli/init.ts';
import { registerSim } from '../../tools/cli/sim.ts';
import { registerUp } from '../../tools/cli/up.ts';

/** The commands of a `console` block, each with the lines shown under it. `...` stands for lines left out. */
export const commandsOf = ({ text }) =>
  text
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command, ...shown] = part.trimEnd().split('\n');
      return { words: command.split(' '), shown: shown.filter((line) => line !== '...') };
    });

/**
 * What a command prints when it is run in `folder`. `lines` gets each as it comes.
 * It runs in this process, as loading the sources into another takes seconds.
 */
export async function run(folder, words, lines = []) {
  const spies = ['log', 'error'].map((stream) =>
    vi.spyOn(console, stream).mockImplementation((text) => lines.push(text)),
  );
  const program = new Command().exitOverride();
  for (const register of [registerInit, registerCheck, registerSim, registerFlash, registerUp])
    register(program);
  const before = process.cwd();
  process.chdir(folder);
  try {
    await program.parseAsync(words, { from: 'user' });
  } finally {
    process.chdir(before);
    for (const spy of spies) spy.mockRestore();
  }
  return lines.join('\n');
}

/** A command that runs until Ctrl-C, which `stop` presses. */
export function start(folder, words) {
  const lines = [];
  const keyboard = new PassThrough();
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(keyboard);
  // The test runner listens for Ctrl-C too.
  const others = process.listeners('SIGINT');
  const ended = run(folder, words, lines);
  const stop = () => {
    for (const listener of process.listeners('SIGINT')) if (!others.includes(listener)) listener('SIGINT');
    return ended;
  };
  return { printed: () => lines.join('\n'), type: (line) => keyboard.write(`${line}\n`), stop };
}

/** Ports, times and a run's figures may differ from the page's. */
export const withoutNumbers = (line) => line.replace(/\d+([.,]\d+)*/g, '#');

export function expectShown(printed, shown, loosen = (line) => line) {
  const lines = stripVTControlCharacters(printed).split('\n').map(loosen);
  expect(
    shown.filter((line) => !lines.includes(loosen(line))),
    printed,
  ).toEqual([]);
}
