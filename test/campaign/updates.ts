// Updates every node of a campaign's network, again and again, while its faults go on and the host restarts.
import { createRandomStream, seededBytes } from '../../tools/sim/random-stream.ts';
import { Simulation } from '../../tools/sim/simulation.ts';
import { HOUR, MINUTE } from '../support/mesh.ts';
import { answersPing, isImage, restartUpdates, storedImage } from '../support/updates.ts';
import { checkNonces, checkReadings } from './checks.ts';
import { COUNTED_MS, END_MS, FIRST_EVENT_MS, LAST_EVENT_MS, randomScenario } from './scenario.ts';

const NEW_CODE_BYTES = 3000;
const STEP_MS = 10_000;
const HOST_RESTARTS_EVERY_MS = 40 * MINUTE;

export const createUpdateFigures = () => ({
  orders: 0,
  hostRestarts: 0,
  updated: 0,
  notUpdated: {},
  nonces: 0,
  readingsOwed: 0,
  worstTimestampMs: 0,
});

/** Every other generation changes the program, and each the settings. */
function generation(flashed, seed, number) {
  const noise = (index) => Buffer.from(seededBytes(seed, `${number >> 1}/${index}`)).toString('hex');
  const comment = Array.from({ length: NEW_CODE_BYTES / 64 }, (_, index) => noise(index)).join('');
  const change = ({ program, settings, ...rest }) => ({
    ...rest,
    program: `/*${comment}*/${program}`,
    settings: settings + ' '.repeat(number + 1),
  });
  return new Map([...flashed].map(([id, image]) => [id, change(image)]));
}

export async function judgeUpdates(seed, engine, figures = createUpdateFigures()) {
  const network = randomScenario(seed, true);
  const ids = network.nodes.map(({ id }) => id);
  const simulation = await Simulation.create(network, { seed, engine });
  const random = createRandomStream(seed, 'host restarts');
  const [records, arrivals] = [[], []];
  simulation.on('record', (record) => record.type !== 'serial' && records.push(record));
  simulation.host.on(
    'message',
    (message) => message.type === 'reading' && arrivals.push({ ...message, arrivedAtMs: simulation.nowMs }),
  );
  const generations = [simulation.workshop.images()];
  const counted = new Set();

  function count() {
    for (const { node, stage, text } of simulation.updates.status()?.nodes ?? []) {
      const name = `${generations.length}/${node}`;
      if (counted.has(name) || (stage !== 'updated' && stage !== 'failed')) continue;
      counted.add(name);
      if (stage === 'updated') figures.updated++;
      else figures.notUpdated[text] = (figures.notUpdated[text] ?? 0) + 1;
    }
  }

  function step() {
    simulation.runUntil(simulation.nowMs + STEP_MS);
    count();
    if (!simulation.host.running || simulation.nowMs > LAST_EVENT_MS) return;
    if (!simulation.updates.status()?.isRunning) {
      generations.push(generation(generations[0], seed, generations.length - 1));
      simulation.updates.start({ nodes: ids }, generations.at(-1));
      figures.orders++;
    } else if (random() < STEP_MS / HOST_RESTARTS_EVERY_MS) {
      restartUpdates(simulation, generations.at(-1));
      figures.hostRestarts++;
    }
  }

  try {
    simulation.runUntil(FIRST_EVENT_MS);
    const run = { network, records, arrivals, countedMs: COUNTED_MS };
    const isOwed = () =>
      simulation.updates.status().isRunning || checkReadings(run, createUpdateFigures()).length > 0;
    while (simulation.nowMs < END_MS) step();
    // A node that has spent its budget for listening may take a day to find its sleeping relay again.
    while (simulation.nowMs < END_MS + 24 * HOUR && isOwed())
      for (let ms = 0; ms < HOUR; ms += STEP_MS) step();
    const { nodes, isRunning } = simulation.updates.status();
    const isWhole = (id) =>
      generations.some((images) => isImage(storedImage(simulation, id), images.get(id)));
    return [
      ...(isRunning ? [`unfinished: ${nodes.map(({ node, text }) => `${node} ${text}`).join(', ')}`] : []),
      ...ids.filter((id) => !isWhole(id)).map((id) => `mixed: node ${id} is on neither program`),
      ...ids
        .slice(1)
        .flatMap((id) => (answersPing(simulation, id, 12 * HOUR) ? [] : `unreachable: node ${id}`)),
      ...[checkReadings, checkNonces].flatMap((check) => check(run, figures)),
    ];
  } finally {
    simulation.close();
  }
}
