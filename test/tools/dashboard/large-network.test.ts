import { expect, onTestFinished, test, vi } from 'vitest';
import { describeInBrowser, screenshot } from '../../support/browser.ts';
import { estate, FLAT, OUTDATED, SILENT, startScriptedRig, UNLISTED } from './scripted-rig.ts';

const DESKTOP = { viewport: { width: 1280, height: 800 } };
const PHONE = { viewport: { width: 375, height: 700 }, hasTouch: true };

/** How many of them lie wholly on the screen. */
const onScreen = (locator) =>
  locator.evaluateAll(
    (all) =>
      all
        .map((element) => element.getBoundingClientRect())
        .filter(
          ({ left, top, right, bottom, width }) =>
            width && left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight,
        ).length,
  );

describeInBrowser('the dashboard of a large network', (newPage) => {
  async function open(count, shape = {}, options = {}) {
    const rig = await startScriptedRig(count, shape, options);
    const page = await newPage(DESKTOP);
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    onTestFinished(() => expect(errors).toEqual([]));
    await page.goto(rig.url);
    await page.locator('[data-row="1"]').waitFor();
    const ids = () => page.locator('[data-row]').evaluateAll((rows) => rows.map((row) => +row.dataset.row));
    return { ...rig, page, ids, attention: page.getByRole('region', { name: 'Needs attention' }) };
  }

  async function expectFirstScreen(page, count) {
    await expect.poll(() => onScreen(page.locator('[data-node] .glyph'))).toBe(count);
    expect(await onScreen(page.locator('[data-node="1"] text'))).toBe(1);
    expect(await onScreen(page.locator('.value', { hasText: '°C' }))).toBeGreaterThan(0);
    expect(await onScreen(page.locator('.attention'))).toBe(1);
    await screenshot(page, `dashboard-${count}`, false);
  }

  test('the first screen of 50 nodes without positions has the whole map, values and what is wrong', async () => {
    const { page } = await open(50, { hasPositions: false });
    await expectFirstScreen(page, 50);
  });

  test('so has that of 250, and a phone shows a switch at once and the map in a tab', async () => {
    const { page, url } = await open(250);
    await expectFirstScreen(page, 250);
    await page.getByText('Routes', { exact: true }).click();
    await page.locator('[data-node="200"]').press('Enter');
    await page.locator('[data-node="200"] text').waitFor();
    await expect.poll(() => onScreen(page.locator('[data-node] .glyph'))).toBe(250);
    await screenshot(page, 'dashboard-250-routes', false);
    await page.close();

    const phone = await newPage(PHONE);
    await phone.goto(url);
    await expect.poll(() => onScreen(phone.locator('[role="switch"]'))).toBeGreaterThan(0);
    expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    await screenshot(phone, 'dashboard-250-phone', false);
    await phone.getByText('Map', { exact: true }).tap();
    await expect.poll(() => onScreen(phone.locator('[data-node] .glyph'))).toBe(250);
    await screenshot(phone, 'dashboard-250-phone-map', false);
  });

  test('the table puts trouble first, and can be searched, filtered and sorted', async () => {
    const { page, ids, attention, gateway } = await open(20);
    const sortBy = (name) => page.getByRole('columnheader', { name }).getByRole('button').click();
    expect((await ids()).slice(0, 5)).toEqual([FLAT, OUTDATED, SILENT, 1, 2]);
    expect(await page.locator(`[data-unlisted="${UNLISTED}"]`).innerText()).toMatch(/1234.*not in the file/s);

    const figures = async (read) =>
      (await ids()).map((id) => read(gateway.node(id))).filter((each) => typeof each === 'number');
    const isAscending = (all) =>
      all.length > 5 && all.every((each, index) => !index || each >= all[index - 1]);
    for (const [column, read] of [
      ['Link', ({ health }) => health?.linkQuality],
      ['Last seen', ({ id, lastSeenMs }) => (id === 1 ? null : (lastSeenMs ?? 0))],
      ['Battery', ({ batteryPercent }) => batteryPercent],
    ]) {
      await sortBy(column);
      await expect.poll(async () => isAscending(await figures(read))).toBe(true);
    }
    await sortBy('Battery');
    await expect
      .poll(async () => isAscending(await figures(({ batteryPercent }) => batteryPercent && -batteryPercent)))
      .toBe(true);
    await sortBy('Firmware');
    await expect.poll(async () => (await ids())[0]).toBe(OUTDATED);

    await page.getByRole('searchbox').fill('KITCHÉN light');
    await expect.poll(ids).toEqual([2, 10, 18]);
    await page.getByRole('searchbox').fill('(');
    await page.getByText('No node matches.').waitFor();
    await attention.getByRole('button', { name: 'low battery' }).click();
    await expect.poll(ids).toEqual([FLAT]);
    await attention.getByRole('button', { name: 'not in the network file' }).click();
    await expect.poll(ids).toEqual([]);
    expect(await page.locator('[data-unlisted]').count()).toBe(1);
  });

  test("rows keep their places under the pointer, and the gateway's warnings show until they end", async () => {
    const { page, ids, record, attention, gateway } = await open(20);
    // So that a slow machine does not outlast the hold.
    await page.evaluate(() => (performance.now = () => 1));
    const before = await ids();
    await page.locator('[data-row="2"]').getByRole('switch').hover();
    record(20, 1, [3300, 2000, 500]);
    await page.locator('[data-row="20"] [data-label="battery"].failed').waitFor();
    expect(await ids()).toEqual(before);

    const warnings = {
      storageError: 'Full.',
      brokerError: '<b>Refused</b>.',
      storageWarning: 'Moved.',
      clockWarning: 'Unset.',
    };
    const status = vi.spyOn(gateway, 'status').mockReturnValue({ ...gateway.status(), ...warnings });
    await expect.poll(() => attention.getByRole('alert').allInnerTexts()).toEqual(Object.values(warnings));
    status.mockRestore();
    // News of a node is sent without waiting for the next second.
    record(2, 1, [5000, 1]);
    await expect.poll(() => attention.getByRole('alert').count()).toBe(0);
  });

  test('keeps its activity through a reload of the page and of the network file, and finds the new nodes', async () => {
    const { page, ids, gateway, record, stop, serve, url } = await open(6, {}, { happenings: [] });
    const line = page.locator('.activity li', { hasText: 'kitchen-2 light is on' });
    record(2, 1, [5000, 1]);
    await line.waitFor();
    await page.reload();
    await line.waitFor();

    await page.locator('[data-node="6"]').press('Enter');
    await page.getByRole('complementary', { name: 'Details' }).waitFor();
    gateway.reload(estate(4));
    await stop();
    await serve(Number(new URL(url).port));
    await expect.poll(async () => (await ids()).sort()).toEqual([1, 2, 3, 4]);
    await page.locator('[data-unlisted="6"]').waitFor();
    await expect.poll(() => page.locator('.problem').textContent()).toBe('');
    expect(await line.isVisible()).toBe(true);
  });
});
