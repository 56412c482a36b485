import { expect, test } from 'vitest';
import { bundle } from '../../../tools/build/bundle.ts';
import { describeAgainstSource } from './differential.ts';

// Each function is called twice, or it would be moved into its caller.
const SNIPPETS = {
  'results, and the lack of one': `function sum(p, q) { return p + q; } function say(p) { show(p); } function pick(p) { if (p) return 'yes'; show('fell'); }
    for (const n of opaque([0, 1])) show([sum(n, 1), sum(n, 2), say(n), say(2), pick(n), pick(0)]);`,
  'locals start afresh, whatever is passed': `function first(p) { let seen; if (p) seen = p; show(0); return seen; } function second(p, q, r) { show(0); return [p, q, r]; }
    for (const n of opaque([0, 1])) show([first(n, 7, 8), first(0), second(n), second(n, 1, 2)]);`,
  'recursion and calls within a group': `function even(n) { return n ? odd(n - 1) : true; } function odd(n) { return n ? even(n - 1) : false; }
    show([even(opaque(4)), odd(opaque(4))]);`,
  'closures keep their own variables': `function adder(p) { const twice = 2 * p; return (q) => ({ a: twice + q, p }).p + twice + q; } function namer(p) { return () => p; }
    show([adder(opaque(1)), adder(5), namer(2), namer(opaque(3))].map((each) => each(1)));`,
  'a function that is also passed around': `function twice(p) { show(p); return 2 * p; } function half(p) { show(p); return p / 2; } function third(p) { show(p); return p / 3; }
    show([opaque([1]).map(twice), twice(2), half(opaque(2)), half(4), third(opaque(3)), third(6)]);`,
  'a throw, a catch and a loop': `function fail(p) { throw p; } function safely(p) { for (const n of p) try { fail(n); } catch (error) { show(error); } }
    safely(opaque([1, 2])); safely([3]); try { fail(4); } catch (error) { show(error); }`,
};

describeAgainstSource(SNIPPETS, true);

test('fewer functions are left', async () => {
  const source = `function one(p) { print(1, p); } function two(p) { print(2, p); } function three(p) { print(3, p); }
    setTimeout(() => [one(getTime()), one(1), two(getTime()), two(2), three(getTime()), three(3)], 1);`;
  const count = async (savesMemory) => (await bundle(source, [], savesMemory)).split('=>').length - 1;
  expect([await count(false), await count(true)]).toEqual([4, 2]);
});
