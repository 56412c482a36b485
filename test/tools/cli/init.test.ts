import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { Command } from 'commander';
import { afterEach, expect, test, vi } from 'vitest';
import { registerBuild } from '../../../tools/cli/build.ts';
import { registerCheck } from '../../../tools/cli/check.ts';
import { registerInit } from '../../../tools/cli/init.ts';
import { askRegion } from '../../../tools/cli/region-choice.ts';
import { loadNetwork, parseNetwork } from '../../../tools/network/load.ts';
import { scratchFolder } from '../network/helpers.ts';

vi.mock('../../../tools/build/code-files.ts', () => ({ buildCodeFiles: async () => () => ({}) }));

afterEach(() => vi.restoreAllMocks());

async function run(...words) {
  const printed = [];
  for (const stream of ['log', 'error'])
    vi.spyOn(console, stream).mockImplementation((line) => printed.push(line));
  const program = new Command();
  for (const register of [registerInit, registerCheck, registerBuild]) register(program);
  await program.parseAsync(words, { from: 'user' });
  return printed.join('\n');
}

async function initialised(...flags) {
  const path = join(scratchFolder(), 'network.yaml');
  await run('init', path, ...flags);
  return path;
}

test.each(['EU868', 'EU433', 'US915', 'au915'])(
  "in %s the template's only warning is of the LilyGO's battery life",
  async (region) => {
    const path = await initialised('--region', region);
    const printed = await run('check', path);
    expect(loadNetwork(path).radio.region).toBe(region.toUpperCase());
    expect(printed).toMatch(/Warning: .*bedroom.* lasts only/);
    expect(printed).toContain('is valid, with 1 warning.');
  },
);

test.each(['EU433', 'US915', 'AU915'])('changing its region alone to %s leaves it valid', async (region) => {
  const text = readFileSync(await initialised('--region', 'EU868'), 'utf8');
  expect(parseNetwork(text.replace('region: EU868', `region: ${region}`)).radio.region).toBe(region);
});

test('2.4GHz gets a board with an nRF24L01+, and every node is reached', async () => {
  const printed = await run('check', await initialised('--region', '2.4 GHz'));
  expect(printed).toContain('nrf24l01 at 2476 MHz');
  expect(printed).not.toMatch(/unreachable|poor/);
});

test('off a terminal no region is chosen, and check and build say so', async () => {
  const path = await initialised();
  const warning = /Warning: the file names no region.* 869.525 MHz/;
  expect(await run('check', path)).toMatch(warning);
  expect(await run('build', path, '--out', join(scratchFolder(), 'out'))).toMatch(warning);
});

test('an unknown region is refused before anything is written', async () => {
  const path = join(scratchFolder(), 'network.yaml');
  await expect(run('init', path, '--region', 'Mars')).rejects.toThrow(/"Mars" is not a region.*US915/);
  expect(existsSync(path)).toBe(false);
});

test('the question is repeated until it is answered or put off', async () => {
  const output = new PassThrough();
  const answer = (typed) => askRegion(new PassThrough().end(typed), output);
  expect(await answer('texas\n us915 \n')).toBe('US915');
  expect(String(output.read())).toContain('"texas" is not a region');
  expect(await answer('\n')).toBeUndefined();
  await expect(answer('')).rejects.toThrow(/Nothing was written/);
});
