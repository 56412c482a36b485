import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { parseHTML } from 'linkedom';
import { afterAll, describe, expect, test } from 'vitest';
import { spreadsOf } from '../../../tools/compare/comparison.ts';
import { formatComparison, formatSpread, MEASURES } from '../../../tools/compare/table.ts';
import { failuresFor, runTrial } from '../../../tools/compare/trial.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { CLI } from '../../support/cli.ts';
import { describeNetwork, HOUR, MINUTE } from '../../support/mesh.ts';

const DIAMOND = `
name: "<script>alert(1)</script>"
radio: { chip: nrf24l01 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 2m }
  - { id: 3, role: fixed, reportEvery: 2m }
  - { id: 4, role: battery, reportEvery: 2m }
simulation:
  links:
    - { between: [1, 2], delivery: 0.9 }
    - { between: [1, 3], delivery: 0.85 }
    - { between: [2, 4], delivery: 0.9 }
    - { between: [3, 4], delivery: 0.85 }
`;
const folder = mkdtempSync(join(tmpdir(), 'hearthmesh-compare-'));
const path = join(folder, 'diamond.yaml');
writeFileSync(path, DIAMOND);
afterAll(() => rmSync(folder, { recursive: true }));

const hearthmesh = (...words) => promisify(execFile)(process.execPath, [...CLI, 'compare', path, ...words]);

describe('the power cut that recovery is measured from', () => {
  test("is the file's own", () => {
    const network = parseNetwork(`${DIAMOND}  events: [{ at: 10m, powerOff: 3 }, { at: 2h, powerOff: 2 }]`);
    expect(failuresFor(network, HOUR)).toEqual([{ node: 3, atMs: 10 * MINUTE, isAdded: false }]);
  });

  test('is added for the busiest relay, half way', () => {
    expect(failuresFor(parseNetwork(DIAMOND), HOUR)).toEqual([{ node: 2, atMs: HOUR / 2, isAdded: true }]);
  });

  test('never cuts a node off', () => {
    expect(failuresFor(describeNetwork({ roles: 'CFF', links: '1-2 2-3' }), HOUR)).toEqual([]);
  });
});

test("a trial shows a router's losses, which repair makes up for", async () => {
  const figures = await runTrial({ path, protocol: 'shr-m', seed: 1, durationMs: HOUR, engine: 'mock' });
  expect(figures.routerDelivery).toBeLessThan(0.95);
  expect(figures.delivery).toBeGreaterThan(figures.routerDelivery + 0.04);
  expect(figures.recoveryMs).toBeGreaterThan(0);
});

test('a spread leaves out runs with nothing to measure', () => {
  const runs = [1, null, 4].map((latencyMs) => ({ latencyMs, batteryDays: null }));
  expect(spreadsOf(runs)).toEqual({ latencyMs: { mean: 2.5, min: 1, max: 4 }, batteryDays: null });
});

test('100 % is printed only when nothing was lost', () => {
  expect(formatSpread(MEASURES[0], { mean: 0.99999, min: 0.9, max: 1 })).toEqual(['99.99', '90.00–100.00']);
});

describe('hearthmesh compare', () => {
  test('gives JSON, a table and a page that needs nothing else', async () => {
    const html = join(folder, 'report.html');
    const words = ['--protocols', 'psr', 'flood', '--seeds', '2', '--duration', '1h'];
    const comparison = JSON.parse((await hearthmesh(...words, '--json', '--html', html)).stdout);
    const [psr, flood] = comparison.protocols;
    expect(comparison).toMatchObject({ version: 1, seeds: [1, 2], durationMs: HOUR });
    expect([psr.protocol, flood.protocol]).toEqual(['psr', 'flood']);
    expect(psr.batteryDays.min).toBeGreaterThan(10 * flood.batteryDays.max);
    expect(flood.framesPerReading.min).toBeLessThan(flood.framesPerReading.max);
    expect(formatComparison(comparison)).toMatch(/│ flood +│ +\d+\.\d\d │ +\d+\.\d\d │/);

    const { document } = parseHTML(readFileSync(html, 'utf8'));
    expect(document.querySelectorAll('svg').length).toBeGreaterThanOrEqual(MEASURES.length);
    expect(document.querySelectorAll('script, [src], link[href]')).toHaveLength(0);
    expect(document.body.textContent).toContain('<script>alert(1)</script>');
  });

  test('will not write its report over the network file', async () => {
    await expect(hearthmesh('--html', path)).rejects.toThrow('is the network file');
    expect(readFileSync(path, 'utf8')).toBe(DIAMOND);
  });
});
