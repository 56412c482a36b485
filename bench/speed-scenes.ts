// Networks whose boards differ in speed. docs/internals/link-layer.md gives the method.
import { type BoardName, DEFAULT_BOARDS } from '../hal/boards/index.ts';
import type { Chip } from '../hal/radios/index.ts';
import type { Protocol } from '../protocols/index.ts';
import { parseNetwork } from '../tools/network/load.ts';
import type { Network } from '../tools/network/model.ts';
import type { Report } from '../tools/sim/report.ts';

/** No profile has a C3 with an SX1262. An S3 idles as a C3 does. */
const NODE_BOARDS: Record<Chip, BoardName> = {
  sx1276: 'esp32c3-rfm95',
  sx1262: 'heltec-v3',
  nrf24l01: 'esp32c3-nrf24',
};
const FIRST_COMMAND_MINUTE = 10;
const COMMAND_GAP_MINUTES = 7;

export interface Scene {
  chip: Chip;
  protocol?: Protocol;
  /** From node 1, the hub, on. */
  roles: string[];
  loopsMs: number[];
  links: number[][];
  delivery: number;
  minutes: number;
  /** The nodes that are sent commands. */
  commanded: number[];
}

export function describeScene(scene: Scene): Network {
  const { chip, protocol, roles, loopsMs, delivery, minutes } = scene;
  const events: object[] = [];
  for (let minute = FIRST_COMMAND_MINUTE; minute < minutes; minute += COMMAND_GAP_MINUTES)
    for (const id of scene.commanded)
      events.push({ at: `${60 * minute + 20 * id}s`, command: id, do: 'ping', lifetime: '15m' });
  return parseNetwork(
    JSON.stringify({
      protocol,
      radio: chip === 'nrf24l01' ? { chip } : { chip, region: 'EU868' },
      boards: loopsMs.map((referenceLoop, index) => ({
        name: `board-${index + 1}`,
        like: (index ? NODE_BOARDS : DEFAULT_BOARDS)[chip],
        referenceLoop,
      })),
      nodes: roles.map((role, index) => ({
        id: index + 1,
        role,
        board: `board-${index + 1}`,
        reportEvery: index ? '2m' : undefined,
      })),
      simulation: { links: scene.links.map((between) => ({ between, delivery })), events },
    }),
  );
}

/** One node beside the hub, on a perfect link, so that every repeat is a fault of timing. */
export function pair(chip: Chip, role: string, loopsMs: number[], minutes: number): Scene {
  return {
    chip,
    roles: ['coordinator', role],
    loopsMs,
    links: [[1, 2]],
    delivery: 1,
    minutes,
    commanded: [2],
  };
}

/** Three powered nodes in a row behind the hub, two sleeping leaves, and a sleeping relay with two children. */
export function house(chip: Chip, protocol: Protocol, loopsMs: number[], minutes: number): Scene {
  const parents = [1, 2, 3, 1, 2, 3, 7, 7];
  const roles = ['coordinator', 'fixed', 'fixed', 'fixed', ...Array<string>(5).fill('battery')];
  return {
    chip,
    protocol,
    roles,
    loopsMs: roles.map((_, index) => loopsMs[index % loopsMs.length]),
    links: parents.map((parent, index) => [parent, index + 2]),
    delivery: 0.95,
    minutes,
    commanded: [4, 6, 8],
  };
}

/** Readings and commands that did not arrive. */
export function countLost({ readings, commands }: Report): number {
  return readings.sent - readings.delivered + commands.sent - commands.applied;
}
