// What a relay's handlers cost on the real interpreter, in reference loops. docs/reference/performance.md gives the method.
import Table from 'cli-table3';
import { REFERENCE_LOOPS } from '../hal/mock/work-costs.ts';
import { ACK, BROADCAST, KIND_MASK, PAYLOAD, TO } from '../protocols/link/frame.ts';
import { parseNetwork } from '../tools/network/load.ts';
import { RouterWorkMeter } from '../tools/sim/board/router-work.ts';
import { fifoFrames, READ_FIFO, record, type RecordedHandler, WRITE_FIFO } from './board-recording.ts';
import { replay } from './board-replay.ts';
import { interpreterOrExit, median, REFERENCE_LOOP } from './interpreter.ts';

const RELAY = 2;
const DURATION_MS = 40 * 60_000;
const REPLAYS = 5;
/** Handlers closer together than this belong to one exchange. */
const QUIET_MS = 1500;

// Node 3 reports through the relay, which overhears node 4.
const NETWORK = `
name: relay
protocol: psr
radio: { chip: sx1276, region: EU868, frequency: 869.525, spreadingFactor: 7 }
nodes:
  - { id: 1, role: coordinator }
  - { id: 2, role: fixed, reportEvery: 1h }
  - { id: 3, role: fixed, reportEvery: 1m }
  - { id: 4, role: fixed, reportEvery: 3m }
simulation:
  links:
    - { between: [1, 2], delivery: 1 }
    - { between: [2, 3], delivery: 1 }
    - { between: [1, 4], delivery: 1 }
    - { between: [2, 4], delivery: 1 }
`;

/**
 * The reference loop is a function with `b` and `i` local, which is the quickest way to run it and so the strictest
 * yardstick. It is kept where the firmware is kept, and timed after every handler. Where Storage is not mapped
 * into memory, the interpreter opens a file for every few characters, as no board does: both then run from RAM.
 */
const METER = `
var loop, bytes = new Uint8Array(32), isMapped;
var chooseCode = function (stored) {
  isMapped = E.getSizeOf(stored) === 1 && !!E.getAddressOf(stored, true);
  return isMapped ? stored : codeInRam;
};
var beforeBoot = function () {
  var text = '${REFERENCE_LOOP}';
  flash.write('loop', text);
  loop = eval(isMapped ? flash.read('loop') : text);
};
var time = function (handler, a, b, now) {
  var start = now();
  handler(a, b);
  return now() - start;
};
var nothing = function () {};
var measure = function (handler, a, b) {
  return [time(handler, a, b, realTime), time(loop, bytes, 0, realTime), time(nothing, 0, 0, realTime), +isMapped];
};
`;

interface Cost {
  atMs: number;
  label: string;
  loops: number;
  simulatedLoops: number;
}

function describeFrame(frame: number[]): string {
  const kind = frame[0] & KIND_MASK;
  return kind === ACK ? 'ack' : kind === PAYLOAD && frame[TO] !== BROADCAST ? 'packet' : 'other frame';
}

function labelOf(handler: RecordedHandler): string {
  const steps = [
    ...fifoFrames(handler, READ_FIFO).map(
      (frame) => `${[RELAY, BROADCAST].includes(frame[TO]) ? 'receive' : 'overhear'} ${describeFrame(frame)}`,
    ),
    ...fifoFrames(handler, WRITE_FIFO).map((frame) => `send ${describeFrame(frame)}`),
  ];
  return [Number(handler.event[0]) < 0 ? 'interrupt' : 'timer', ...steps].join(', ');
}

function simulatedLoops(handler: RecordedHandler): number {
  let loops = REFERENCE_LOOPS.event;
  const meter = new RouterWorkMeter((work) => (loops += REFERENCE_LOOPS[work]));
  for (const call of handler.calls) {
    const [read, written] = [READ_FIFO, WRITE_FIFO].map(
      (access) => fifoFrames({ ...handler, calls: [call] }, access)[0],
    );
    const work = read ? 'readFrame' : written ? 'writeFrame' : call.name === 'chargeCipher' && 'cipherCall';
    if (!work) continue;
    if (read) meter.noteReceived(new Uint8Array(read));
    meter.before(work);
    loops += REFERENCE_LOOPS[work];
  }
  meter.endHandler();
  return loops;
}

/** The runs of handlers that start with `firstLabel` and take the most common course. */
function usualExchanges(costs: Cost[], firstLabel: string): Cost[][] {
  const byCourse = new Map<string, Cost[][]>();
  for (let start = 0, end = 1; start < costs.length; start = end++) {
    while (end < costs.length && costs[end].atMs - costs[end - 1].atMs < QUIET_MS) end++;
    const exchange = costs.slice(start, end);
    const course = exchange.map(({ label }) => label).join(';');
    if (course.startsWith(firstLabel)) byCourse.set(course, [...(byCourse.get(course) ?? []), exchange]);
  }
  const [usual] = [...byCourse.values()].sort((first, second) => second.length - first.length);
  if (!usual) throw new Error(`No exchange began with "${firstLabel}"`);
  return usual;
}

function printExchange(title: string, exchanges: Cost[][]): void {
  const table = new Table({
    head: [`${title} (median of ${exchanges.length})`, 'measured', 'simulated'],
    style: { head: [], border: [], compact: true },
  });
  let [total, simulatedTotal] = [0, 0];
  exchanges[0].forEach(({ label, simulatedLoops }, step) => {
    const loops = median(exchanges.map((exchange) => exchange[step].loops));
    table.push([label, loops.toFixed(2), simulatedLoops.toFixed(2)]);
    total += loops;
    simulatedTotal += simulatedLoops;
  });
  table.push(['total', total.toFixed(2), simulatedTotal.toFixed(2)]);
  console.log(table.toString());
}

interpreterOrExit();
const [recording] = await record(parseNetwork(NETWORK), RELAY, (simulation) =>
  simulation.runUntil(DURATION_MS),
);
const handlers = recording.handlers.slice(1);
const runs = Array.from({ length: REPLAYS }, () => replay(recording, METER));
// Other work on the machine only ever adds time.
const least = (index: number, column: number): number => Math.min(...runs.map((run) => run[index][column]));
const timingSeconds = median(handlers.map((_, index) => least(index, 2)));
const loopSeconds = median(handlers.map((_, index) => least(index, 1))) - timingSeconds;
const costs = handlers.map((handler, index) => ({
  atMs: handler.atMs,
  label: labelOf(handler),
  loops: (least(index, 0) - timingSeconds) / loopSeconds,
  simulatedLoops: simulatedLoops(handler),
}));

const source = runs[0][0][3] ? 'memory-mapped Storage' : 'RAM, as this build cannot map its Storage';
console.log(
  `Code runs from ${source}. A reference loop takes ${Math.round(loopSeconds * 1e6)} microseconds.`,
);
printExchange('Forwarding a reading', usualExchanges(costs, 'interrupt, receive packet'));
printExchange('Overhearing an exchange', usualExchanges(costs, 'interrupt, overhear packet'));
