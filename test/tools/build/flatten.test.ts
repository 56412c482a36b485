import { describe, expect, it } from 'vitest';
import { bundle } from '../../../tools/build/bundle.ts';
import { describeOnEspruino, runOnEspruino } from '../../support/espruino.ts';
import { describeAgainstSource } from './differential.ts';

const COUNTER = `function counter(step) { let total = 0; return { step, add: () => (total += step) }; }\n`;

describeAgainstSource({
  'a factory called once': `${COUNTER} const one = counter(opaque(2)); show([one.add(), one.add(), one.step]);`,
  'a factory called twice': `${COUNTER} const x = counter(1), y = counter(10); show([x.add(), y.add(), x.add()]);`,
  'one call in a loop': `${COUNTER} const all = []; for (const n of opaque([1, 10])) all.push(counter(n));
    show(all.map((each) => each.add() + each.add()));`,
  'one call in a function that runs twice': `${COUNTER} const make = (n) => counter(n); const x = make(1), y = make(10);
    show([x.add(), y.add(), x.add()]);`,
  'one call in a callback': `${COUNTER} show(opaque([1, 10]).map((n) => counter(n)).map((each) => each.add()));`,
  'a factory that is also handed to a built-in': `${COUNTER} const x = counter(5), y = [1, 2].map(counter);
    show([x.add(), y[0].add(), y[1].add(), x.add()]);`,
  'a factory that calls itself': `function chain(n) { const next = n && chain(n - 1); return { sum: () => n + (next ? next.sum() : 0) }; }
    show(chain(opaque(3)).sum());`,
  'one call that may reach either of two factories': `const up = (n) => () => n++, down = (n) => () => n--;
    const next = (opaque(0) ? up : down)(5); show([next(), next()]);`,
  'one use that may reach either of two objects': `const x = { n: 1 }, y = { n: 2 }; const bump = (o) => ++o.n;
    show([bump(x), bump(y), x.n, y.n, x === y]);`,
  'an object that a built-in reads or changes': `const x = { a: 1, b: () => 1 }; x.a++; show(x.a);
    Object.assign(x, { a: 7, b: () => 2 }); show([x.a, x.b()]); const y = { a: 1 }; y.a = 3; show(y);`,
  'an object inside one that escapes': `const inner = { a: 1 }, outer = { b: inner }; inner.a = 2; show(outer);`,
  'an object kept in an array': `const x = { n: 1 }, list = []; list.push(x); list[0].n = 5; const y = { n: 1 }, pair = [y];
    pair[opaque(0)].n = 6; show([x.n, y.n]);`,
  'computed keys, delete and in': `const x = { a: 1 }, y = { a: 1 }, z = { a: 1 }, w = { a: 4 }; x[opaque('a')] = 2; delete y.a;
    show([x.a, y.a, 'a' in z, w[opaque('a')], w.a]);`,
  'a thrown object': `const x = { n: 1 }; try { throw x; } catch (caught) { caught.n = 2; } show(x.n);`,
  'a method that is replaced': `const x = { run: () => 1 }; const first = x.run; show(x.run()); x.run = () => 2; show([x.run(), first()]);`,
  'a method that uses this': `const x = { n: 1, bump() { return ++this.n; } }; show([x.bump(), x.n]);
    const y = { n: 5, peek: opaque(0) || function () { return this.n; } }; show(y.peek());`,
  'accessors and conversions': `let reads = 0; const x = { get n() { return ++reads; } }; show([x.n, x.n]);
    const y = { n: 3, toString: () => 'y' }; show([y].join());`,
  'a copy of a variable that changes later': `function make(start) { let now = start; const then = now, o = { now };
      return () => [++now, then, o.now, start]; } const next = make(opaque(1)); next(); show(next());`,
  'a parameter that changes': `const given = opaque(1); function make(n) { return () => ++n; } const next = make(given);
    show([next(), given]);`,
  'a hook that is set later': `function make() { let hook; return { fire: () => (hook ? hook() : 'none'), attach(h) { hook = h; } }; }
    const x = make(); show(x.fire()); x.attach(() => 'hook'); show(x.fire());`,
  'properties that are absent or added': `const x = { n: 1 }; show([x.late, x.never]); x.late = { run: () => 2 }; show(x.late.run());`,
  'the order of arguments and properties': `const say = (n) => (show(n), n); const other = { kept: 0 }; const peek = (o) => o.kept;
    function make(p, q) { return { first: say(p), kept: say(3), last: say(q) }; }
    const x = make(say(1), say(2), say('extra')); show([x.first, x.last, peek(x), peek(other)]);`,
  'a receiver with an effect': `const x = { run: () => 1, n: 2 }; const get = () => (show('get'), x); show([get().run(), get().n, x.n]);`,
  'a factory that throws or is skipped': `function bad(n) { show(n); throw new Error('no'); } function never() { show('ran'); }
    try { bad(1); } catch { show('caught'); } if (opaque(0)) never(); show(typeof never);`,
  'a closure over a caught error': `function make() { try { throw opaque(4); } catch (error) { return () => error; } } show(make()());`,
  'loops in a factory': `function make(list) { let sum = 0; for (const n of list) { const copy = n; sum += copy; }
      for (const key in list) sum += +key; for (let i = 0, j = 2; i < j; i++) sum++; return () => sum; } show(make(opaque([5, 6]))());`,
  'drivers picked from a list': `const hal = { adc: { sample: (pin) => pin * 2 } };
    const drivers = [(h, pin) => ({ take: () => h.adc.sample(pin) }), (h, pin) => ({ take: () => -pin })];
    const devices = opaque([0, 1, 0]).map((kind, pin) => drivers[kind](hal, pin + 1)); show(devices.map((d) => d.take()));`,
  'the identity of functions': `const make = () => () => 0, one = () => 1, holder = { one };
    show([make() === make(), holder.one === one, [one].indexOf(holder.one)]);`,
  'a built-in that may be missing': `show(typeof SPI9 === 'undefined' && (typeof AES === 'undefined' || !!AES.encrypt));`,
});

describeAgainstSource({
  'a part that is there, and one that is not': `function make(parts) { const a = parts.a && parts.a(), b = parts.b && parts.b();
      return () => [a ? a.n : 'no a', b ? b.n : 'no b', !a, !b, a && a.n, b || 7, b === undefined, a !== undefined]; }
    show(make({ a: () => ({ n: opaque(1) }) })());`,
  'a known test with an effect': `const get = () => (show('get'), {}), none = () => { show('none'); };
    if (get()) show(1); if (none()) show(2); else show(3); show([get() && 4, none() || 5, get() ? 6 : 7, !none()]);`,
  'a variable that is given its value in a branch': `function f(c) { let x; if (c) x = {}; return !!x; }
    function g() { let y; if (false) y = {}; return !!y; } show([f(opaque(1)), f(opaque(0)), g()]);`,
  'a function that may end without a result': `function f(c) { if (c) return {}; } function g(list) { for (const n of list) return {}; }
    show([!f(opaque(0)), !f(opaque(1)), !g(opaque([])), !g(opaque([1]))]);`,
  'code after a return that is always taken': `function f(part) { if (!part) return 'none'; show('never'); return part.n; } show(f());`,
  'a flag that changes later': `const o = { on: false }; let on = true; const look = () => show([o.on, on, !o.on && !on]);
    look(); o.on = true; on = false; look();`,
  'a missing element or argument': `const list = [{}]; const f = (a, b) => [!a, !b]; show([!list[opaque(1)], f({}), f({}, {})]);`,
  'a value that may be falsy without being undefined': `const f = (x) => [x && 1, x || 2, x === undefined]; show([f(opaque(0)), f(null), f(false)]);`,
  'a getter as a test': `const o = { get on() { show('asked'); return true; } }; if (o.on) show(1);`,
  'a method chosen by a known test': `const o = { n: 1, get() { return this && this.n; } }; const yes = {}; show((yes && o.get)() === 1);`,
});

const LATER = `function create(step) { let total = step;
    return { add: () => (total += step), unused: () => print('never called') }; }
  function start() { const made = create(getTime() * 0 + 2); setTimeout(() => print(made.add(), made.add()), 1); }
  start();`;

describe('a flattened script', () => {
  it('has its source lines when a trap shows only once a method is called by name', async () => {
    const source = `function create() { let total = 0;
      const tally = { bump: () => ++total };
      return () => {
        total += tally.bump();
        print(total); }; }
      setInterval(create(), 1);`;
    await expect(bundle(source)).rejects.toThrow(/^entry\.ts:4: Espruino reads the left/);
  });

  it('leaves out the branches for a part that it lacks', async () => {
    const code = await bundle(`function run(parts) { const extra = parts.extra && parts.extra();
      setTimeout(() => { if (!extra) return print('plain'); print('with extra'); }, 1); } run({});`);
    expect(code).toContain('plain');
    expect(code).not.toContain('with extra');
  });

  it('leaves out methods that nothing calls', async () => {
    expect(await bundle(LATER)).not.toContain('never called');
  });
});

describeOnEspruino('a flattened script on Espruino', () => {
  it('keeps what timers need after boot, and no scope', async () => {
    const scopes = `print(Object.keys(global).filter(name => typeof global[name] == 'function' && global[name]['\\xffsco']).length)`;
    expect(runOnEspruino(`${await bundle(LATER)}${scopes}`)).toEqual(['0', '4 6']);
  });
});
