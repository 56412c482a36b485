import { Command } from 'commander';
import { expect, test } from 'vitest';
import { addDashboardOptions } from '../../../tools/cli/up/dashboard-options.ts';

const flagsOf = (...words) =>
  addDashboardOptions(new Command().exitOverride().configureOutput({ writeErr() {} }))
    .parse(words, { from: 'user' })
    .opts();

test('names and origins can be repeated, and are written as a browser sends them', () => {
  const hosts = ['Pi.Fritz.Box', 'küche.example'].flatMap((name) => ['--allow-host', name]);
  const frames = ['self', 'https://HA.example:443/'].flatMap((origin) => ['--allow-frame', origin]);
  expect(flagsOf(...hosts, ...frames)).toMatchObject({
    allowHost: ['pi.fritz.box', 'xn--kche-0ra.example'],
    allowFrame: ['self', 'https://ha.example'],
  });
});

test.each([
  ['--allow-host', ['', '*', '*.example', 'pi:8080', 'http://pi', 'pi/mesh', 'a,b'], 'one name'],
  [
    '--allow-frame',
    ['*', 'ha.example', 'http://*.example', 'http://a/b', 'http://a;b', 'file:///'],
    'an origin',
  ],
  ['--auth-proxy', ['proxy', '10.0.0.0/8'], 'IP address'],
  ['--auth-proxy', ['127.0.0.1', '::1', '::ffff:127.0.0.1'], 'on this computer'],
])('%s refuses %j', (flag, texts, cause) => {
  for (const text of texts) expect(() => flagsOf(flag, text), text).toThrow(cause);
});
