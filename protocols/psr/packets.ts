import { HEALTH, kindOf, RECEIPT } from '../delivery/messages.ts';
import { NOTE_PART } from '../delivery/record.ts';
import { AGE_BYTES } from '../link/age.ts';

// Every payload starts with MSG_TYPE: three bits for an advert, two for a packet. NODE_ID is the frame's sender.
export const TYPE_MASK = 0xe0;
export const PACKET_TYPE_MASK = 0xc0;

// Adverts: the first byte, then, only with a live route: round, metric (2), wanted id, and the relays
// between the sender and the coordinator. Acknowledgements carry one too.
export const MSG_INIT_BRDCST = 0x00;
export const MSG_SPL_BROADCAST = 0x20;
export const SPL_BRDCST_REPLY = 0x10;
/** In an acknowledgement: the packet was not taken, for lack of room. */
export const QUEUE_FULL = 0x08;
/** In an acknowledgement to a sleeping node: stay awake, a packet follows. */
export const MAIL_WAITS = 0x04;
/** In an acknowledgement: its sender understands batches. */
export const TAKES_BATCHES = 0x10;
/** An acknowledgement of a batch that ends here, as the advert is much as it was in the last. */
export const AS_BEFORE = 0x20;
/** An acknowledgement of a batch ends in a further byte. Its square, in GAP_UNIT_MS, is the least time between a source's readings. */
export const HAS_GAP = 0x40;
export const GAP_UNIT_MS = 25;
export const PRIORITY_MASK = 0x03;
export const ROUND_AT = 1;
export const METRIC_AT = 2;
export const WANTED_AT = 4;
/** In place of a wanted id: a battery on this path carries many nodes. */
export const CROWDED_BATTERY = 255;
export const PATH_AT = 5;
/** In the metric's first byte: the advert ends in the time to its sender's next window (2) and its period (2). */
export const SCHEDULED = 0x80;
export const UNTIL_WINDOW_AT = 0;
export const PERIOD_AT = 2;
export const SCHEDULE_BYTES = 4;
export const SCHEDULE_STEP_MS = 10;

// A metric is the weakest supply on the path above 12 bits of cost, in eighths of a transmission.
export const WEAKEST_SHIFT = 12;
export const MAX_COST = 0xfff;
export const COST_PER_TRANSMISSION = 8;
/** As a weakest supply: some link on the path is not usable, which ranks below any battery. */
export const POOR_PATH = 4;

// Packets: the first byte with the hops made, SOURCE, DEST, the message, and its age.
// A reading's message holds SENSOR_VAL and BATTERY_VAL.
export const MSG_SENSOR_VAL = 0x40;
/** Tells the coordinator that DEST could not be reached from SOURCE. */
export const MSG_UNREACHABLE = 0x80;
export const MSG_DOWNWARD = 0xc0;
/** Set for one hop. On the way up, the sender sleeps; on the way down, more mail follows. */
export const SLEEPY = 0x20;
export const HOPS_MASK = 0x1f;
export const SOURCE_AT = 1;
export const DEST_AT = 2;
export const MESSAGE_AT = 3;

// A batch is packets for the coordinator, one after another. Each has the type of MSG_UNREACHABLE, which by itself
// has no message, and in place of DEST the length of its message.
export const LARGEST_BATCH = 6;
export const LENGTH_MASK = 0x1f;
/** Beside the first length: this batch has been sent before, without an answer. */
export const IS_REPEAT = 0x80;
/** Beside the first length: answer with the whole advert. */
export const WANTS_ADVERT = 0x40;
/** Beside the first length: its sender holds more. */
export const HOLDS_MORE = 0x20;

/** The longest path that an advert has room for. */
export const MAX_ROUTE_HOPS = 16;
/** Leaves a packet room for detours while routes change. */
export const HOP_LIMIT = 24;

/** A node's own packet for another soon tries a different way: someone is waiting for a light. */
export const HASTY_ATTEMPTS = 2;

export const isAdvert = (payload: Uint8Array): boolean => payload[0] < MSG_SENSOR_VAL;
export const goesDown = (payload: Uint8Array): boolean => payload[0] >= MSG_DOWNWARD;

// A notice is a packet that is called out to whoever hears it, or a scene: the command's id (5) and its entries.
export const isScene = (notice: Uint8Array): boolean => notice[0] < MSG_SENSOR_VAL;
export const SCENE_ID_BYTES = 5;
/** A node, the low byte of an output's tag, and its level. */
export const SCENE_ENTRY_BYTES = 3;

export const typeOf = (packet: Uint8Array): number => packet[0] & PACKET_TYPE_MASK;

export const isBatch = (aged: Uint8Array): boolean =>
  typeOf(aged) === MSG_UNREACHABLE && aged.length > MESSAGE_AT + AGE_BYTES;

/** Readings and health reports can wait. Anything else passes them. */
export function isRoutine(packet: Uint8Array): boolean {
  const first = packet[MESSAGE_AT];
  return (
    packet.length > MESSAGE_AT &&
    (first < RECEIPT ? (first & NOTE_PART) !== NOTE_PART : kindOf([first]) === HEALTH)
  );
}
