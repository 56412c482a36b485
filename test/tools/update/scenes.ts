import { onTestFinished } from 'vitest';
import { afterEdit, lineOf } from '../../../bench/update-scenes.ts';
import { MINUTE } from '../../support/mesh.ts';

// Few kinds of node, as each takes seconds to build.
export const RELAY = 'role: fixed, sensors: []';
export const LAMP =
  'role: fixed, sensors: [{ type: pulse, name: meter, pin: D4 }], outputs: [{ type: relay, name: lamp, pin: D32 }]';
export const SLEEPER = 'role: battery, sensors: [], reportEvery: 5m';

/** Two descriptions of a line: what the boards run, and what differs in the file. */
export async function startLine(before, edit = {}, { settleMs = 2 * MINUTE, ...options } = {}) {
  const simulation = await afterEdit(lineOf(before), lineOf({ ...before, ...edit }), options);
  onTestFinished(() => simulation.close());
  simulation.runUntil(settleMs);
  return simulation;
}

export const stagesOf = ({ nodes }) => nodes.map(({ stage }) => stage).join(' ');
export const runFor = (simulation, ms) => simulation.runUntil(simulation.nowMs + ms);

/** The simulation's own images, with one node's changed. */
export function imagesWith(simulation, id, change) {
  const images = simulation.workshop.images();
  return images.set(id, { ...images.get(id), ...change(images.get(id)) });
}

export const withComment = ({ program }) => ({ program: `/* new */${program}` });
