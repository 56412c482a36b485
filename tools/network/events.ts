// `simulation.events`: what is done to a simulated network, and when.
import { z } from 'zod';
import { HIGHEST_VALUE, type NodeCommand, PLAIN_COMMANDS } from '../../firmware/commands/manifest.ts';
import { RADIO_FAULTS, type RadioFault } from '../../hal/mock/virtual-board.ts';
import type { RadioLink } from './model.ts';
import {
  duration,
  expected,
  label,
  namesOf,
  nodeReference,
  oneOf,
  plainNumber,
  quantity,
  section,
  share,
  whole,
} from './text/values.ts';

/** docs/reference/simulator.md says what each does. */
export type Action =
  | { kind: 'powerOff' | 'powerOn' | 'hang' | 'replace' | 'reflash'; node: number }
  | { kind: 'deaf'; node: number; fault: RadioFault }
  | { kind: 'radioMissing' | 'tornWrite' | 'storageFull'; node: number; forMs: number }
  | { kind: 'interference'; nodes: number[]; forMs: number; rssiDbm: number }
  | { kind: 'foreignNetwork' | 'replay'; nodes: number[]; forMs: number; everyMs: number }
  | { kind: 'partition'; nodes: number[]; forMs: number }
  | { kind: 'link'; links: RadioLink[] }
  | { kind: 'hostOff' | 'hostOn' }
  | { kind: 'update'; nodes: number[] }
  | { kind: 'revoke'; node: number }
  | { kind: 'press'; node: number; pin: number; forMs: number }
  | { kind: 'pulses'; node: number; pin: number; count: number; everyMs: number }
  | { kind: 'setInput'; node: number; pin: number; high: boolean }
  /** `level` is the chip model's. */
  | { kind: 'setSensor'; node: number; device: string; level: number | 'failed' | 'free' }
  | { kind: 'command'; node: number; command: NodeCommand; lifetimeSeconds: number };

export type SimulationEvent = Action & { atMs: number };

const HOUR_MS = 3_600_000;
const LONGEST_MS = 3650 * 24 * HOUR_MS;
/** How long a virtual button is held when someone asks for a press. */
export const PRESS_MS = 200;
export const OUTPUT_VALUES = { on: 1, off: 0, toggle: 'toggle' } as const;

const node = nodeReference.optional();
export const nodeList = z
  .preprocess(
    (input) => (typeof input === 'string' || typeof input === 'number' ? [input] : input),
    z.array(nodeReference, expected('a list of nodes, such as [2, 3], or all')).min(1),
  )
  .optional();

export const ACTIONS = {
  powerOff: node.describe('The node that loses power. RAM is lost, Storage is kept.'),
  powerOn: node.describe('The node that gets power back.'),
  hang: node.describe('The node whose processor stops.'),
  replace: node.describe('The node that gets a new board.'),
  reflash: node.describe('The node that is flashed again.'),
  update: nodeList.describe('The nodes that the host updates by radio.'),
  revoke: node.describe('The node that the host shuts out.'),
  deaf: node.describe('The node whose radio fails until its chip is reset.'),
  radioMissing: node.describe('The node whose radio chip does not answer.'),
  tornWrite: node.describe('The node that loses power during its next Storage write.'),
  storageFull: node.describe('The node whose Storage writes throw.'),
  interference: nodeList.describe('The nodes that hear noise.'),
  foreignNetwork: nodeList.describe('The nodes that hear frames under another key.'),
  replay: nodeList.describe('The nodes that hear replayed and altered frames.'),
  partition: nodeList.describe('The nodes that are cut off from the rest.'),
  link: nodeList.describe('The two nodes whose link changes.'),
  host: oneOf(['off', 'on']).optional().describe("Pulls the coordinator's serial cable, or puts it back."),
  press: node.describe('The node whose button is pressed.'),
  pulses: node.describe('The node whose input gets pulses, each low for half of "every".'),
  setInput: node.describe('The node whose input pin is held at a level.'),
  setSensor: node.describe('The node whose sensor is held at a value.'),
  command: node.describe('The node that the host sends a command to.'),
};

export const DETAILS = {
  for: duration(1, LONGEST_MS).optional().describe('How long it lasts.'),
  fault: oneOf(RADIO_FAULTS).optional().describe('How a deaf radio fails.'),
  rssi: quantity(-160, 0, 'dBm').optional().describe('The received signal of a link or of interference.'),
  delivery: share.optional().describe("The link's share of frames that arrive."),
  direction: oneOf(['both', 'forward']).optional().describe('Forward is from the first node to the second.'),
  every: duration(1, 24 * HOUR_MS)
    .optional()
    .describe('The time between pulses, the mean time between frames, or a new interval.'),
  device: label.optional().describe('The name of a device, or for setSensor such as air.humidity.'),
  count: whole(1, 10_000_000).optional().describe('How many pulses.'),
  value: whole(0, HIGHEST_VALUE).optional().describe('The level that "do: set" asks for.'),
  level: oneOf(['high', 'low']).optional().describe('The level of the pin.'),
  to: z
    .union(
      [plainNumber(-1e9, 1e9), oneOf(['failed', 'free'])],
      expected("a number in the value's unit, failed or free"),
    )
    .optional()
    .describe('What a sensor is to show. With free it follows its daily wave again.'),
  do: oneOf([...namesOf(OUTPUT_VALUES), 'set', ...PLAIN_COMMANDS, 'setInterval'])
    .optional()
    .describe('What a command asks for.'),
  lifetime: duration(1000, 9 * HOUR_MS)
    .optional()
    .describe('When a command expires.'),
};

export const eventSchema = section({
  at: duration(0, LONGEST_MS).describe('The time from the start of the run.'),
  ...ACTIONS,
  ...DETAILS,
});

export type EventEntry = z.output<typeof eventSchema>;
