// Heavy loads, poor links and relays that sleep.
import { expect, test } from 'vitest';
import { QUERY } from '../../../firmware/update/messages.ts';
import { parseNetwork } from '../../../tools/network/load.ts';
import { startHouse } from '../../support/house.ts';
import { HOUR, MINUTE, SECOND } from '../../support/mesh.ts';

/** `roles` has a letter for each node after the coordinator. A link is its two ends, and its delivery if not 0.95. */
function start(roles, links, { reportEvery = '5m', extras = {}, seed = 1, protocol = 'psr', radio } = {}) {
  const nodes = [...roles].map((letter, index) => ({
    id: index + 2,
    role: letter === 'B' ? 'battery' : 'fixed',
    reportEvery,
    ...extras[index + 2],
  }));
  const simulation = {
    links: links.map(([one, other, delivery = 0.95]) => ({ between: [one, other], delivery })),
  };
  return startHouse(
    parseNetwork(
      JSON.stringify({ protocol, radio, nodes: [{ id: 1, role: 'coordinator' }, ...nodes], simulation }),
    ),
    { seed },
  );
}

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
/** Twenty nodes in four branches below node 3. */
const CROWD = range(4, 23).map((id) => [id < 8 ? 3 : id - 4, id]);

function finish(house, hours) {
  house.runUntil(hours * HOUR);
  house.simulation.stopCounting();
  house.run(20 * MINUTE);
  const report = house.simulation.report();
  expect(report.readings).toMatchObject({ delivered: report.readings.sent, duplicates: 0 });
  return report;
}

test.each([1, 2])(
  'a sleeping relay carries twenty nodes, and the gateway says what it costs (seed %i)',
  async (seed) => {
    const house = await start(`B${'F'.repeat(21)}`, [[1, 2], [2, 3], ...CROWD], { seed });
    const report = finish(house, 6);
    expect(report.dataFramesOverIdeal).toBeLessThan(1.5);
    // Listening all the time would take 60 mA.
    expect(report.nodes[1].averageMicroamps).toBeLessThan(6000);
    expect(house.view(2).needsMains).toMatch(/relays on its battery for .* lasts .* Put it on mains/);
    expect(house.view(3).needsMains).toBeNull();
  },
);

test.each([1, 2, 3])(
  'a crowd takes a poor powered link rather than a battery, and one node does not (seed %i)',
  async (seed) => {
    const ways = [
      [1, 2],
      [2, 3],
      [1, 3, 0.35],
    ];
    const crowd = finish(await start(`B${'F'.repeat(21)}`, [...ways, ...CROWD], { seed }), 3);
    expect(crowd.nodes[2].nextHop).toBe(1);
    expect(finish(await start('BF', ways, { seed }), 3).nodes[2].nextHop).toBe(2);
  },
);

test('an only link that works one time in 25 is never given up', async () => {
  finish(
    await start('FFFF', [
      [1, 2],
      [2, 3, 0.2],
      [3, 4],
      [4, 5],
    ]),
    12,
  );
});

test('children find a sleeping relay again at their next meeting after it has restarted', async () => {
  const house = await start(
    'BB',
    [
      [1, 2],
      [2, 3],
    ],
    { reportEvery: '10m' },
  );
  house.act({ at: '183m', powerOff: 2 });
  house.act({ at: '184m', powerOn: 2 });
  house.runUntil(184 * MINUTE + 22 * MINUTE);
  expect(house.view(3).values.adc.atMs).toBeGreaterThan(184 * MINUTE);
});

test('a node on mains leaves a silent relay after two of its windows', async () => {
  const house = await start('BF', [
    [1, 2],
    [2, 3],
  ]);
  house.act({ at: '1h', powerOff: 2 });
  house.runUntil(HOUR);
  expect(house.simulation.nextHop(3)).toBe(2);
  house.run(12 * MINUTE);
  expect(house.simulation.nextHop(3)).toBeNull();
});

test('twice the load still gets the peak through, from every node, and commands and events pass it', async () => {
  const line = range(1, 7).map((id) => [id, id + 1]);
  const extras = {
    5: {
      sensors: [{ type: 'adc' }, { type: 'contact', name: 'door', pin: 4 }],
      outputs: [{ type: 'relay', name: 'light', pin: 25 }],
    },
  };
  let slow = 0;
  async function measure(reportEvery) {
    const house = await start('FFFFFFF', line, { reportEvery, extras });
    house.runUntil(HOUR);
    house.messages.length = 0;
    for (let count = 0; count < 10; count++) {
      house.act({ command: 5, do: 'toggle', device: 'light' });
      house.act({ setInput: 5, device: 'door', level: count % 2 ? 'high' : 'low' });
      house.run(5 * SECOND);
      if (house.pin(5, 'light') === count % 2) slow++;
      house.run(25 * SECOND);
      expect(house.pin(5, 'light')).toBe(1 - (count % 2));
      expect(house.shown(5, 'door')).toBe(count % 2);
      house.run(150 * SECOND);
    }
    return range(2, 8).map(
      (id) => house.messages.filter(({ type, node }) => type === 'reading' && node === id).length,
    );
  }
  const [atPeak, atTwice] = [await measure('7s'), await measure('3500ms')];
  const sum = (counts) => counts.reduce((a, b) => a + b);
  expect(slow).toBeLessThanOrEqual(1);
  expect(sum(atTwice)).toBeGreaterThan(0.8 * sum(atPeak));
  const jainsIndex = sum(atTwice) ** 2 / (atTwice.length * sum(atTwice.map((count) => count ** 2)));
  expect(jainsIndex).toBeGreaterThan(0.95);
});

test.each([
  ['a duty cycle of 1 %', { region: 'EU868', frequency: 868.1 }, '1m', 60, 0.6],
  // The first relay is too busy to take more, and its own readings are not held to a share.
  ['a jammed nRF24L01+', { chip: 'nrf24l01' }, '2s', 10, 0.3],
])(
  'sources behind %s each get a share of twice its load, and commands arrive',
  async (_, radio, reportEvery, minutes, leastShare) => {
    const tree = [
      [1, 2],
      [2, 3],
      [2, 4],
      [3, 5],
      [3, 6],
      [4, 7],
      [7, 8],
      [7, 9],
      [2, 10],
      [10, 11],
      [11, 12],
    ];
    const extras = { 5: { outputs: [{ type: 'relay', name: 'light', pin: 25 }] } };
    const house = await start('F'.repeat(11), tree, { reportEvery, radio, extras });
    house.run(minutes * 2 * MINUTE);
    house.messages.length = 0;
    for (let count = 0; count < 10; count++) {
      house.act({ command: 5, do: 'toggle', device: 'light' });
      house.run(5 * SECOND);
      expect(house.pin(5, 'light')).toBe(1 - (count % 2));
      house.run((minutes * MINUTE) / 10);
    }
    const counts = range(2, 12).map(
      (id) => house.messages.filter(({ type, node }) => type === 'reading' && node === id).length,
    );
    const mean = counts.reduce((a, b) => a + b) / counts.length;
    expect(mean).toBeGreaterThan(20);
    expect(Math.min(...counts)).toBeGreaterThan(leastShare * mean);
    // An event is not sent again at every turn of a full outbox.
    expect(house.messages.filter(({ type }) => type === 'event').length).toBeLessThanOrEqual(20);
  },
);

test('a node sends again after its Storage was full, though a command came meanwhile', async () => {
  const house = await start('F', [[1, 2]], { reportEvery: '1m' });
  house.act({ at: '10m', storageFull: 2, for: '1h' });
  for (let minute = 11; minute < 70; minute++) house.act({ at: `${minute}m`, command: 2, do: 'ping' });
  house.runUntil(90 * MINUTE);
  expect(house.view(2).values.adc.atMs).toBeGreaterThan(85 * MINUTE);
});

test('a search catches a sleeping relay beside a busy node that cannot hear it', async () => {
  for (const seed of range(1, 6)) {
    const nodes = [
      { id: 1, role: 'coordinator' },
      { id: 2, role: 'fixed', reportEvery: '10s' },
      { id: 3, role: 'battery', reportEvery: '20m' },
      { id: 4, role: 'battery', reportEvery: '20m' },
    ];
    const links = [
      [1, 2],
      [1, 3],
      [3, 4],
    ].map((between) => ({ between, delivery: 1 }));
    const events = [
      { at: '0s', powerOff: 4 },
      { at: '1h', powerOn: 4 },
    ];
    const simulation = { links: [...links, { from: 2, to: 4, delivery: 1 }], events };
    const house = await startHouse(parseNetwork(JSON.stringify({ nodes, simulation })), { seed });
    house.runUntil(HOUR + 33 * MINUTE);
    expect(house.simulation.nextHop(4)).toBe(3);
  }
});

test('a packet that was refused is not taken for accepted when that answer is lost', async () => {
  const house = await start(
    'FFFF',
    [
      [1, 2],
      [2, 3, 0.6],
      [3, 4],
      [3, 5],
    ],
    { reportEvery: '20s' },
  );
  // With the host there, but no room at node 2, every refusal has its chance to be lost.
  house.act({ at: '20m', link: [1, 2], delivery: 0.12 });
  house.act({ at: '30m', link: [1, 2], delivery: 0.95 });
  const { readings } = finish(house, 1);
  expect(readings.deliveredByRouter).toBe(readings.delivered);
});

test('a manet node keeps its route when the coordinator is flashed on day 4', async () => {
  const house = await start(
    'FF',
    [
      [1, 2],
      [2, 3],
    ],
    { protocol: 'manet', reportEvery: '1h' },
  );
  house.act({ at: '4d', reflash: 1 });
  house.runUntil(96 * HOUR + 20 * MINUTE);
  for (let count = 0; count < 12; count++) {
    house.act({ command: 3, do: 'readNow' });
    house.run(5 * MINUTE);
    expect(house.simulation.nowMs - house.view(3).values.adc.atMs).toBeLessThan(6 * MINUTE);
  }
});

test('a command passes the messages of an update that are being repeated', async () => {
  const extras = { 2: { outputs: [{ type: 'relay', name: 'light', pin: 25 }] } };
  const links = [2, 3].map((id) => [1, id, 1]);
  const house = await start('FF', links, { extras });
  house.run(12 * MINUTE);
  house.act({ powerOff: 3 });
  house.simulation.host.sendUpdate(3, new Uint8Array([QUERY]));
  house.run(300);
  house.act({ command: 2, do: 'on', device: 'light' });
  house.run(700);
  expect(house.pin(2, 'light')).toBe(1);
});
