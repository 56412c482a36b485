import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeInBrowser } from '../../support/browser.ts';
import { describeWithNginx, startNginx } from '../../support/nginx.ts';
import { scratchFolder } from '../network/helpers.ts';
import { MINUTE_MS, startRig, TOKEN } from './rig.ts';

const INGRESS_ADDRESS = '127.0.0.2';
const framing = (path, address) =>
  `location = ${path} { default_type text/html; return 200 '<iframe src="${address}" width="1000" height="900"></iframe>'; }`;

async function signIn(page) {
  await page.getByLabel('Token').fill(TOKEN);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

/** From the click to the board's pin, and back to the page. */
async function switchPump(page, { simulation, run }) {
  const pump = page.locator('[data-row="4"] [data-entity="pump"]');
  const levels = [];
  simulation.on('output', ({ node, pin, high }) => node === 4 && pin === 25 && levels.push(high));
  await pump.getByRole('switch').click();
  await pump.getByText('pending').waitFor();
  run(MINUTE_MS);
  await pump.getByText('on', { exact: true }).waitFor();
  return levels;
}

async function startMesh(options = {}) {
  const rig = await startRig(options);
  rig.run(2 * MINUTE_MS);
  const { port } = new URL(rig.url);
  return { ...rig, port, upstream: `http://127.0.0.1:${port}/` };
}

describeInBrowser('reaching the dashboard', (newPage) => {
  test('through a tunnel on another port', async () => {
    const mesh = await startMesh();
    const tunnel = createServer((near) => {
      const far = connect(mesh.port, '127.0.0.1');
      for (const socket of [near, far]) socket.on('error', () => {});
      near.pipe(far).pipe(near);
    }).listen(0, '127.0.0.1');
    onTestFinished(() => tunnel.close());
    await once(tunnel, 'listening');
    const page = await newPage();
    await page.goto(`http://localhost:${tunnel.address().port}`);
    expect(await switchPump(page, mesh)).toEqual([true]);
  });

  test('at an allowed name, and no other', async () => {
    const mesh = await startMesh({ token: TOKEN, allowedHosts: ['pi.fritz.box'] });
    const page = await newPage();
    const refusal = await page.goto(`http://rebound.test:${mesh.port}`);
    expect([refusal.status(), await refusal.text()]).toEqual([403, expect.stringContaining('--allow-host')]);
    await page.goto(`http://pi.fritz.box:${mesh.port}`);
    await signIn(page);
    expect(await switchPump(page, mesh)).toEqual([true]);
  });

  describeWithNginx('behind nginx', () => {
    test.each([
      // $host lacks the port.
      ['/mesh/', '/mesh/', 'proxy_set_header Host $host;'],
      // Here nginx neither adds the slash nor passes the host on.
      ['/mesh', '/mesh', ''],
    ])('at %s, with the location %s and "%s"', async (path, location, setting) => {
      const mesh = await startMesh({ token: TOKEN, allowedHosts: ['home.test'] });
      const port = await startNginx(`location ${location} { proxy_pass ${mesh.upstream}; ${setting} }`);
      const page = await newPage();
      await page.goto(`http://home.test:${port}${path}`, { waitUntil: 'commit' });
      await signIn(page);
      expect(page.url()).toBe(`http://home.test:${port}/mesh/`);
      expect(await switchPump(page, mesh)).toEqual([true]);
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        page.getByRole('button', { name: 'Export CSV' }).click(),
      ]);
      expect(download.suggestedFilename()).toBe('readings.csv');
    });

    test("with the proxy's own password, which another page cannot use", async () => {
      const mesh = await startMesh({ allowedHosts: ['home.test'] });
      const passwords = join(scratchFolder(), 'passwords');
      writeFileSync(passwords, 'owner:{PLAIN}secret\n');
      const port = await startNginx(
        `location /mesh/ { proxy_pass ${mesh.upstream}; proxy_set_header Host $http_host;
        auth_basic home; auth_basic_user_file ${passwords}; }`,
      );
      const otherPort = await startNginx("location / { default_type text/html; return 200 'other'; }");
      const page = await newPage({ httpCredentials: { username: 'owner', password: 'secret' } });
      await page.goto(`http://home.test:${port}/mesh`);
      expect(await switchPump(page, mesh)).toEqual([true]);

      await page.goto(`http://home.test:${otherPort}`);
      const outcomes = await page.evaluate(async (url) => {
        const request = { method: 'POST', credentials: 'include', body: '{"node":4,"key":"lamp","value":1}' };
        const tries = [{ mode: 'no-cors' }, { headers: { 'hearthmesh-page': '1' } }];
        return (await Promise.allSettled(tries.map((how) => fetch(url, { ...request, ...how })))).map(
          ({ status }) => status,
        );
      }, `http://home.test:${port}/mesh/api/set`);
      expect(outcomes[1]).toBe('rejected');
      expect(mesh.gateway.node(4).commands.lamp).toBeUndefined();
    });

    test('in a frame, only of the sites that were chosen', async () => {
      const closed = await startMesh();
      const port = await startNginx(
        `location /mesh/ { proxy_pass ${closed.upstream}; } ${framing('/own', '/mesh/')} ${framing('/other', closed.url)}`,
      );
      const page = await newPage();
      async function expectRefusal(address) {
        const refusal = page.waitForEvent('console', (entry) => entry.text().includes('frame-ancestors'));
        await Promise.all([refusal, page.goto(address)]);
        expect(await page.frameLocator('iframe').locator('[data-row]').count()).toBe(0);
      }
      await expectRefusal(`http://localhost:${port}/own`);

      await closed.stop();
      const open = await startMesh({
        port: Number(closed.port),
        token: TOKEN,
        framedBy: [`http://panel.test:${port}`],
      });
      await expectRefusal(`http://other.test:${port}/other`);
      await page.goto(`http://panel.test:${port}/other`);
      await signIn(page.frameLocator('iframe'));
      expect(await switchPump(page.frameLocator('iframe'), open)).toEqual([true]);
    });

    // Only Linux has all of 127.0.0.0/8 on loopback.
    test.runIf(process.platform === 'linux')(
      "as Home Assistant's ingress does it: framed, at any name, with no token",
      async () => {
        const mesh = await startMesh({ token: TOKEN, authProxy: INGRESS_ADDRESS, framedBy: ['self'] });
        const path = '/api/hassio_ingress/abc/';
        const port = await startNginx(
          `location ${path} { proxy_pass ${mesh.upstream}; proxy_bind ${INGRESS_ADDRESS}; proxy_set_header Host $http_host; }
        ${framing('/panel', path)}`,
        );
        const page = await newPage();
        await page.goto(`http://remote.test:${port}/panel`);
        expect(await switchPump(page.frameLocator('iframe'), mesh)).toEqual([true]);

        const status = async (url, headers) => (await fetch(`${url}api/state`, { headers })).status;
        expect(await status(`http://127.0.0.1:${port}${path}`, { origin: 'http://other.test' })).toBe(403);
        expect(
          await status(mesh.upstream, { 'x-forwarded-for': INGRESS_ADDRESS, 'x-ingress-path': path }),
        ).toBe(401);
      },
    );
  });
});
