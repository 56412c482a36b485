import { expect, test } from 'vitest';
import { startDashboard } from '../../../tools/dashboard/server.ts';
import { MOST_HAPPENINGS } from '../../../tools/dashboard/wire.ts';
import { describeInBrowser } from '../../support/browser.ts';
import { DIAMOND, MINUTE_MS, startRig, stopSteadyClock } from './rig.ts';

const WITH_BINDING = `${DIAMOND}bindings: [{ from: 3.<i>door</i>, when: closed, to: 4.pump, do: off }]\n`;
const get = async (url, path) => (await fetch(`${url}/api/${path}`)).json();
const post = (url, path, body) => fetch(`${url}/api/${path}`, { method: 'POST', body: JSON.stringify(body) });
const pumpOf = async (url) => (await get(url, 'state')).nodes[3].entities.find(({ key }) => key === 'pump');

test('a confirmation is past once something else has switched the output', async () => {
  const { url, run, gateway } = await startRig({}, WITH_BINDING);
  run(5 * MINUTE_MS);
  stopSteadyClock();
  await post(url, 'set', { node: 4, key: 'pump', value: 1 });
  run(MINUTE_MS);
  expect(await pumpOf(url)).toMatchObject({ value: 1, output: { status: 'confirmed', isPast: false } });
  const { key } = gateway.entities(3)[0];
  for (const value of [1, 0]) {
    await post(url, 'input', { node: 3, key, value });
    run(MINUTE_MS);
  }
  expect(await pumpOf(url)).toMatchObject({ value: 0, output: { status: 'confirmed', isPast: true } });
});

test('a failure is shown for longer than a confirmation, and not for good', async () => {
  const { url, run, simulation } = await startRig();
  run(5 * MINUTE_MS);
  const pass = stopSteadyClock();
  simulation.apply({ kind: 'powerOff', node: 4 });
  await post(url, 'set', { node: 4, key: 'pump', value: 1 });
  await post(url, 'reboot', { node: 4 });
  run(10 * MINUTE_MS);
  const shown = async () => [!(await pumpOf(url)).output.isPast, (await get(url, 'state')).nodes[3].actions];
  pass(MINUTE_MS);
  expect(await shown()).toEqual([true, [{ status: 'failed', text: expect.stringMatching(/^reboot: /) }]]);
  pass(10 * MINUTE_MS);
  expect(await shown()).toEqual([false, []]);
});

test('refuses a bad command, and shows nothing of it', async () => {
  const { url } = await startRig();
  for (const [path, body, cause] of [
    ['reboot', { node: 1 }, 'takes no commands'],
    ['read', { node: 9 }, 'no node 9'],
    ['interval', { node: 2, seconds: 0 }, 'interval'],
    ['interval', { node: 2, seconds: '5m' }, 'seconds'],
  ]) {
    const response = await post(url, path, body);
    expect([response.status, (await response.json()).error]).toEqual([400, expect.stringContaining(cause)]);
  }
  expect((await get(url, 'state')).nodes.flatMap(({ actions }) => actions)).toEqual([]);
});

test('the activity is bounded, and follows a correction of the clock', async () => {
  const { url, gateway } = await startRig();
  for (let atMs = 1; atMs <= 2 * MOST_HAPPENINGS; atMs++)
    gateway.emit('event', { node: 4, key: 'pump', atMs });
  gateway.emit('clock', 5, false);
  gateway.emit('clock', 1000, true);
  const activity = await get(url, 'activity');
  expect(activity).toHaveLength(MOST_HAPPENINGS);
  expect(activity[0].atMs).toBe(2 * MOST_HAPPENINGS + 1000);
});

test('leaves no listener behind when it stops, or fails to start', async () => {
  const { gateway, simulation, networkPath, url, stop } = await startRig();
  const options = { gateway, simulation, networkPath, network: gateway.network };
  const listeners = () =>
    [gateway, simulation].map((source) =>
      source.eventNames().map((name) => [name, source.listenerCount(name)]),
    );
  const withOne = listeners();
  await expect(startDashboard({ ...options, port: Number(new URL(url).port) })).rejects.toThrow('using port');
  expect(listeners()).toEqual(withOne);
  await stop();
  const withNone = listeners();
  expect(withNone).not.toEqual(withOne);
  const second = await startDashboard({ ...options, port: 0 });
  await fetch(`${second.url}/api/events`);
  await second.stop();
  expect(listeners()).toEqual(withNone);
});

describeInBrowser('commands on the page', (newPage) => {
  async function open() {
    const rig = await startRig();
    rig.run(2 * MINUTE_MS);
    const page = await newPage();
    await page.goto(rig.url);
    return { ...rig, page };
  }

  test('"confirmed" goes after a few seconds, and a reload does not bring it back', async () => {
    const { page, run } = await open();
    const pump = page.locator('[data-row="4"] [data-entity="pump"]');
    const pass = stopSteadyClock();
    await Promise.all([page.waitForResponse('**/api/set'), pump.getByRole('switch').click()]);
    run(MINUTE_MS);
    await expect.poll(() => pump.getByRole('status').textContent()).toBe('confirmed');
    pass(5000);
    await expect.poll(() => pump.getByRole('status').textContent()).toBe('');
    await page.reload();
    expect(await pump.innerText()).toMatch(/^pump\s+on$/);
  });

  test('reads now, sets the interval and reboots', async () => {
    const { page, run, gateway } = await open();
    const details = page.getByRole('complementary', { name: 'Details' });
    stopSteadyClock();
    async function give(name, text, forMs) {
      await details.getByRole('button', { name, exact: true }).click();
      await details.getByText(`${text}: pending`).waitFor();
      run(forMs);
      await details.getByText(`${text}: confirmed`).waitFor();
    }
    await page.locator('[data-node="2"]').press('Enter');
    const interval = details.getByLabel('Report every');
    expect(await interval.inputValue()).toBe('1m');
    await interval.fill('soon');
    await interval.press('Enter');
    expect(await interval.evaluate((input) => input.validationMessage)).toContain('such as 30s');
    await interval.fill('120 min');
    await give('Set', 'report every 2h', 2 * MINUTE_MS);
    expect(gateway.node(2).reportEveryMs).toBe(120 * MINUTE_MS);
    expect(await interval.inputValue()).toBe('2h');

    const askedAtMs = gateway.nowMs();
    await give('Read now', 'read now', MINUTE_MS);
    // A record's age travels in whole seconds.
    expect(gateway.node(2).values.air_temperature.atMs).toBeGreaterThan(askedAtMs - 2000);

    const { boots } = gateway.node(2).health;
    page.once('dialog', (dialog) => dialog.accept());
    await give('Reboot', 'reboot', 15 * MINUTE_MS);
    expect(gateway.node(2).health).toMatchObject({ boots: boots + 1, resetCause: 'command' });
  });
});
