// Packs levels that are given together into the few frames that carry them.
import { MOST_SCENE_ENTRIES } from '../../protocols/delivery/command.ts';

/** Fewer go sooner one by one. */
const LEAST_LEVELS = 3;

/** Each list is one node's. It stays in one scene, as a node takes one command under each id. */
export function packScenes<Level>(levelsByNode: Level[][]): Level[][] {
  const runs = levelsByNode
    .map((levels) => levels.slice(0, MOST_SCENE_ENTRIES))
    .filter((run) => run.length > 0);
  if (runs.flat().length < LEAST_LEVELS) return [];
  const scenes: Level[][] = [];
  for (const run of runs) {
    const withRoom = scenes.find((scene) => scene.length + run.length <= MOST_SCENE_ENTRIES);
    if (withRoom) withRoom.push(...run);
    else scenes.push(run);
  }
  return scenes;
}
