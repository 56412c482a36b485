import os from 'node:os';
import { syncBuiltinESMExports } from 'node:module';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { COMMAND_TAKEN, SEND_COMMAND } from '../../../firmware/host-bodies.ts';
import { steadyNowMs } from '../../../tools/host-link/steady-clock.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';
import { rowsOf, startGateway } from './rig.ts';

const DAY = 24 * HOUR;
const YEAR = 365 * DAY;
const TODAY = Date.UTC(2027, 5, 1);
const onLinux = test.runIf(process.platform === 'linux');

let suspendedMs;
beforeEach(() => {
  vi.useFakeTimers({ now: TODAY });
  suspendedMs = 0;
  vi.spyOn(os, 'uptime').mockImplementation(() => (performance.now() + suspendedMs) / 1000);
  syncBuiltinESMExports();
  steadyNowMs();
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

const pass = (ms) => vi.advanceTimersByTime(ms);
const step = (ms) => vi.setSystemTime(Date.now() + ms);
const suspend = (ms) => {
  suspendedMs += ms;
  step(ms);
};
const datesOf = (gateway) => rowsOf(gateway, { key: 'supply' }).map(({ time }) => Date.parse(time) - TODAY);

/** A folder with a reading from 700 days ago and one of now, and then a stop of a minute. */
function earlierRun() {
  const { gateway, record, dataDir } = startGateway();
  record(2, 0, [3300, 0, 0], { ageMs: 700 * DAY });
  record(2, 1, [3300, 0, 0]);
  gateway.stop();
  pass(MINUTE);
  return dataDir;
}

test.each([8 * SECOND, HOUR])('three years ahead for %i ms, nothing is pruned or misdated', (ms) => {
  const { gateway, record } = startGateway(undefined, earlierRun());
  pass(19 * MINUTE);
  step(3 * YEAR);
  pass(4 * SECOND);
  expect(gateway.status().clockWarning).toContain('jumped 1095d ahead');
  pass(ms - 4 * SECOND);
  record(2, 2, [3300, 0, 0]);
  step(-3 * YEAR);
  pass(20 * MINUTE);
  expect(datesOf(gateway)).toEqual([-700 * DAY, 0, 20 * MINUTE + ms]);
  expect(gateway.status().clockWarning).toBeNull();
});

test('a boot three years ahead prunes nothing', () => {
  const dataDir = earlierRun();
  step(3 * YEAR);
  const { gateway } = startGateway(undefined, dataDir);
  pass(HOUR);
  expect(datesOf(gateway)).toEqual([-700 * DAY, 0]);
});

test.each([
  ['in 1970', -TODAY, 'not set'],
  ['two days behind', -2 * DAY, 'behind the last run'],
])('the rows of a boot %s are corrected, and earlier ones stay', (_, errorMs, warning) => {
  const dataDir = earlierRun();
  step(errorMs);
  const { gateway, record } = startGateway(undefined, dataDir);
  pass(14 * MINUTE);
  expect(gateway.status().clockWarning).toContain(warning);
  record(2, 2, [3300, 0, 0], { ageMs: 5 * MINUTE });
  record(2, 3, [2, 1], { part: 7 });
  step(-errorMs);
  pass(20 * MINUTE);
  expect(datesOf(gateway)).toEqual([-700 * DAY, 0, 10 * MINUTE]);
  expect(
    gateway.store.outbox
      .entries()
      .map(([, { atMs }]) => atMs - TODAY)
      .slice(2),
  ).toEqual([10 * MINUTE, 15 * MINUTE]);
  expect(gateway.node(2)).toMatchObject({
    lastSeenMs: TODAY + 15 * MINUTE,
    values: { button: { atMs: TODAY + 10 * MINUTE }, light: { atMs: TODAY + 15 * MINUTE } },
  });
  expect(gateway.status().clockWarning).toBeNull();
});

onLinux.each(['while no gateway runs', 'under the next gateway'])(
  'rows from 1970 are corrected if the clock is set %s',
  (when) => {
    step(-TODAY);
    const first = startGateway();
    pass(MINUTE);
    first.record(2, 0, [3300, 0, 0]);
    first.gateway.stop();
    if (when.includes('no gateway')) step(TODAY);
    const { gateway } = startGateway(undefined, first.dataDir);
    if (!when.includes('no gateway')) step(TODAY);
    pass(MINUTE);
    expect(datesOf(gateway)).toEqual([MINUTE]);
  },
);

test('rows from 1970 that cannot be dated are never pruned', () => {
  step(-TODAY);
  const first = startGateway();
  first.record(2, 0, [3300, 0, 0]);
  const { settings } = first.gateway.store;
  settings.put('era', { ...settings.get('era'), bootId: 'an earlier boot' });
  first.gateway.stop();
  step(TODAY);
  const { gateway } = startGateway(undefined, first.dataDir);
  pass(20 * MINUTE);
  expect(datesOf(gateway)).toEqual([-TODAY]);
});

test('a clock that has run for over a week was right', () => {
  const { gateway, record } = startGateway();
  record(2, 0, [3300, 0, 0]);
  suspend(8 * DAY);
  pass(MINUTE);
  step(HOUR);
  pass(MINUTE);
  record(2, 1, [3300, 0, 0]);
  expect(datesOf(gateway)).toEqual([0, 8 * DAY + HOUR + 2 * MINUTE]);
});

test('a suspended computer is no step of the clock', () => {
  const { gateway, record } = startGateway();
  record(2, 0, [3300, 0, 0]);
  suspend(DAY);
  pass(MINUTE);
  record(2, 1, [3300, 0, 0]);
  expect(datesOf(gateway)).toEqual([0, DAY + MINUTE]);
});

test.each([-DAY, DAY])('a step of %i ms does not change when a silent node goes offline', (stepMs) => {
  const { gateway, record } = startGateway();
  record(2, 0, [3300, 0, 0]);
  step(stepMs);
  pass(15 * MINUTE);
  expect(gateway.node(2).available).toBe(true);
  pass(2 * MINUTE);
  expect(gateway.node(2).available).toBe(false);
});

test('a dead node goes offline after a boot two days behind', () => {
  const dataDir = earlierRun();
  step(-2 * DAY);
  const { gateway } = startGateway(undefined, dataDir);
  pass(17 * MINUTE);
  expect(gateway.node(2).available).toBe(false);
});

test.each(['the clock is behind', 'the computer has restarted'])(
  'an open command is not repeated if %s',
  (cause) => {
    const first = startGateway();
    first.identify(2);
    void first.gateway.set(2, 'light', 'on');
    first.send([COMMAND_TAKEN, first.take().find(([kind]) => kind === SEND_COMMAND)[1], 77, 100]);
    const { settings } = first.gateway.store;
    if (cause.includes('behind')) step(-HOUR);
    else settings.put('era', { ...settings.get('era'), bootId: 'an earlier boot' });
    first.gateway.stop();
    const { gateway, take } = startGateway(undefined, first.dataDir);
    expect(take().map(([kind]) => kind)).not.toContain(SEND_COMMAND);
    expect(gateway.node(2).commands.light).toMatchObject({ status: 'failed', reason: 'unconfirmed' });
  },
);
