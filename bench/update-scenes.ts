// Networks whose boards run what an earlier file built, for the benchmark and the tests of updates.
import type { BuiltBoards } from '../tools/build/built-boards.ts';
import { buildCodeFiles } from '../tools/build/code-files.ts';
import { nodeFiles } from '../tools/build/node-files.ts';
import { parseNetwork } from '../tools/network/load.ts';
import type { Network } from '../tools/network/model.ts';
import { withSupplyProbes } from '../tools/sim/board/analog.ts';
import { Simulation, type SimulationOptions } from '../tools/sim/simulation.ts';
import type { Images } from '../tools/update/plan.ts';
import type { UpdateOrder, UpdateStatus } from '../tools/update/status.ts';

const KEYS = { key: new Uint8Array(16).fill(7), secret: new Uint8Array(32).fill(9) };
const FLASHED_AT_MS = Date.UTC(2026, 11);

export async function boardsBuiltFrom(described: Network): Promise<BuiltBoards> {
  const network = withSupplyProbes(described);
  const codeFiles = await buildCodeFiles(network);
  const filesById = new Map<number, Record<string, string>>();
  for (const node of network.nodes) {
    const code = codeFiles(node);
    filesById.set(node.id, nodeFiles(network, node, KEYS, code, FLASHED_AT_MS));
  }
  return { ...KEYS, filesById };
}

/** The gateway has the second file, and the boards the first. */
export async function afterEdit(
  before: Network,
  after: Network,
  options: SimulationOptions = {},
): Promise<Simulation> {
  return Simulation.create(after, { boards: await boardsBuiltFrom(before), ...options });
}

/** Runs until the update has ended or is held up, but for no longer than `limitMs`. */
export function runUpdate(
  simulation: Simulation,
  order: UpdateOrder,
  limitMs: number,
  images: Images = simulation.workshop.images(),
): UpdateStatus & { tookMs: number } {
  simulation.updates.start(order, images);
  return awaitUpdate(simulation, limitMs);
}

export function awaitUpdate(simulation: Simulation, limitMs: number): UpdateStatus & { tookMs: number } {
  const startMs = simulation.nowMs;
  let status = simulation.updates.status()!;
  const follow = (changed: UpdateStatus): void => void (status = changed);
  simulation.updates.on('change', follow);
  while (status.isRunning && simulation.nowMs < startMs + limitMs)
    simulation.runUntil(simulation.nowMs + 500);
  simulation.updates.off('change', follow);
  return { ...status, tookMs: simulation.nowMs - startMs };
}

export interface LineOptions {
  protocol?: string;
  radio?: string;
  /** What each node after the coordinator has, besides its id, as in a flow mapping. */
  nodes: string[];
  coordinator?: string;
  delivery?: number;
}

/** Each node hears only the one before it and the one after it. */
export function lineOf({
  protocol = 'psr',
  radio = 'chip: sx1276, region: EU868',
  ...line
}: LineOptions): Network {
  const { nodes, coordinator = 'role: coordinator', delivery = 0.95 } = line;
  return parseNetwork(`
name: line
protocol: ${protocol}
radio: { ${radio} }
nodes:
${[coordinator, ...nodes].map((node, index) => `  - { id: ${index + 1}, ${node} }`).join('\n')}
simulation:
  links:
${nodes.map((_, index) => `    - { between: [${index + 1}, ${index + 2}], delivery: ${delivery} }`).join('\n')}
`);
}

/** The network's images, each with a change to its program. Without `hasBase` the host has lost what the boards run. */
export function changedPrograms(simulation: Simulation, hasBase: boolean): Images {
  const { archive } = simulation.workshop;
  const recall = archive.recall.bind(archive);
  if (!hasBase)
    archive.recall = (file, mark): string | undefined =>
      file === 'updater' ? recall(file, mark) : undefined;
  const images = [...simulation.workshop.images()];
  return new Map(images.map(([id, image]) => [id, image && { ...image, program: `0;${image.program}` }]));
}
