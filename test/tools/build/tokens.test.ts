import { expect, test } from 'vitest';
import { detokenise, tokenise } from '../../../tools/build/tokens.ts';

const CODE = `var f=(a,b)=>{if(a!==b&&a>>>1>=0)return typeof a;else for(var k in{new:1})return k+"if a>=b"+/a||b/.source+(a- -b)},r=[f(1,2),f(1,1),{delete:2}.delete,!0,!1,!10,!0.5,void 0];r.join()`;

test('code is shorter with tokens and does the same, and its strings are left alone', () => {
  const short = tokenise(CODE);
  expect(short.length).toBeLessThan(0.8 * CODE.length);
  expect(short).toContain('"if a>=b"');
  expect(eval(detokenise(short))).toBe(eval(CODE));
  expect(detokenise(CODE)).toBe(CODE);
});
