// Whether boards of any speed, and of different speeds, share a mesh. docs/internals/link-layer.md gives the method.
import Table from 'cli-table3';
import type { Chip } from '../hal/radios/index.ts';
import type { EngineName } from '../tools/sim/engine-names.ts';
import { simulate } from '../tools/sim/simulation.ts';
import { countLost, describeScene, house, pair, type Scene } from './speed-scenes.ts';

const CHIPS: Chip[] = ['sx1276', 'sx1262', 'nrf24l01'];
const LOOPS_MS = [1, 2, 4, 8, 32];
const ASSUMED_MS = 8;
const MOST_FRAMES = 1.5;
const PAIR_MINUTES = 60;
const HOUSE_MINUTES = 180;
const HOUSE_LOOPS_MS = [[1], [32], [1, 32], [32, 1], [2, 32, 8, 1]];

async function run(scene: Scene, engine: EngineName): Promise<{ frames: number; lost: number }> {
  const report = await simulate(describeScene(scene), { engine, durationMs: scene.minutes * 60_000 });
  return { frames: report.frames.total, lost: countLost(report) };
}

/** A cell for each list of speeds: its frames over those at the assumed speed, and what it lost. */
async function compare(
  sceneAt: (loopsMs: number[]) => Scene,
  speeds: number[][],
  engine: EngineName,
): Promise<string[]> {
  const assumed = await run(sceneAt([ASSUMED_MS, ASSUMED_MS]), engine);
  const cells: string[] = [];
  for (const loopsMs of speeds) {
    const { frames, lost } = await run(sceneAt(loopsMs), engine);
    const ratio = frames / assumed.frames;
    cells.push(`${ratio.toFixed(2)}${ratio > MOST_FRAMES ? ' (over)' : ''}${lost ? `, ${lost} lost` : ''}`);
  }
  return cells;
}

const style = { head: [], compact: true };
const pairs = new Table({ head: ['Radio', 'Node', 'Hub', ...LOOPS_MS.map((ms) => `Node ${ms} ms`)], style });
for (const chip of CHIPS)
  for (const role of ['fixed', 'battery']) {
    const speeds = LOOPS_MS.flatMap((hubMs) => LOOPS_MS.map((nodeMs) => [hubMs, nodeMs]));
    const cells = await compare((loopsMs) => pair(chip, role, loopsMs, PAIR_MINUTES), speeds, 'bundle');
    for (const hubMs of LOOPS_MS)
      pairs.push([chip, role, `${hubMs} ms`, ...cells.splice(0, LOOPS_MS.length)]);
  }
console.log(
  `${pairs.toString()}\nBundle engine. Frames over those at ${ASSUMED_MS} ms: at most ${MOST_FRAMES}.`,
);

const houses = new Table({
  head: ['Radio', 'Protocol', ...HOUSE_LOOPS_MS.map((ms) => `${ms.join('/')} ms`)],
  style,
});
for (const chip of ['sx1276', 'nrf24l01'] as const)
  for (const protocol of ['psr', 'flood', 'manet', 'shr'] as const) {
    const sceneAt = (loopsMs: number[]): Scene => house(chip, protocol, loopsMs, HOUSE_MINUTES);
    houses.push([chip, protocol, ...(await compare(sceneAt, HOUSE_LOOPS_MS, 'mock'))]);
  }
console.log(`${houses.toString()}\nMock engine. Nine nodes, which take the speeds in turn.`);
