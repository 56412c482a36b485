import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { monitoringRoutes } from '../../../../tools/dashboard/monitoring.ts';
import { startEmbeddedBroker } from '../../../../tools/gateway/mqtt/embedded-broker.ts';
import { MINUTE } from '../../../support/mesh.ts';
import { describeWithMosquitto, listenTo, startMosquitto } from '../../../support/mosquitto.ts';
import { scratchFolder } from '../../network/helpers.ts';
import {
  AWKWARD_NAMES,
  bridgeTo,
  eventually,
  HALL,
  networkOf,
  startGateway,
  startMeshGateway,
} from '../rig.ts';

const HALL_TOPIC = 'hearthmesh/home/hall';

test('the embedded broker carries state and presses, and says when its port is taken', async () => {
  const broker = await startEmbeddedBroker(0);
  onTestFinished(broker.stop);
  await expect(startEmbeddedBroker(+new URL(broker.url).port)).rejects.toThrow('--mqtt-port');
  const heard = await listenTo(broker.url);
  const { gateway, record } = startGateway();
  const bridge = bridgeTo(gateway, { url: broker.url });
  await eventually(() => expect(heard.texts('hearthmesh/home/bridge/state')).toEqual(['online']));
  record(2, 0, [1, 1], { part: 7, ageMs: 10 * MINUTE });
  record(2, 1, [1, 1], { part: 7 });
  record(2, 2, [3300, 1, 1]);
  await eventually(() => expect(heard.json(HALL_TOPIC).at(-1)).toMatchObject({ light: 'ON', supply: 3.3 }));
  expect(heard.json(`${HALL_TOPIC}/event/button`)).toMatchObject([{ event_type: 'press' }]);
  await bridge.stop();
  await eventually(() => expect(heard.texts('hearthmesh/home/bridge/state').at(-1)).toBe('offline'));
});

test('the embedded broker cuts off a client at the first bytes of a huge message, and serves the others', async () => {
  const broker = await startEmbeddedBroker(0);
  onTestFinished(broker.stop);
  const heard = await listenTo(broker.url);
  const sender = await connectAsync(broker.url, { reconnectPeriod: 0 });
  onTestFinished(() => sender.endAsync(true));
  sender.on('error', () => {});
  for (const bytes of [0, 127, 128, 200_000, 5])
    await sender.publishAsync('fits', 'x'.repeat(bytes), { qos: 1 });
  // A PUBLISH that announces 256 MB.
  sender.stream.write(Buffer.from([0x30, 0xff, 0xff, 0xff, 0x7f]));
  await eventually(() => expect(sender.connected).toBe(false));
  await heard.publish('fits', 'end');
  await eventually(() =>
    expect(heard.texts('fits').map(({ length }) => length)).toEqual([0, 127, 128, 200_000, 5, 3]),
  );
});

describeWithMosquitto('against Mosquitto', () => {
  test('discovery and state arrive, and a /set switches a pin three hops away', async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    const outputs = [{ type: 'relay', name: 'pump', pin: 'D25' }];
    const { mesh, gateway } = await startMeshGateway({
      roles: 'CFFF',
      links: '1-2 2-3 3-4',
      extras: { 4: { name: 'shed', outputs } },
    });
    const { simulation } = mesh;
    const pin = [];
    simulation.on('output', (output) => output.node === 4 && output.pin === 25 && pin.push(output.high));
    mesh.run(10 * MINUTE);
    expect(mesh.path(4)).toEqual([4, 3, 2, 1]);
    await heard.publish('hearthmesh/mesh/shed/set', '{"pump":"toggle"}', true);
    bridgeTo(gateway, { url });
    await eventually(() => expect(heard.json('hearthmesh/mesh/shed').at(-1)).toMatchObject({ pump: 'OFF' }));
    const config = JSON.parse(
      heard.messages.find(({ topic }) => topic.startsWith('homeassistant/switch/')).text,
    );
    await eventually(() =>
      expect(config.availability.map(({ topic }) => heard.texts(topic))).toEqual([['online'], ['online']]),
    );
    expect(gateway.node(4).commands).toEqual({});
    expect(pin).not.toContain(true);

    await heard.publish(config.command_topic, 'ON');
    await eventually(() => {
      mesh.run(500);
      expect(heard.json(config.state_topic).at(-1)).toMatchObject({ pump: 'ON' });
      expect(heard.json('hearthmesh/mesh/shed/result')).toMatchObject([{ key: 'pump', status: 'confirmed' }]);
    });
    expect(pin.at(-1)).toBe(true);

    const control = (key) =>
      JSON.parse(heard.messages.find(({ topic }) => topic.endsWith(`_4/${key}/config`)).text);
    const firstLife = mesh.node(4);
    for (const [key, payload, command] of [
      ['report_interval', '90.0', 'interval'],
      ['read_now', 'PRESS', 'read'],
      ['reboot', 'PRESS', 'reboot'],
    ]) {
      await heard.publish(control(key).command_topic, payload);
      await eventually(() => {
        mesh.run(500);
        expect(heard.json('hearthmesh/mesh/shed/result').at(-1)).toMatchObject({
          command,
          status: 'confirmed',
        });
      });
    }
    mesh.run(MINUTE);
    expect(mesh.node(4)).not.toBe(firstLife);
    await eventually(() => expect(heard.json(config.state_topic).at(-1).report_interval).toBe(90));
  });

  test('what an outage held back is sent in order, and only the newest becomes the state', async () => {
    const broker = await startMosquitto();
    const heard = await listenTo(broker.url);
    const { gateway, record } = startGateway();
    bridgeTo(gateway, { url: broker.url });
    await eventually(() => expect(heard.texts(HALL_TOPIC)).toHaveLength(1));
    await broker.stop();
    for (const number of [0, 1, 3, 2]) record(2, number, [3000 + number, 0, 0]);
    expect(gateway.status().unpublished).toBe(4);
    await broker.start();
    const readings = () => heard.json(`${HALL_TOPIC}/reading`).map(({ values }) => values.supply);
    await eventually(() => expect(readings()).toEqual([3, 3.001, 3.003, 3.002]));
    await eventually(() => expect(gateway.status().unpublished).toBe(0));
    expect([...new Set(heard.json(HALL_TOPIC).map(({ supply }) => supply))]).toEqual([null, 3.003]);
  });

  test('announces again at a birth message, and clears a node that was removed', async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    const first = startGateway();
    const bridge = bridgeTo(first.gateway, { url });
    const switches = () => heard.messages.filter(({ topic }) => topic.includes('/switch/'));
    await eventually(() => expect(heard.texts(HALL_TOPIC)).toHaveLength(1));
    await heard.publish('homeassistant/status', 'online');
    await eventually(() => expect(switches()).toHaveLength(2));
    await bridge.stop();
    first.gateway.stop();
    bridgeTo(startGateway(networkOf([{ id: 3, role: 'fixed' }]), first.dataDir).gateway, { url });
    await eventually(() => expect(heard.texts('hearthmesh/home/node-3')).toHaveLength(1));
    const late = await listenTo(url);
    await late.publish('end', 'end');
    await eventually(() => expect(late.texts('end')).toHaveLength(1));
    const topics = late.messages.map(({ topic }) => topic).join('\n');
    expect(topics).toContain('_3/supply/config');
    expect(topics).not.toMatch(/_2\/|hall/);
  });

  test('a reload renames, adds and clears, and the gateway stays online', async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    const { gateway, record } = startGateway();
    record(2, 0, [3300, 0, 1]);
    bridgeTo(gateway, { url });
    await eventually(() => expect(heard.texts(HALL_TOPIC)).toHaveLength(1));
    const outputs = [{ type: 'relay', name: 'lamp', id: 'light' }];
    gateway.reload(
      networkOf([
        { ...HALL, name: 'porch', outputs },
        { id: 3, role: 'fixed' },
      ]),
    );
    const switches = () => heard.messages.filter(({ topic }) => topic.includes('/switch/'));
    await eventually(() => {
      expect(heard.json('hearthmesh/home/porch')).toMatchObject([{ light: 'ON' }]);
      expect(heard.texts('hearthmesh/home/porch/availability')).toEqual(['online']);
      expect(heard.texts('hearthmesh/home/node-3')).toHaveLength(1);
      expect(heard.texts(HALL_TOPIC).at(-1)).toBe('');
    });
    const [before, after] = switches().map(({ topic, text }) => ({ topic, ...JSON.parse(text) }));
    expect(after).toMatchObject({ name: 'lamp', topic: before.topic, unique_id: before.unique_id });
    await heard.publish(after.command_topic, 'OFF');
    await eventually(() => expect(gateway.node(2).commands.light).toBeDefined());
    expect(heard.texts('hearthmesh/home/bridge/state')).toEqual(['online']);
  });

  // Without a limit to its queues, Mosquitto 2.0.11 hangs up after each refusal.
  test.each([1000, 0])(
    'an access list that refuses our topics shows, and the records wait (queues of %i)',
    async (limit) => {
      const list = join(scratchFolder(), 'acl');
      writeFileSync(list, 'topic read #\ntopic write homeassistant/#\n', { mode: 0o600 });
      const broker = await startMosquitto([
        'allow_anonymous true',
        `acl_file ${list}`,
        `max_queued_messages ${limit}`,
      ]);
      const heard = await listenTo(broker.url);
      const { gateway, record, keepAlive } = startGateway();
      keepAlive();
      record(2, 0, [3100, 0, 0]);
      record(2, 1, [3200, 0, 0]);
      bridgeTo(gateway, { url: broker.url });
      const cause = limit ? /hearthmesh\/home.*access list/ : /access list/;
      await eventually(() => expect(gateway.status().brokerError).toEqual(expect.stringMatching(cause)));
      const health = () => JSON.parse(monitoringRoutes(gateway)['GET /health']().body);
      expect(health()).toMatchObject({ status: 'degraded', unpublished: 2 });
      writeFileSync(list, 'topic readwrite #\n');
      broker.reload();
      await eventually(() => {
        expect(health()).toMatchObject({ status: 'ok', unpublished: 0 });
        expect(heard.json(`${HALL_TOPIC}/reading`).map(({ values }) => values.supply)).toEqual([3.1, 3.2]);
        expect(heard.json(HALL_TOPIC)).toMatchObject([{ supply: 3.2 }]);
        expect(heard.texts('hearthmesh/home/bridge/state')).toEqual(['online']);
      });
    },
  );

  test('awkward names are one level each, and two gateways share the broker', async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    const nodes = AWKWARD_NAMES.map((name, index) => ({ ...HALL, id: index + 2, name }));
    const [odd, plain] = ['a/#', 'a'].map((name) => startGateway(networkOf(nodes, name)).gateway);
    for (const gateway of [odd, plain]) bridgeTo(gateway, { url });
    const configs = () =>
      heard.messages.filter(({ topic }) => topic.includes('/switch/')).map(({ text }) => JSON.parse(text));
    await eventually(() =>
      expect(new Set(configs().map((each) => each.unique_id)).size).toBe(2 * nodes.length),
    );
    const ours = configs().filter((each) => each.state_topic.startsWith('hearthmesh/a%2F%23/'));
    expect(ours.map(({ device }) => device.name)).toEqual(AWKWARD_NAMES);
    expect(ours.map((each) => decodeURIComponent(each.state_topic.split('/')[2]))).toEqual(AWKWARD_NAMES);
    for (const { state_topic: topic } of ours) await heard.publish(`${topic}/set`, '{"light":true}');
    const commanded = (gateway) => gateway.nodes().filter(({ commands }) => commands.light).length;
    await eventually(() => expect([commanded(odd), commanded(plain)]).toEqual([nodes.length, 0]));
  });

  test('a bad /set is answered with its cause', async () => {
    const { url } = await startMosquitto();
    const heard = await listenTo(url);
    bridgeTo(startGateway().gateway, { url });
    await eventually(() => expect(heard.texts(HALL_TOPIC)).toHaveLength(1));
    const causes = {
      on: 'JSON object',
      '{"light":"blue"}': 'takes on',
      '{"__proto__":1}': 'no output',
      [' '.repeat(3000)]: 'at most',
    };
    for (const [text, cause] of Object.entries(causes)) {
      await heard.publish(`${HALL_TOPIC}/set`, text);
      await eventually(() => expect(heard.json(`${HALL_TOPIC}/result`).at(-1).error).toContain(cause));
    }
    const commands = [
      ['explode', '1', 'reboot, read, interval and update'],
      ['interval', 'soon', 'in seconds'],
      ['interval', '0', '1 to 86400'],
    ];
    for (const [name, text, cause] of commands) {
      await heard.publish(`${HALL_TOPIC}/command/${name}`, text);
      await eventually(() => expect(heard.json(`${HALL_TOPIC}/result`).at(-1).error).toContain(cause));
    }
  });

  test.skipIf(spawnSync('openssl', ['version']).error)(
    'takes TLS and a password (needs openssl)',
    async () => {
      const [key, cert, passwords] = ['key', 'cert', 'passwords'].map((name) => join(scratchFolder(), name));
      const request =
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
      spawnSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert]);
      writeFileSync(passwords, 'me:right\n', { mode: 0o600 });
      spawnSync('mosquitto_passwd', ['-U', passwords]);
      const broker = await startMosquitto([
        `certfile ${cert}`,
        `keyfile ${key}`,
        `password_file ${passwords}`,
      ]);
      const right = {
        url: broker.url.replace('mqtt', 'mqtts'),
        ca: readFileSync(cert),
        username: 'me',
        password: 'right',
      };
      const { gateway } = startGateway();
      bridgeTo(gateway, right);
      const byUrl = startGateway().gateway;
      bridgeTo(byUrl, {
        ...right,
        url: right.url.replace('//', '//me:right@'),
        username: undefined,
        password: undefined,
      });
      const untrusted = bridgeTo(startGateway().gateway, { ...right, ca: undefined });
      const refused = bridgeTo(startGateway().gateway, { ...right, password: 'wrong' });
      await eventually(() => {
        expect(gateway.status().brokerConnected).toBe(true);
        expect(byUrl.status().brokerConnected).toBe(true);
        expect(untrusted.warnings[0]).toContain('self-signed');
        expect(refused.warnings[0]).toContain('Not authorized');
      });
    },
  );
});
