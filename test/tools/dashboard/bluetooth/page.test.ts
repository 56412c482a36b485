import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { COUNTERS_PER_SECOND } from '../../../../protocols/link/frame-counter.ts';
import { registerFlash } from '../../../../tools/cli/flash.ts';
import { readNodeState } from '../../../../tools/flash/node-state.ts';
import { loadOrCreateKey } from '../../../../tools/network/key-file.ts';
import { describeInBrowser, screenshot } from '../../../support/browser.ts';
import { VirtualPuck } from '../../../support/virtual-console-puck.ts';
import { connect } from '../../flash/bench.ts';
import { scratchFolder } from '../../network/helpers.ts';
import { bringInRange } from './web-bluetooth.ts';

const NAME = '<b>hall</b>';

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

function networkFile(radio = '{ chip: nrf24l01 }', coordinator = 'esp32-nrf24', board = 'puckjs-nrf24') {
  const path = join(scratchFolder(), 'home.yaml');
  writeFileSync(
    path,
    `name: home
protocol: psr
radio: ${radio}
nodes:
  - { id: 1, role: coordinator, board: ${coordinator} }
  - { id: 2, name: "${NAME}", role: battery, board: ${board} }
`,
  );
  return path;
}

function flash(...words) {
  const program = new Command();
  registerFlash(program);
  return program.parseAsync(['flash', ...words], { from: 'user' });
}

/** Runs the command until it has printed its address. Await `ended`, or its last words reach the next test. */
async function serve(file, ...options) {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const log = vi.spyOn(console, 'log');
  const printed = new Promise((resolve) => log.mockImplementation(resolve));
  const ended = flash(file, '2', ...options).then(() => log.mock.lastCall[0], String);
  const address = await Promise.race([printed, ended]);
  expect(address).toMatch(/^http:\/\/localhost:\d+\/#[\w-]{32}$/);
  return { address, ended };
}

function newPuck(options = {}) {
  const puck = new VirtualPuck(options);
  onTestFinished(() => puck.close());
  return puck;
}

async function press(page) {
  await page.click('#flash');
  return page.locator('#outcome:visible').innerText();
}

/** Also leaves the board unlocked. */
async function counterLimitOf(puck) {
  puck.powerUp({ holdsButton: true, isConnected: true });
  const { counterLimit } = await readNodeState(await connect(puck));
  puck.disconnect();
  return counterLimit;
}

describeInBrowser('the Bluetooth page', (newPage) => {
  test('flashes a board, which is then locked, and flashes it again once unlocked', async () => {
    const [file, puck, page] = [networkFile(), newPuck(), await newPage()];
    const [logged, hosts] = [[], new Set()];
    page.on('console', (message) => logged.push(message.text()));
    page.on('request', (request) => hosts.add(new URL(request.url()).hostname));
    await bringInRange(page, puck);

    const first = await serve(file);
    await page.goto(first.address);
    await page.getByRole('heading', { name: `Flash ${NAME}` }).waitFor();
    await screenshot(page, 'ready');
    const outcome = press(page);
    await page.locator('progress[value]:not([value="0"], [value^="0.0"])').waitFor({ state: 'attached' });
    await screenshot(page, 'writing');
    expect(await outcome).toContain(`${NAME} is flashed and running`);
    expect(await page.innerText('#steps')).toMatch(/87 %.*PUCKJS.*verified by checksum.*radio answered/s);
    await screenshot(page, 'done');
    expect(await first.ended).toContain('Radio self-test: passed');
    expect(puck.storage.readJSON('hm.settings')).toMatchObject({
      id: 2,
      key: [...loadOrCreateKey(file).key],
    });
    // The library would log every byte, and so the key.
    expect(logged.join()).not.toContain('<UART>');
    expect([...hosts]).toEqual(['localhost']);

    await vi.waitUntil(() => !puck.isConnected);
    expect(puck.isAdvertising).toBe(false);
    puck.powerUp({ isConnected: true });
    puck.write('require("Storage").write("visit","1")\n');
    expect(puck.storage.read('visit')).toBeUndefined();
    await vi.waitUntil(() => !puck.isConnected);
    puck.powerUp();
    const second = await serve(file);
    await page.goto(second.address);
    expect(await press(page)).toContain('must be unlocked first');
    await page.click('summary');
    await screenshot(page, 'locked');

    const counterLimit = await counterLimitOf(puck);
    expect(counterLimit).toBeGreaterThan(0);
    // The floor must come from the time of the click, not from when the page was served.
    vi.setSystemTime(Date.now() + 3_600_000);
    expect(await press(page)).toContain('is flashed and running');
    expect(await second.ended).toContain('Radio self-test: passed');
    expect([...puck.storage.files.keys()].join()).toMatch(
      /hm\.code.*\.bootcde,hm\.pad,hm\.state.,hm\.state.$/,
    );
    await vi.waitUntil(() => !puck.isConnected);
    expect(puck.isAdvertising).toBe(false);
    expect(await counterLimitOf(puck)).toBeGreaterThan(counterLimit + 3000 * COUNTERS_PER_SECOND);
  });

  test('refuses a board that holds another key, unless told to replace it', async () => {
    const [file, puck, page] = [networkFile(), newPuck(), await newPage()];
    const settings = JSON.stringify({ id: 2, key: Array(16).fill(1) });
    puck.storage.write('hm.settings', settings);
    await bringInRange(page, puck);
    const refused = await serve(file);
    await page.goto(refused.address);
    expect(await press(page)).toMatch(/Not flashed.*another network key.*--rekey/s);
    expect(puck.storage.files).toEqual(new Map([['hm.settings', settings]]));
    // The command waits on, for a board that it may flash.
    await vi.waitUntil(() => !puck.isConnected);
    puck.storage.erase('hm.settings');
    await press(page);
    await refused.ended;

    puck.powerUp({ holdsButton: true });
    puck.storage.write('hm.settings', settings);
    const forced = await serve(file, '--rekey');
    await page.goto(forced.address);
    expect(await press(page)).toMatch(/flashed and running.*held another network key/s);
    expect(await forced.ended).toContain('Radio self-test: passed');
  });

  test('survives the wrong browser, a reload and a broken link, and reports a missing radio', async () => {
    const { address, ended } = await serve(networkFile());
    const [other, page, puck] = [
      await newPage({ viewport: { width: 390, height: 700 } }),
      await newPage(),
      newPuck({ hasRadio: false }),
    ];
    await other.addInitScript(() => delete Navigator.prototype.bluetooth);
    await other.goto(address);
    expect(await other.locator('#unsupported:visible').innerText()).toContain('Chrome or Edge');
    await screenshot(other, 'unsupported');

    await bringInRange(page, puck, 6000);
    await page.goto(other.url());
    await page.locator('#flash').waitFor();
    await page.reload();
    await bringInRange(other, newPuck());
    await other.reload();
    expect(await other.locator('#outcome:visible').innerText()).toContain('has been used');

    expect(await press(page)).toContain('connection was lost');
    expect(await press(page)).toMatch(/self-test failed.*No nRF24L01\+ answers/s);
    expect(await ended).toMatch(/UserError: .*No nRF24L01\+ answers.*unlock the board/s);
    await vi.waitUntil(() => !puck.isConnected);
    expect(puck.isAdvertising).toBe(false);
  });
});

test('a Raspberry Pi is not flashed, and a board without USB takes no port', async () => {
  const lora = '{ chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7 }';
  await expect(flash(networkFile(lora, 'raspberry-pi', 'esp32-rfm95'), '1')).rejects.toThrow(
    'run "hearthmesh up" on it',
  );
  await expect(flash(networkFile(), '2', '--port', 'none')).rejects.toThrow('Leave out --port');
});
