import { expect, test } from 'vitest';
import { networkWith, onEveryEngine, startLogicHouse } from '../../support/logic.ts';
import { MINUTE, SECOND } from '../../support/mesh.ts';
import { refusal } from '../../tools/network/helpers.ts';

const ROOM = {
  name: 'room',
  script: 'logic.ts',
  sensors: [{ type: 'adc', name: 'damp', range: [0, 100], calibration: 10 }, { type: 'button' }],
  outputs: [
    { type: 'relay', name: 'fan', maxOn: '5m' },
    { type: 'relay', name: 'lamp' },
  ],
};
const filesOf = (body) => ({ 'logic.ts': `export default (node) => {\n${body}\n};` });
const consoleOf = (house) => {
  const printed = [];
  house.simulation.on('serial', ({ node, text }) => node === 2 && printed.push(text));
  return () => printed.join('');
};

onEveryEngine((start) => {
  test('a script reads, listens, times and switches, the gateway sees it, and an exception stops nothing', async () => {
    const house = await start(
      { nodes: [ROOM] },
      filesOf(`
        const fan = node.output('fan'), lamp = node.output('lamp');
        let presses = 0;
        node.sensor('damp').onValue((percent) => fan.set(percent !== null && percent > 70));
        node.input('button').onChange(() => {
          if (++presses === 1) throw new Error('first press');
          lamp.set(true);
          node.after(5000, () => lamp.set(false));
        });
        const stop = node.every(1000, () => { if (node.now() > 9000) stop(); throw new Error('tick'); });
        fan.onChange((level) => node.log('fan is ' + level));
        throw new Error('at the start');`),
    );
    const printed = consoleOf(house);
    const fanAt = (share) => {
      house.setAnalog('room', share);
      house.run(40 * SECOND);
      return [house.pin('room', 'fan'), house.shown('room', 'fan')];
    };
    expect([0.55, 0.65, NaN].map(fanAt)).toEqual([
      [0, 0],
      [1, 1],
      [0, 0],
    ]);
    expect(house.messages.filter(({ type, channel }) => type === 'event' && channel === 3)).toHaveLength(2);
    for (let press = 0; press < 3; press++) {
      house.act({ press: 'room', device: 'button' });
      house.run(10 * SECOND);
    }
    expect(house.switchings('room', 'lamp', 2 * MINUTE)).toEqual([
      [true, 10],
      [false, 15],
      [true, 20],
      [false, 25],
    ]);
    expect(house.history('room', 'lamp').map(({ value }) => value)).toEqual([0, 1, 0, 1, 0]);
    for (const text of ['at the start', 'first press', 'tick', 'fan is 1', 'fan is 0'])
      expect(printed()).toContain(text);
    expect(house.simulation.report().nodes[1].resets).toBe(0);
  });
});

test('maxOn holds against a script that keeps saying on', async () => {
  const house = await startLogicHouse(
    { nodes: [ROOM] },
    filesOf("node.every(1000, () => node.output('fan').set(true));"),
  );
  house.run(20 * MINUTE);
  expect(house.switchings('room', 'fan').map(([high]) => high)).toEqual([true, false]);
});

test.each([
  ["node.sensor('dump')", 'only: damp'],
  ["node.output('fan').set(7)", 'takes 0 to 1'],
  ["node.every('often', () => {})", 'needs milliseconds'],
])('names the mistake in %s', async (body, cause) => {
  const house = await startLogicHouse({ nodes: [ROOM] }, filesOf(body));
  const printed = consoleOf(house);
  house.run(MINUTE);
  expect(printed()).toContain(cause);
});

test('refuses a script that is missing, or on a board that reboots to sleep', () => {
  expect(refusal(() => networkWith({ nodes: [ROOM] }))).toContain('no TypeScript file "logic.ts"');
  const sleeper = { name: 'pond', role: 'battery', script: 'logic.ts' };
  expect(refusal(() => networkWith({ nodes: [sleeper] }, filesOf('')))).toContain('lose its variables');
});
