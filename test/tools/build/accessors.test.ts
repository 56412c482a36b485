import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { bundle } from '../../../tools/build/bundle.ts';

async function run(source) {
  const results = [];
  const code = await bundle(`declare function print(value: unknown): void;\n${source}`);
  runInNewContext(code, { print: (value) => results.push(value) });
  return { code, results };
}

test('a field reader costs no function', async () => {
  const { code, results } = await run(`
    const lowOf = (bytes: number[]) => bytes[1] & 15;
    [[1, 18], [2, 35]].forEach((bytes) => print(lowOf(bytes) + lowOf(bytes.slice())));`);
  expect(results).toEqual([4, 6]);
  expect(code.match(/=>/g)).toHaveLength(1);
});

test('an argument is worked out exactly once, and a reassigned function is left alone', async () => {
  const { results } = await run(`
    let count = 0;
    const twice = (value: number) => value + value;
    const unless = (value: number) => 0 && value;
    let step = (value: number) => value + 1;
    [1, 2].forEach(() => {
      print(twice(++count));
      unless(++count);
      print(step(count));
      step = (value) => value - 1;
    });`);
  expect(results).toEqual([2, 3, 6, 3]);
});
