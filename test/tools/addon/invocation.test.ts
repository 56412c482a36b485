import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { optionsSchema, upInvocation } from '../../../tools/addon/invocation.ts';
import { addUpOptions } from '../../../tools/cli/up/options.ts';
import { scratchFolder } from '../network/helpers.ts';

const read = (path) => parse(readFileSync(path, 'utf8'));
const config = read('home-assistant/config.yaml');
const MOSQUITTO = { host: 'core-mosquitto', port: 1883, ssl: false, username: 'addons', password: 'secret' };

/** With a stand-in for the Supervisor, which gives `answer`. */
async function invoke(options = {}, answer = { result: 'ok', data: MOSQUITTO }) {
  const supervisor = createServer(({ url, headers }, response) => {
    if (url !== '/services/mqtt' || headers.authorization !== 'Bearer own') response.writeHead(401).end();
    else response.writeHead(answer.result === 'ok' ? 200 : 400).end(JSON.stringify(answer));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => supervisor.close());
  await once(supervisor, 'listening');
  const [dataFolder, configFolder] = [scratchFolder(), scratchFolder()];
  writeFileSync(join(dataFolder, 'options.json'), JSON.stringify({ ...config.options, ...options }));
  writeFileSync(join(configFolder, 'network.yaml'), '');
  const supervisorUrl = `http://127.0.0.1:${supervisor.address().port}`;
  const { words, environment } = await upInvocation({
    dataFolder,
    configFolder,
    supervisorUrl,
    supervisorToken: 'own',
  });
  const up = addUpOptions(new Command().argument('<network>').exitOverride()).parse(words.slice(1), {
    from: 'user',
  });
  expect(up.args).toEqual([join(configFolder, 'network.yaml')]);
  return { flags: up.opts(), environment, dataFolder };
}

test("runs up behind ingress, with the Supervisor's broker", async () => {
  const { flags, environment, dataFolder } = await invoke({ serial_port: '/dev/ttyUSB1' });
  expect(flags).toMatchObject({
    mqtt: 'mqtt://core-mosquitto:1883',
    httpPort: config.ingress_port,
    authProxy: '172.30.32.2',
    allowFrame: ['self'],
    port: '/dev/ttyUSB1',
    dataDir: join(dataFolder, 'gateway'),
  });
  expect(environment).toEqual({
    HEARTHMESH_CACHE: join(dataFolder, 'cache'),
    HEARTHMESH_MQTT_USERNAME: 'addons',
    HEARTHMESH_MQTT_PASSWORD: 'secret',
  });
});

test("another broker does not get the Supervisor's password, nor virtual boards the real history", async () => {
  const { flags, environment } = await invoke({ mqtt_url: 'mqtt://nas', virtual: true, token: 'chosen' });
  expect(flags).toMatchObject({ mqtt: 'mqtt://nas', virtual: true });
  expect(flags.dataDir).toBeUndefined();
  expect(environment).toEqual({ HEARTHMESH_CACHE: expect.any(String), HEARTHMESH_TOKEN: 'chosen' });
});

test('says what is missing', async () => {
  await expect(invoke({}, { result: 'error', message: 'Service not enabled' })).rejects.toThrow(
    /Service not enabled.*Mosquitto/,
  );
  await expect(invoke({ network_file: 'other.yaml' })).rejects.toThrow('no other.yaml');
  await expect(invoke({ virtual: 'yes' })).rejects.toThrow('virtual');
});

test('the add-on declares and explains the options that it reads, and has the version of the package', () => {
  const names = Object.keys(optionsSchema.shape);
  expect(Object.keys(config.schema)).toEqual(names);
  expect(Object.keys(read('home-assistant/translations/en.yaml').configuration)).toEqual(names);
  expect(config.version).toBe(read('package.json').version);
});
