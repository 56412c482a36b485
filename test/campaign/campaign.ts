import { Simulation } from '../../tools/sim/simulation.ts';
import { HOUR } from '../support/mesh.ts';
import { checkCommands, checkNonces, checkReadings } from './checks.ts';
import { COUNTED_MS, END_MS, randomScenario } from './scenario.ts';

export const createFigures = () => ({
  nodes: 0,
  readingsOwed: 0,
  worstTimestampMs: 0,
  commands: {},
  nonces: 0,
  injectedFrames: 0,
});

/** Runs one seed's network and keeps all that the checks need. */
export async function observe(seed, engine = 'mock', sleep = false) {
  const network = randomScenario(seed, sleep);
  const simulation = await Simulation.create(network, { seed, engine });
  const records = [];
  const arrivals = [];
  simulation.on('record', (record) => records.push(record));
  simulation.host.on(
    'message',
    (message) => message.type === 'reading' && arrivals.push({ ...message, arrivedAtMs: simulation.nowMs }),
  );
  try {
    simulation.runUntil(END_MS);
    // A node that has spent its budget for listening may take a day to find its sleeping relay again.
    // A command for a node behind several sleeping relays lives for hours.
    const isOwed = () =>
      [checkReadings, checkCommands].some(
        (check) => check({ network, records, arrivals, countedMs: COUNTED_MS }, createFigures()).length > 0,
      );
    while (sleep && simulation.nowMs < END_MS + 24 * HOUR && isOwed())
      simulation.runUntil(simulation.nowMs + HOUR);
    return { network, records, arrivals, countedMs: COUNTED_MS, report: simulation.report() };
  } finally {
    simulation.close();
  }
}

/** Adds to `figures`, and returns the failures. */
export function judge(run, figures = createFigures()) {
  figures.nodes += run.network.nodes.length;
  figures.injectedFrames += run.report.injectedFrames;
  const { duplicates } = run.report.readings;
  return [
    ...[checkReadings, checkCommands, checkNonces].flatMap((check) => check(run, figures)),
    // This count includes the repeats that the host held back.
    ...(duplicates ? [`twice: the coordinator handed over ${duplicates} records again`] : []),
  ];
}
