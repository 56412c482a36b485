import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { describeInBrowser, screenshot } from '../../support/browser.ts';
import { AWKWARD_NAMES, MINUTE_MS, startRig, stopSteadyClock, TOKEN } from './rig.ts';

describeInBrowser('the dashboard', (newPage) => {
  async function open(options = {}, pageOptions = { viewport: { width: 1280, height: 900 } }) {
    const rig = await startRig(options);
    rig.run(15 * MINUTE_MS);
    const page = await newPage(pageOptions);
    const complaints = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('dialog', (dialog) => complaints.push(dialog.message()));
    page.on(
      'console',
      (entry) => entry.type() === 'error' && !/401/.test(entry.text()) && complaints.push(entry.text()),
    );
    page.on('request', (request) => request.url().includes(rig.url) || complaints.push(request.url()));
    onTestFinished(() => expect(complaints).toEqual([]));
    await page.goto(rig.url);
    return { ...rig, page, details: page.getByRole('complementary', { name: 'Details' }) };
  }

  test('draws the map, keeps names as text, and follows values', async () => {
    const { page, details, run } = await open();
    await expect.poll(() => page.locator('[data-from]').count()).toBe(3);
    expect(await page.locator('[data-row] th').allInnerTexts()).toEqual([
      'study',
      ...[2, 0, 1].map((index) => AWKWARD_NAMES[index]),
    ]);
    expect(await page.title()).toBe('<b>cottage</b> · Hearthmesh');
    expect(await page.locator('body script, body i, h1 b').count()).toBe(0);

    const door = page.locator('[data-row="3"] .value');
    const before = await door.innerText();
    await Promise.all([
      page.waitForResponse('**/api/input'),
      page.getByRole('button', { name: '<i>door</i>' }).click(),
    ]);
    run(MINUTE_MS);
    await expect.poll(() => door.innerText()).toBe(before === 'open' ? 'closed' : 'open');

    const [history] = await Promise.all([
      page.waitForResponse('**/api/history?*'),
      page.locator('[data-node="2"] .glyph').click(),
    ]);
    expect((await history.json()).length).toBeGreaterThan(2);
    await details.getByRole('img', { name: 'History of air temperature' }).locator('canvas').waitFor();
    await screenshot(page, 'dashboard-names');

    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: 'Export CSV' }).click(),
    ]);
    const rows = parse(await text(await download.createReadStream()), { columns: true });
    const [script, formula, foreign] = AWKWARD_NAMES;
    expect([...new Set(rows.map(({ node }) => node))]).toEqual([script, `'${formula}`, foreign]);
  });

  test('shows a switch as pending, confirmed or failed, and dims', async () => {
    const { page, simulation, gateway, run } = await open();
    const pump = page.locator('[data-row="4"] [data-entity="pump"]');
    const status = () => pump.getByRole('status').textContent();
    // Or a slow page could miss the few seconds for which a confirmation shows.
    stopSteadyClock();
    const levels = [];
    simulation.on('output', ({ node, pin, high }) => node === 4 && pin === 25 && levels.push(high));
    await pump.getByRole('switch').press('Space');
    await expect.poll(status).toBe('pending');
    expect(levels).toEqual([]);
    await page.getByRole('slider').fill('60');
    await expect.poll(() => gateway.node(4).commands.lamp?.status).toBe('pending');
    run(MINUTE_MS);
    await expect.poll(status).toBe('confirmed');
    expect(levels).toEqual([true]);
    expect(gateway.node(4).values.lamp.value).toBe(153);
    expect(await page.locator('[data-entity="lamp"] .value').innerText()).toBe('60 %');

    simulation.apply({ kind: 'powerOff', node: 4 });
    await pump.getByRole('switch').click();
    await expect.poll(status).toBe('pending');
    run(3 * MINUTE_MS);
    await expect.poll(status).toBe('failed');
    expect(await pump.getByRole('switch').isChecked()).toBe(true);
    await screenshot(page, 'dashboard-failed');
  });

  test('moves the route when a relay is cut, and pings along the new one', async () => {
    const { page, details, simulation, run } = await open();
    const nextHop = async () => Number(await page.locator('[data-from="4"]').getAttribute('data-to'));
    const relay = await nextHop();
    const other = relay === 2 ? 3 : 2;
    expect(relay).toBe(simulation.nextHop(4));
    await page.locator(`[data-node="${relay}"]`).press('Enter');
    await details.getByRole('button', { name: 'Cut power' }).click();
    await details.getByRole('button', { name: 'Restore power' }).waitFor();
    run(20 * MINUTE_MS);
    await expect.poll(nextHop).toBe(other);

    await page.locator('[data-node="4"]').press('Enter');
    await details.getByRole('heading', { name: AWKWARD_NAMES[2] }).waitFor();
    await details.getByRole('button', { name: 'Ping' }).click();
    await details.getByText('Waiting for the answer').waitFor();
    run(MINUTE_MS);
    expect(await details.getByText('Answered in').innerText()).toContain(
      `${AWKWARD_NAMES[2]} → ${AWKWARD_NAMES[other - 2]} → study`,
    );
    await page.keyboard.press('Escape');
    await expect.poll(() => page.evaluate(() => document.activeElement.dataset.node)).toBe('4');
  });

  test('moves a virtual node by dragging and by arrow key', async () => {
    const { page, simulation, run } = await open();
    const node = page.locator('[data-node="4"]');
    await node.locator('.glyph').hover();
    const study = await page.locator('[data-node="1"] .glyph').boundingBox();
    await page.mouse.down();
    await page.mouse.move(study.x + 90, study.y, { steps: 3 });
    await page.mouse.up();
    await expect.poll(() => simulation.placeOf(4).position[0]).toBeLessThan(15);
    const [, y] = simulation.placeOf(4).position;
    await node.press('ArrowUp');
    await expect.poll(() => simulation.placeOf(4).position[1]).toBeGreaterThan(y);
    for (const relay of [2, 3]) simulation.apply({ kind: 'powerOff', node: relay });
    run(20 * MINUTE_MS);
    await expect.poll(() => page.locator('[data-from="4"]').getAttribute('data-to')).toBe('1');
  });

  test('asks for the token, and fits a phone', async () => {
    const { page } = await open({ token: TOKEN }, { viewport: { width: 360, height: 740 }, hasTouch: true });
    const signIn = async (token) => {
      await page.getByLabel('Token').fill(token);
      await page.keyboard.press('Enter');
    };
    await signIn('not-the-token');
    await page.getByText('That token is wrong.').waitFor();
    await screenshot(page, 'dashboard-token');
    await signIn(TOKEN);
    await page.getByRole('button', { name: 'Map' }).tap();
    await page.locator('[data-node="3"] .glyph').tap();
    await page.getByRole('heading', { name: AWKWARD_NAMES[1], level: 2 }).waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });
});
