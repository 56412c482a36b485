import { expect, test } from 'vitest';
import { describeInBrowser, screenshot } from '../../support/browser.ts';
import { startUpdateRig } from '../gateway/update-rig.ts';

describeInBrowser('updates on the dashboard', (newPage) =>
  test('a button updates one node or all, and the page shows progress, silence and a cancel', async () => {
    const rig = await startUpdateRig({ reportEvery: '2m', names: ['hall', '<b>shed</b>'] });
    const page = await newPage();
    await page.goto(await rig.serve());
    const panel = page.getByRole('region', { name: 'Update' });
    const shows = (text) => panel.getByText(text).waitFor();
    async function press(name) {
      const [response] = await Promise.all([
        page.waitForResponse(/api\/update/),
        page.getByRole('button', { name, exact: true }).click(),
      ]);
      expect(response.status()).toBe(200);
    }
    await shows('2 nodes can be updated by radio.');
    await screenshot(page, 'update-offer');

    await press('Update hall');
    await rig.runUntil(() => rig.stages()[2] === 'trial');
    await shows(/95 %, .* left/);
    expect(await page.locator('[data-row="2"]').innerText()).toContain('updating, 95 %');
    await screenshot(page, 'update-running');
    await rig.runUntil(() => !rig.updates.run.isRunning && !rig.gateway.node(2).needsFlashing);
    await shows('Ended: 1 updated.');

    rig.simulation.apply({ kind: 'powerOff', node: 3 });
    await press('Update all');
    await rig.runUntil(() => rig.updates.run.isHeldUp, 2000);
    await shows('<b>shed</b> has not been reached');
    await press('Cancel');
    await shows('Called off');
    expect(rig.updates.run.isRunning).toBe(false);
  }),
);
