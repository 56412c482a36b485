import { expect, test } from 'vitest';
import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import { concernsOf } from '../../../tools/dashboard/browser/attention.ts';

test.each([
  ['sensor', ['sensor failed']],
  ['cover', []],
])('a %s without a value raises %j', (kind, titles) => {
  const node = { role: 'fixed', available: true, actions: [], entities: [{ kind, value: null }] };
  expect(concernsOf(node).map(({ title }) => title)).toEqual(titles);
});

test.each([
  [1, ['wet']],
  [0, []],
])('a leak sensor at %i raises %j', (value, titles) => {
  const entities = [{ kind: 'state', states: DEVICE_TYPES.leak.states, value }];
  const node = { role: 'fixed', available: true, actions: [], entities };
  expect(concernsOf(node).map(({ title }) => title)).toEqual(titles);
});
