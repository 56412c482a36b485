import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { SETTINGS_FILE } from '../../../firmware/settings.ts';
import { CODE_FILE } from '../../../tools/build/start-files.ts';
import { detokenise } from '../../../tools/build/tokens.ts';
import { registerBuild } from '../../../tools/cli/build.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';

const NETWORK = `name: cottage
protocol: psr
radio: { chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed }
  - { id: 3, role: battery }
`;

const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-build-'));
const read = (id, name) => readFileSync(join(folder, 'out', String(id), name), 'latin1');

async function build() {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const error = vi.spyOn(console, 'error').mockImplementation(() => {});
  const program = new Command();
  registerBuild(program);
  await program.parseAsync(['build', join(folder, 'net.yaml'), '--out', join(folder, 'out')], {
    from: 'user',
  });
  const printed = { stdout: log.mock.calls.join('\n'), stderr: error.mock.calls.join('\n') };
  vi.restoreAllMocks();
  return printed;
}

let first;
beforeAll(async () => {
  writeFileSync(join(folder, 'net.yaml'), NETWORK);
  first = await build();
});
afterAll(() => rmSync(folder, { recursive: true }));

it("writes each node's code and settings, and prints their sizes", () => {
  for (const id of [1, 2, 3]) {
    expect(readdirSync(join(folder, 'out', String(id)))).toEqual(
      expect.arrayContaining([CODE_FILE, SETTINGS_FILE]),
    );
    expect(detokenise(read(id, CODE_FILE))).toMatch(/^[ -~]+$/);
  }
  expect(read(1, CODE_FILE)).not.toBe(read(3, CODE_FILE));
  expect(first.stdout).toMatch(/battery.*\d+ %/);
});

it('makes the key once, and says so', async () => {
  expect(first.stderr).toContain('new network key');
  expect((await build()).stderr).toBe('');
});

describeOnEspruino('a built program', () => {
  it.each([1, 3])('of node %i runs from Storage as far as asking for its settings', (id) => {
    const lines = runOnEspruino(`require("Storage").write("code", atob("${btoa(read(id, CODE_FILE))}"));
      eval(require("Storage").read("code"));`);
    expect(lines).toEqual([expect.stringContaining(`${SETTINGS_FILE} is missing`)]);
  });
});
