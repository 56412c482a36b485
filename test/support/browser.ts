import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, inject, onTestFinished } from 'vitest';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // Names for the tests of proxies and of the host check.
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP pi.fritz.box 127.0.0.1',
  '--no-proxy-server',
];

/** A suite whose tests share one headless Chromium. Without one it is skipped, and its name says why. */
export function describeInBrowser(name: string, suite: (newPage) => void) {
  const title = executablePath ? name : `${name} (skipped: there is no chromium on PATH)`;
  describe.skipIf(!executablePath)(title, () => {
    let browser;
    beforeAll(async () => void (browser = await chromium.launch({ executablePath, args: FLAGS })));
    afterAll(() => browser?.close());
    suite(async (options = {}) => {
      const page = await browser.newPage(options);
      page.setDefaultTimeout(inject('patienceMs'));
      onTestFinished(() => page.close());
      return page;
    });
  });
}

/** Saves the page in light and dark, if SCREENSHOTS names a folder. */
export async function screenshot(page, name: string, fullPage = true) {
  if (!process.env.SCREENSHOTS) return;
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({
      path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`),
      fullPage,
    });
  }
}
