import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { registerSim } from '../../../tools/cli/sim.ts';
import { registerUp } from '../../../tools/cli/up.ts';
import { UserError } from '../../../tools/user-error.ts';
import { CHAIN } from '../sim/rig.ts';
import { FREE_PORTS, startHearthmesh } from '../../support/cli.ts';

const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-sim-'));
const file = join(folder, 'chain.yaml');
writeFileSync(file, CHAIN);
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

async function hearthmesh(...words) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  registerSim(program);
  registerUp(program);
  await program.parseAsync(words, { from: 'user' });
  return log.mock.calls.join('\n');
}

describe('sim', () => {
  test('prints a summary that names the nodes never heard from', async () => {
    const text = await hearthmesh('sim', file, '--duration', '1h', '--protocol', 'psr');
    expect(text).toContain('chain: psr for 1h, mock engine, seed 1');
    expect(text).toMatch(/Readings +\d+ of \d+ delivered/);
    expect(text).toContain('No reading arrived from: 4.');
  });

  test('prints JSON, and traces every frame that it counts', async () => {
    const trace = join(folder, 'trace.jsonl');
    const report = JSON.parse(await hearthmesh('sim', file, '--seed', '5', '--json', '--trace', trace));
    const [header, ...records] = readFileSync(trace, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const frames = records.filter((record) => record.type === 'transmission');
    expect(report.durationMs).toBe(24 * 3_600_000);
    expect(header).toEqual({ type: 'trace', version: 1, network: 'chain', protocol: 'psr', seed: 5 });
    expect(frames).toHaveLength(report.frames.total);
    expect(frames[0].bytes).toMatch(/^([0-9a-f]{2})+$/);
  });

  test.each([
    ['--duration', '6', 'with a unit'],
    ['--duration', '0', 'A run lasts'],
    ['--seed', '1.5', 'whole number'],
    ['--engine', 'fast', 'mock, bundle, espruino'],
    ['--protocol', 'zigbee', 'psr'],
    ['--trace', join(folder, 'missing', 'trace.jsonl'), 'Cannot write the trace'],
  ])('refuses %s %s', async (option, value, cure) => {
    await expect(hearthmesh('sim', file, option, value)).rejects.toThrow(cure);
  });

  test('will not write its trace over the network file', async () => {
    await expect(hearthmesh('sim', file, '--trace', file)).rejects.toThrow('is the network file');
    expect(readFileSync(file, 'utf8')).toBe(CHAIN);
  });
});

describe('up', () => {
  test('refuses a port that is not there, and a speed that is not above 0', async () => {
    await expect(hearthmesh('up', file, '--port', join(folder, 'tty'))).rejects.toThrow(UserError);
    await expect(hearthmesh('up', file, '--virtual', '--speed', '0')).rejects.toThrow('above 0');
  });

  test('prints readings with their virtual time, and ends cleanly on Ctrl-C', async () => {
    const child = startHearthmesh(['up', file, '--virtual', '--speed', '2000', ...FREE_PORTS]);
    let output = '';
    let errors = '';
    child.stderr.on('data', (text) => (errors += text));
    child.stdout.on('data', (text) => {
      output += text;
      if (/^00:[2-5]\d:\d\d {2}\S/m.test(output) && !child.killed) child.kill('SIGINT');
    });
    const [code] = await once(child, 'close');
    expect(errors).toMatch(/Stopped at \d\d:\d\d:\d\d: [1-9]\d* of \d+ readings/);
    expect(code).toBe(0);
  });
});
