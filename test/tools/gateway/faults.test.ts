// GATEWAY_FAULTS=50 runs the long form, and GATEWAY_SEED picks other faults.
import { once } from 'node:events';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Store } from '../../../tools/gateway/database/store.ts';
import { loadNetwork } from '../../../tools/network/load.ts';
import { runPaced } from '../../../tools/sim/pacing.ts';
import { createRandomStream } from '../../../tools/sim/random-stream.ts';
import { Simulation } from '../../../tools/sim/simulation.ts';
import { describeWithMosquitto, listenTo, startMosquitto } from '../../support/mosquitto.ts';
import { hearthmesh, startUp } from '../../support/up.ts';
import { describeOverCable, plugIn } from '../../support/virtual-console-cable.ts';
import { scratchFolder } from '../network/helpers.ts';

const FAULTS = Number(process.env.GATEWAY_FAULTS ?? 5);
const DAY_MS = 86_400_000;
const NETWORK = `
name: home
radio: { chip: nrf24l01 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 2s }
  - { id: 3, role: fixed, reportEvery: 2s, sensors: [{ type: pulse, name: meter }] }
simulation:
  links: [{ between: [1, 2], delivery: 0.95 }, { between: [2, 3], delivery: 0.95 }]`;

/** The coordinator's UART, taken from the simulation's own host. It unwraps packets as the console would. */
function uartOf(simulation) {
  let input = '';
  simulation.apply({ kind: 'hostOff' });
  return {
    onData(listener) {
      const pass = ({ node, text }) => node === 1 && listener(text);
      simulation.on('serial', pass);
      return () => simulation.off('serial', pass);
    },
    write(text) {
      input += text;
      for (let match; (match = /\{"message":"([\w+/=]*)"\}/.exec(input));) {
        input = input.slice(match.index + match[0].length);
        simulation.board(1).sendLine(atob(match[1]));
      }
    },
  };
}

/** The members of `items` that `others` has no match for, each match being used once. */
function unmatched(items, others) {
  const left = [...others];
  return items.filter((item) => !left.includes(item) || !left.splice(left.indexOf(item), 1));
}

/** By record id. */
function suppliesIn(dataDir) {
  const store = new Store(dataDir);
  store.open('read');
  try {
    const sql =
      "SELECT record, node, value, at_ms FROM readings JOIN series ON id = series WHERE key = 'supply'";
    return store
      .all(sql)
      .map(({ record, node, value, at_ms: atMs }) => ({ record, atMs, text: `${node} ${value}` }));
  } finally {
    store.close();
  }
}

async function survivesFaults() {
  const folder = scratchFolder();
  const [file, port] = [join(folder, 'home.yaml'), join(folder, 'tty')];
  writeFileSync(file, NETWORK);
  const broker = await startMosquitto();
  const heard = await listenTo(broker.url);
  const simulation = await Simulation.create(loadNetwork(file));
  const taken = [];
  simulation.on('reading', ({ node, supplyMillivolts }) => taken.push(`${node} ${supplyMillivolts / 1000}`));
  const uart = uartOf(simulation);
  let cable = await plugIn(uart, port);
  const words = [file, '--port', port, '--mqtt', broker.url, '--http-port', '0', '--log', 'json'];
  const [dataDir, clockFile, startMs] = [`${file}.data`, join(folder, 'clock'), Date.now()];
  const setClockError = (ms) => {
    writeFileSync(`${clockFile}~`, `${ms}`);
    renameSync(`${clockFile}~`, clockFile);
  };
  setClockError(0);
  const start = () => startUp(words, { env: { CLOCK_ERROR_FILE: clockFile } });
  let up = await start();
  /** What was stored between a backup and its restoring. */
  const discarded = [];
  const meterPin = simulation.network.nodes[2].devices[0].pin;
  let isHigh = false;
  const pulses = setInterval(() => simulation.board(3).gpio.drive(meterPin, (isHigh = !isHigh)), 150);
  onTestFinished(() => clearInterval(pulses));
  const pacing = new AbortController();
  onTestFinished(() => pacing.abort());
  void runPaced(simulation, 1, pacing.signal);
  await vi.waitUntil(() => up.log.includes('"type":"reading"'));

  const random = createRandomStream(Number(process.env.GATEWAY_SEED ?? 1), 'faults');
  const faults = {
    async kill() {
      // Half of them as a record arrives, between its storing and its acknowledgement.
      if (random() < 0.5) await Promise.race([once(up.child.stdout, 'data'), sleep(3000)]);
      up.child.kill('SIGKILL');
      expect(await up.gone).toEqual([null, 'SIGKILL']);
      up = await start();
    },
    async clock() {
      const errorMs = [3 * 365 * DAY_MS, -2 * DAY_MS, -startMs][Math.floor(random() * 3)];
      // In the long form, half last long enough to be followed, so that rows are misdated and corrected twice.
      const isFollowed = FAULTS > 5 && random() < 0.5 && errorMs !== -startMs;
      const steps = () => up.log.match(/"stepMs"/g)?.length ?? 0;
      for (const ms of [errorMs, 0]) {
        const before = steps();
        setClockError(ms);
        await (isFollowed ? vi.waitUntil(() => steps() > before) : sleep(2000));
      }
    },
    async restore() {
      const backup = join(folder, 'backup');
      expect(hearthmesh('backup', file, backup).status).toBe(0);
      await sleep(3000 + 3000 * random());
      up.child.kill('SIGTERM');
      await up.gone;
      const restored = new Set(suppliesIn(join(backup, 'home.yaml.data')).map(({ record }) => record));
      discarded.push(...suppliesIn(dataDir).filter(({ record }) => !restored.has(record)));
      rmSync(dataDir, { recursive: true });
      renameSync(join(backup, 'home.yaml.data'), dataDir);
      up = await start();
    },
    async broker() {
      await broker.stop();
      await sleep(1500 * random());
      await broker.start();
    },
    async unplug() {
      await cable.pull();
      // A coordinator that draws its power from the cable.
      const losesPower = random() < 0.5;
      if (losesPower) simulation.apply({ kind: 'powerOff', node: 1 });
      await sleep(1500 * random());
      if (losesPower) simulation.apply({ kind: 'powerOn', node: 1 });
      cable = await plugIn(uart, port);
    },
  };
  const names = Object.keys(faults);
  const done = [];
  for (let count = 0; count < FAULTS; count++) {
    done.push(names[count] ?? names[Math.floor(random() * names.length)]);
    await faults[done.at(-1)]();
    await sleep((FAULTS > 5 ? 5000 : 1500) * random());
  }

  const textsOf = (rows) => rows.map(({ text }) => text);
  // Between two readings, once the backlog is through, none is missing.
  await vi.waitFor(
    () => {
      expect(unmatched(taken, textsOf([...suppliesIn(dataDir), ...discarded]))).toEqual([]);
      pacing.abort();
    },
    { interval: 200 },
  );
  const stored = suppliesIn(dataDir);
  expect(unmatched(textsOf(stored), taken)).toEqual([]);
  expect(stored.filter(({ atMs }) => atMs < startMs - 10_000 || atMs > Date.now())).toEqual([]);
  const published = () =>
    heard.messages
      .filter(({ topic }) => topic.endsWith('/reading'))
      .map(({ topic, text }) => ({ node: /node-(\d)/.exec(topic)[1], ...JSON.parse(text) }))
      .filter(({ values }) => 'supply' in values)
      .map(({ id, node, values }) => `${id}: ${node} ${values.supply}`);
  const withId = ({ record, text }) => `${record}: ${text}`;
  await vi.waitFor(() => expect(unmatched(stored.map(withId), published())).toEqual([]));
  const known = [...stored, ...discarded];
  expect(new Set(known.map(({ record }) => record)).size).toBe(known.length);
  expect(unmatched([...new Set(published())], known.map(withId))).toEqual([]);
  const totals = heard.json('hearthmesh/home/node-3').flatMap(({ meter }) => meter ?? []);
  expect(totals).toEqual(totals.toSorted((a, b) => a - b));
  expect(totals.at(-1)).toBeGreaterThan(10);
  const exported = parse(hearthmesh('export', file, '--key', 'supply').stdout, { columns: true });
  expect(exported.map((row) => `${row.node_id} ${row.value}`).sort()).toEqual(textsOf(stored).sort());
  expect(heard.texts('hearthmesh/home/bridge/state')).toContain('offline');

  up.child.kill('SIGTERM');
  expect(await up.gone).toEqual([0, null]);
  for (const line of up.log.trim().split('\n')) expect(JSON.parse(line)).toMatchObject({ v: 1 });
  const tally = names.map((name) => `${done.filter((each) => each === name).length} ${name}`).join(', ');
  if (FAULTS > 5)
    console.log(
      `${tally}: ${taken.length} readings (${new Set(taken).size} distinct), ${stored.length} stored and ${discarded.length} discarded with a folder, published ${published().length} times`,
    );
}

describeOverCable('a gateway on a serial port', () =>
  describeWithMosquitto('with Mosquitto', () =>
    test(
      `stores each reading once, and publishes it, through ${FAULTS} faults`,
      survivesFaults,
      600_000 + FAULTS * 30_000,
    ),
  ),
);
