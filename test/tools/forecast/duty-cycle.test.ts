import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dutyCycleRefusals } from '../../../tools/forecast/duty-cycle.ts';
import { forecast } from '../../../tools/forecast/forecast.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { warningsFor } from '../../../tools/forecast/warnings.ts';
import { simulate } from '../../../tools/sim/simulation.ts';
import { CLI } from '../../support/cli.ts';
import { scratchFolder } from '../network/helpers.ts';

/** Links such as '1-2 2-3', in a sub-band that allows 36 s an hour. Node 1 is the coordinator. */
function text(pairs, reportEvery, { spreadingFactor = 7, protocol = 'psr', events = [], sensors } = {}) {
  const links = pairs.split(' ').map((pair) => ({ between: pair.split('-').map(Number), delivery: 0.95 }));
  const nodes = [...new Set(links.flatMap(({ between }) => between))].map((id) =>
    id === 1 ? { id, role: 'coordinator' } : { id, role: 'fixed', reportEvery, sensors },
  );
  const radio = { region: 'EU868', frequency: 868.1, spreadingFactor };
  return JSON.stringify({ protocol, radio, nodes, simulation: { links, events } });
}
const network = (...description) => parseNetwork(text(...description));
const refusals = (...description) => dutyCycleRefusals(network(...description));
const warnings = (mesh) => warningsFor(mesh, forecast(mesh));

// At SF7 a batch of five readings takes 143.616 ms, and the shortest acknowledgement 41.216 ms.
test.each([
  ['1-2', '2s', 'node 2 needs 52 s of airtime an hour just to send its own readings.'],
  ['1-2 2-3', '6s', /^node 2 needs 40 s .* relay those of node 3, for which there is no other way/],
  ['1-2 1-3 1-4 1-5 1-6 1-7', '4s', /^node 1 needs 45 s .* acknowledge the readings of nodes 2, 3, 4, 5/],
])('refuses %s every %s', (pairs, every, cause) => {
  expect(refusals(pairs, every)).toEqual([expect.stringMatching(cause)]);
});

test('counts every frame of a reading', () => {
  const sensors = ['D32', 'D33', 'D34', 'D36'].map((pin) => ({ type: 'adc', name: pin, pin }));
  expect(refusals('1-2', '5s')).toEqual([]);
  expect(refusals('1-2', '5s', { sensors })).toHaveLength(1);
});

test('only warns where some other route, or protocol, might work', () => {
  expect(refusals('1-2 2-3 1-3', '6s')).toEqual([]);
  expect(refusals('1-2 1-3 1-4', '15s', { protocol: 'flood' })).toEqual([]);
  const mended = network('1-2 2-3', '6s', { events: [{ at: '1h', link: [1, 3], delivery: 1 }] });
  expect(dutyCycleRefusals(mended)).toEqual([]);
  expect(warnings(mended).join()).toContain('node 2 needs 3.2% airtime, over the duty cycle');
});

test('the simulator falls behind on a refused network, and not on one without a warning', async () => {
  const [refused, sound] = ['6s', '40s'].map((every) => network('1-2 2-3', every));
  const share = async (mesh) => {
    const { readings } = await simulate(mesh, { durationMs: 2 * 3_600_000 });
    return readings.delivered / readings.sent;
  };
  expect([...dutyCycleRefusals(sound), ...warnings(sound)]).toEqual([]);
  expect(await share(sound)).toBe(1);
  expect(await share(refused)).toBeLessThan(0.95);
});

test('warns of a relay with too few frames to keep its routes up', () => {
  const at = (spreadingFactor) => warnings(network('1-2 2-3', '1h', { spreadingFactor })).join();
  expect(at(12)).toContain('node 2 has 17 frames an hour to spare');
  expect(at(11)).toBe('');
});

test('check fails, and names the node', () => {
  const path = join(scratchFolder(), 'busy.yaml');
  writeFileSync(path, text('1-2 2-3', '6s'));
  const result = spawnSync(process.execPath, [...CLI, 'check', path], {
    encoding: 'utf8',
  });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(`${path}: node 2 needs 40 s`) });
  expect(result.stdout).not.toContain('is valid');
});
