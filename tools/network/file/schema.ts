import { z } from 'zod';
import { FAMILY_KEYS, RADIOS } from '../../../hal/radios/index.ts';
import { PROTOCOL_NODE_KEYS } from '../../../protocols/index.ts';
import { CHEMISTRIES } from '../battery.ts';
import { eventSchema } from '../events.ts';
import { WALL_LOSS_DB } from '../path-loss.ts';
import { REGIONS } from '../regions.ts';
import {
  duration,
  expected,
  flag,
  label,
  namesOf,
  nodeReference,
  oneOf,
  partName,
  quantity,
  section,
  share,
  whole,
} from '../text/values.ts';
import { bindingsSchema } from './bindings.ts';
import { boardsSchema } from './boards.ts';
import { outputsSchema, sensorsSchema } from './device-schema.ts';
import { protocolSchema } from './protocol.ts';
import { movesSchema, pointSchema } from './moves.ts';

export const NETWORK_FILE_VERSION = 1;
/** Top-level keys that only hold anchors, as Docker Compose and ESPHome write them. */
export const ANCHOR_HOLDER = /^([xX]-|\.)/;

const MAX_NODE_ID = 254;
const MAX_WALLS = 1000;
const DAY_MS = 86_400_000;

const floor = whole(-10, 200);
const lossDb = quantity(0, 200, 'dB');

const radio = section({
  chip: partName(RADIOS)
    .optional()
    .describe(
      "The radio chip of every node that names no board. The default is the first board's, or sx1276.",
    ),
  region: oneOf(namesOf(REGIONS), { '2.4': '2.4GHz', '2.4 GHz': '2.4GHz' })
    .optional()
    .describe('Whose rules set frequency, power and duty cycle. The default is EU868, or 2.4GHz.'),
  frequency: quantity(100, 2600, 'MHz', { ghz: 1e3, khz: 1e-3, hz: 1e-6 })
    .optional()
    .describe("The channel's centre in MHz. The default is the region's."),
  ...FAMILY_KEYS,
  power: whole(-30, 30, { unit: 'dBm' })
    .optional()
    .describe("Transmit power in dBm. The default is the region's."),
});

const node = section({
  id: whole(1, MAX_NODE_ID).describe("The node's address, unique in the network."),
  name: label.optional().describe('Unique in the network. The default is node-<id>.'),
  role: oneOf(['coordinator', 'fixed', 'user', 'battery']).describe(
    'How it is powered, and so how readily it relays.',
  ),
  board: label.optional().describe("The default is the network's board."),
  reportEvery: duration(1000, DAY_MS).default(300_000).describe('The time between readings.'),
  batteryCapacity: whole(10, 1_000_000, { unit: 'mAh' })
    .optional()
    .describe('In mAh, for estimates of battery life. The default is 2500, or 220 for a CR2032.'),
  chemistry: oneOf(namesOf(CHEMISTRIES))
    .optional()
    .describe("Turns the battery's voltage into its charge. The default is li-ion, or cr2032 on a Puck.js."),
  batteryCalibration: quantity(0.5, 2)
    .default(1)
    .describe('The supply voltage on a meter, divided by what the node reports.'),
  sleep: flag
    .optional()
    .describe('Whether it sleeps between readings. Battery nodes do by default, under psr.'),
  silenceLimit: duration(1000, 365 * DAY_MS)
    .optional()
    .describe(
      'After this long without a word it is shown as offline. The default is three intervals, or 25h if only its input wakes it.',
    ),
  ...PROTOCOL_NODE_KEYS,
  sensors: sensorsSchema
    .optional()
    .describe(
      'The default is one adc sensor, and none on the coordinator. The supply voltage is always reported.',
    ),
  outputs: outputsSchema.optional().describe('What commands and bindings can switch.'),
  script: z
    .string(expected('the path of a TypeScript file'))
    .optional()
    .describe('Logic of your own that runs on the node, relative to this file.'),
  position: pointSchema.optional().describe('[x, y] in metres, from which links are worked out.'),
  floor: floor.default(0).describe('0 is the ground floor.'),
});

export const linkSchema = section({
  between: z
    .tuple([nodeReference, nodeReference], expected('two nodes, such as [1, 2]'))
    .optional()
    .describe('Two nodes, for both directions.'),
  from: nodeReference.optional().describe('The sender, for one direction.'),
  to: nodeReference.optional().describe('The receiver, for one direction.'),
  delivery: share.describe('The share of frames that arrive when nothing collides.'),
  rssi: quantity(-160, 0, 'dBm')
    .optional()
    .describe('The received signal. The default follows from delivery.'),
});

const wall = section({
  from: pointSchema.describe('One end, [x, y] in metres.'),
  to: pointSchema.describe('The other end.'),
  floor: floor.optional().describe('The default is every floor.'),
  material: oneOf(namesOf(WALL_LOSS_DB)).default('brick').describe("Sets the wall's loss."),
  loss: lossDb.optional().describe("In dB, in place of the material's."),
});

const building = section({
  exponent: quantity(1.5, 6).default(3).describe('How fast a signal fades with distance: 2 is free space.'),
  floorHeight: quantity(1, 20, 'm').default(2.8).describe('In metres.'),
  floorLoss: lossDb.default(15).describe('In dB, for each floor crossed.'),
  extraLoss: lossDb.default(0).describe('In dB, on every link: poor antennas, enclosures, noise.'),
  walls: z
    .array(wall, expected(`a list of at most ${MAX_WALLS} walls`))
    .max(MAX_WALLS)
    .default([])
    .describe('Straight walls, as seen from above.'),
});

const simulation = section({
  links: z
    .union([z.string(), z.array(linkSchema)], expected('a list of links or the path of a CSV file'))
    .optional()
    .describe('A list, or the path of a CSV file relative to this one. A later entry wins.'),
  building: building.prefault({}).describe('What stands between nodes that have positions.'),
  events: z
    .array(eventSchema, expected('a list, such as [{ at: 2h, powerOff: 2 }]'))
    .default([])
    .describe('Faults, inputs and commands.'),
  moves: movesSchema.default([]).describe('Nodes that are carried about.'),
  fading: section({
    sigma: quantity(0, 30, 'dB').describe('The standard deviation, in dB.'),
    over: duration(1000, 365 * DAY_MS)
      .default(1_800_000)
      .describe('About how long a change lasts.'),
  })
    .optional()
    .describe("Each link's loss wanders."),
  bursts: duration(1, DAY_MS)
    .optional()
    .describe('Frames that follow each other within about this time tend to be lost together.'),
  detection: section({
    missed: quantity(0, 1).default(0.03).describe('The share of busy channels taken for clear.'),
    spurious: quantity(0, 0.9).default(0.01).describe('The share of clear channels taken for busy.'),
  })
    .prefault({})
    .describe("How often a LoRa radio's channel detection errs."),
  referenceLoop: quantity(0, 1000, 'ms')
    .default(8)
    .describe("The interpreter's time for one reference loop, in ms."),
});

export const networkSchema = section({
  version: whole(1, NETWORK_FILE_VERSION).optional().describe("The version of this file's format."),
  name: label.optional().describe("The default is the file's name."),
  protocol: protocolSchema
    .default('psr')
    .describe('The routing protocol, or the TypeScript file of a router of your own.'),
  board: label
    .optional()
    .describe("The board of every node that names none. The default follows from the radio's chip."),
  boards: boardsSchema.default([]).describe('Boards of your own.'),
  radio: radio.prefault({}).describe('The same on every node.'),
  nodes: z
    .array(node, expected(`a list of 1 to ${MAX_NODE_ID} nodes, such as [{ id: 1, role: coordinator }]`))
    .min(1)
    .max(MAX_NODE_ID)
    .describe('One entry for each board.'),
  bindings: bindingsSchema.default([]).describe('Inputs that switch outputs, with or without the host.'),
  simulation: simulation.prefault({}).describe('The world that check, sim and virtual boards assume.'),
});

/** A network file whose every value is well formed, before the values are checked against each other. */
export type NetworkFile = z.output<typeof networkSchema>;
export type LinkEntry = z.output<typeof linkSchema>;
