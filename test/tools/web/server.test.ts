import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { LARGEST_BODY_BYTES } from '../../../tools/web/request.ts';
import { WebServer } from '../../../tools/web/server.ts';
import { scratchFolder } from '../network/helpers.ts';

async function setUp() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'index.html'), '<p>page');
  writeFileSync(join(folder, 'main.js'), '1');
  const server = new WebServer({
    pages: { '/': folder },
    routes: { 'GET /api/secret': () => 'secret', 'POST /api/echo': (body) => z.string().parse(body) },
  });
  await server.start();
  onTestFinished(() => server.stop());
  const { port } = new URL(server.origin);
  const ask = async (line, secret = '', headers = {}, body = undefined) => {
    const [method, path] = line.split(' ');
    headers = { authorization: `Bearer ${secret}`, ...headers };
    const [response] = await once(
      request({ host: '127.0.0.1', port, method, path, headers }).end(body),
      'response',
    );
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  };
  const token = new URL(server.invite()).hash.slice(1);
  const session = JSON.parse((await ask('POST /api/session', token)).body);
  return { server, port, ask, token, session };
}

test('serves only its own files, under a strict policy', async () => {
  const { ask } = await setUp();
  const { body, headers } = await ask('GET /?x');
  expect(body).toBe('<p>page');
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(headers['content-security-policy']).not.toMatch(/unsafe/);
  expect((await ask('GET /main.js')).headers['content-type']).toMatch(/^text\/javascript/);
  for (const path of ['/../package.json', '/%2e%2e/package.json', '/%'])
    expect((await ask(`GET ${path}`)).status).toBe(404);
});

test('a token works once, and only its session opens the routes', async () => {
  const { ask, token, session } = await setUp();
  expect(await ask('GET /api/secret', session)).toMatchObject({ status: 200, body: '"secret"' });
  for (const secret of [token, '', 'wrong']) {
    expect((await ask('POST /api/session', secret)).status).toBe(401);
    expect((await ask('GET /api/secret', secret)).status).toBe(401);
  }
});

test('refuses another Host or Origin, even with the session', async () => {
  const { server, ask, port, session } = await setUp();
  const host = `localhost:${port}`;
  expect((await ask('GET /api/secret', session, { host, origin: server.origin })).status).toBe(200);
  for (const headers of [
    { host: `other.test:${port}` },
    { host, origin: 'http://localhost:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
  ])
    expect((await ask('GET /api/secret', session, headers)).status).toBe(403);
  expect((await ask('GET /', '', { host: `other.test:${port}` })).status).toBe(403);
});

test('refuses a body that is too large, not JSON or of the wrong shape', async () => {
  const { ask, session } = await setUp();
  const status = async (body, headers = {}) => (await ask('POST /api/echo', session, headers, body)).status;
  const largest = JSON.stringify('x'.repeat(LARGEST_BODY_BYTES - 2));
  expect(await status(`${largest} `)).toBe(413);
  expect(await status(`${largest} `, { 'transfer-encoding': 'chunked' })).toBe(413);
  expect(await status('{')).toBe(400);
  expect(await status('7')).toBe(400);
  expect(await status(largest)).toBe(200);
});

test('names a port that is taken', async () => {
  const { port } = await setUp();
  await expect(new WebServer({ pages: {}, routes: {}, port: +port }).start()).rejects.toThrow(
    `using port ${port}`,
  );
});
