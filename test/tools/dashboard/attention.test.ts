import { expect, test } from 'vitest';
import { concernsOf } from '../../../tools/dashboard/browser/attention.ts';

test.each([
  ['sensor', ['sensor failed']],
  ['cover', []],
])('a %s without a value raises %j', (kind, titles) => {
  const node = { role: 'fixed', available: true, actions: [], entities: [{ kind, value: null }] };
  expect(concernsOf(node).map(({ title }) => title)).toEqual(titles);
});
