import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MOST_STREAMS } from '../../../tools/dashboard/live-feed.ts';
import { LARGEST_BODY_BYTES } from '../../../tools/web/request.ts';
import { DIAMOND, MINUTE_MS, startRig, TOKEN } from './rig.ts';

const PUMP_ON = { node: 4, key: 'pump', value: 1 };
const BEARER = { authorization: `Bearer ${TOKEN}` };
const WITH_PUCK = `
name: flat
radio: { chip: nrf24l01 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: battery, board: puckjs-nrf24 }
simulation: { links: [{ between: [1, 2], delivery: 0.95 }] }
`;

/** A body makes it a POST. Unlike fetch, this can set Host. */
async function ask(url, path, body = undefined, headers = {}) {
  const options = {
    host: '127.0.0.1',
    port: new URL(url).port,
    method: body ? 'POST' : 'GET',
    path,
    headers,
  };
  const [response] = await once(request(options).end(JSON.stringify(body)), 'response');
  return { status: response.statusCode, body: await text(response) };
}

test('another page, another host name or a large request switches nothing', async () => {
  const { url, gateway, run } = await startRig();
  run(MINUTE_MS);
  const foreign = [
    { origin: 'http://other.example' },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
    { host: 'other.example' },
  ];
  for (const headers of foreign) {
    expect((await ask(url, '/api/set', PUMP_ON, headers)).status).toBe(403);
    expect((await ask(url, '/api/state', undefined, headers)).status).toBe(403);
  }
  expect((await ask(url, '/api/set', { ...PUMP_ON, rest: 'x'.repeat(LARGEST_BODY_BYTES) })).status).toBe(413);
  expect(gateway.node(4).commands).toEqual({});
  expect((await ask(url, '/api/set', PUMP_ON)).status).toBe(200);
  expect(gateway.node(4).commands.pump.status).toBe('pending');
});

test('does not start beyond loopback without a token, or with a short one', async () => {
  await expect(startRig({ host: '0.0.0.0' })).rejects.toThrow('needs a token');
  await expect(startRig({ token: 'short' })).rejects.toThrow('at least 16');
});

test('with a token, every route needs it, and home names are accepted', async () => {
  const { url } = await startRig({ token: TOKEN });
  for (const path of ['/api/state', '/api/events', '/api/export.csv', '/health', '/metrics'])
    expect((await ask(url, path, undefined, { authorization: 'Bearer wrong' })).status).toBe(401);
  expect((await ask(url, '/api/set', PUMP_ON)).status).toBe(401);
  const statusAs = async (host) => (await ask(url, '/api/state', undefined, { ...BEARER, host })).status;
  for (const host of ['pi:8080', 'pi.local', '192.0.2.7:80', '[2001:db8::1]:80'])
    expect(await statusAs(host)).toBe(200);
  for (const host of ['other.example', 'pi.local.other.example']) expect(await statusAs(host)).toBe(403);
});

test('an allowed name opens no other name, origin or route', async () => {
  const { url } = await startRig({ token: TOKEN, allowedHosts: ['pi.fritz.box'] });
  const own = { ...BEARER, host: 'pi.fritz.box:8080' };
  const statusWith = async (headers) =>
    (await ask(url, '/api/state', undefined, { ...own, ...headers })).status;
  for (const host of ['pi.fritz.box', 'PI.fritz.box.:1']) expect(await statusWith({ host })).toBe(200);
  for (const headers of [
    { host: 'other.pi.fritz.box' },
    { host: 'pi.fritz.box.other.example' },
    { host: 'other.example', 'x-forwarded-host': 'pi.fritz.box' },
    { origin: 'http://pi.fritz.box:9000' },
    { origin: 'http://other.example', 'hearthmesh-page': '1' },
    { origin: 'http://pi.fritz.box:9000', 'hearthmesh-page': '1', 'sec-fetch-site': 'same-site' },
  ])
    expect(await statusWith(headers), JSON.stringify(headers)).toBe(403);
  expect(await statusWith({ authorization: '' })).toBe(401);
});

test('names the cause of a bad request', async () => {
  const { url } = await startRig();
  for (const [path, body, cause] of [
    ['/api/set', { ...PUMP_ON, node: 9 }, 'no node 9'],
    ['/api/set', { ...PUMP_ON, value: 7 }, 'takes on, off'],
    ['/api/set', { node: 2, key: 'air_humidity', value: 1 }, 'not an output'],
    ['/api/ping', { node: 1 }, 'takes no commands'],
    ['/api/power', { node: 9, on: false }, 'no node 9'],
    ['/api/move', { node: 2, position: [1e9, 0] }, 'position'],
    ['/api/input', PUMP_ON, 'no button or contact'],
    ['/api/flash', { node: 2 }, 'not flashed over Bluetooth'],
    ['/api/history?node=2&key=supply&from=9&to=1', undefined, 'not before it'],
    ['/api/export.csv?from=yesterday', undefined, 'whole number'],
  ])
    expect(await ask(url, path, body)).toEqual({ status: 400, body: expect.stringContaining(cause) });
  expect(JSON.parse((await ask(url, '/api/state')).body).nodes[0].ping).toBeUndefined();
});

test('real boards cannot be moved or cut', async () => {
  const { url } = await startRig({ simulation: undefined });
  expect((await ask(url, '/api/power', { node: 2, on: false })).status).toBe(404);
  const [study] = JSON.parse((await ask(url, '/api/state')).body).nodes;
  expect(study.place.position).toEqual([0, 0]);
  expect(study.isPowered).toBeUndefined();
});

test('health follows the coordinator and the broker', async () => {
  const { url, gateway, run } = await startRig();
  const health = async () => {
    const { status, body } = await ask(url, '/health', undefined, { 'sec-fetch-site': 'none' });
    return [status, JSON.parse(body).status];
  };
  expect(await health()).toEqual([503, 'failing']);
  run(MINUTE_MS);
  expect(await health()).toEqual([200, 'degraded']);
  gateway.setConnected('broker', true);
  expect(await health()).toEqual([200, 'ok']);
});

test('metrics count records and escape names', async () => {
  const { url, gateway, run } = await startRig();
  run(5 * MINUTE_MS);
  const lines = (await ask(url, '/metrics')).body.split('\n');
  const { records } = gateway.status().counters;
  expect(records).toBeGreaterThan(5);
  expect(lines).toContain(`hearthmesh_records_total ${records}`);
  expect(lines).toContain(String.raw`hearthmesh_node_available{id="3",node="=1+1 \"a/b\" #c"} 1`);
  expect(lines).toContain(
    String.raw`hearthmesh_value{id="4",node="кухня 台所 'x' \\n",key="pump",unit=""} 0`,
  );
  expect(lines.filter((line) => line.startsWith('hearthmesh_node_battery_ratio'))).toEqual([]);
});

test('forecasts a battery from the charge that is left', async () => {
  const { url, run } = await startRig({}, DIAMOND.replace('role: fixed', 'role: battery'));
  const forecast = async () => JSON.parse((await ask(url, '/api/state')).body).nodes[1].batteryForecast;
  expect(await forecast()).toBeUndefined();
  run(5 * MINUTE_MS);
  expect(await forecast()).toMatch(/^[\d.]+ (days|years)$/);
});

test('limits the open streams, and takes back the place of one that left', async () => {
  const { url } = await startRig();
  const open = () => fetch(`${url}/api/events`);
  const streams = await Promise.all(Array.from({ length: MOST_STREAMS }, open));
  expect((await open()).status).toBe(503);
  await streams[0].body.cancel();
  await expect.poll(async () => (await open()).status).toBe(200);
});

test('the flashing page has an origin of its own, and its address goes only to the owner', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const open = await startRig({}, WITH_PUCK);
  expect(existsSync(`${open.networkPath}.key`)).toBe(false);
  expect(await ask(open.url, '/api/flash', { node: 2 })).toEqual({ status: 200, body: '{}' });
  expect(printed).toHaveBeenCalledWith(expect.stringMatching(/open http:\/\/localhost:\d+\/#./));

  const { url, stop } = await startRig({ token: TOKEN }, WITH_PUCK);
  const { origin, hash } = new URL(
    JSON.parse((await ask(url, '/api/flash', { node: 2 }, BEARER)).body).address,
  );
  const files = async (at, headers) => (await ask(at, '/api/bluetooth/files', {}, headers)).status;
  const session = await ask(origin, '/api/session', {}, { authorization: `Bearer ${hash.slice(1)}` });
  const invited = { authorization: `Bearer ${JSON.parse(session.body)}` };
  expect(await files(url, BEARER)).toBe(404);
  expect(await files(origin, BEARER)).toBe(401);
  expect(await files(origin, { ...invited, origin: url })).toBe(403);
  expect(await files(origin, invited)).toBe(200);
  await stop();
  await expect(files(origin, invited)).rejects.toThrow();
});
