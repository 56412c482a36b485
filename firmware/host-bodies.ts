// The bodies on the serial channel. The first number says what the rest are. Times are the sender's.
import type { Bytes } from '../protocols/bytes.ts';
import { encodeCommand } from '../protocols/delivery/command.ts';
import type { Air } from './settings.ts';

export const bodyKindOf = (body: number[]): number => body[0];

/** To the host: a message as it came over the air. */
export const FROM_NODE = 0;

export function encodeFromNode(
  source: number,
  bornAtMs: number,
  lostBefore: number,
  message: Bytes,
): number[] {
  return [FROM_NODE, source, bornAtMs, lostBefore].concat(([] as number[]).slice.call(message));
}

export function decodeFromNode([, source, bornAtMs, lostBefore, ...message]: number[]): {
  source: number;
  bornAtMs: number;
  lostBefore: number;
  message: number[];
} {
  return { source, bornAtMs, lostBefore, message };
}

/** To the host: one attempt at a command has been made. Its id is 0 if it expired unsent. */
export const COMMAND_TAKEN = 1;

export function encodeCommandTaken(ticket: number, id: number, exchangeMs: number): number[] {
  return [COMMAND_TAKEN, ticket, id, exchangeMs];
}

export function decodeCommandTaken([, ticket, id, exchangeMs]: number[]): Record<
  'ticket' | 'id' | 'exchangeMs',
  number
> {
  return { ticket, id, exchangeMs };
}

/** From the host: a node's ledger row, as far as the host has taken its records. */
export const LEDGER_ROW = 2;
const ROW_NODE_AT = 1;
const ROW_WORDS_AT = 2;

export const encodeLedgerRow = (node: number, row: Uint16Array): number[] => [LEDGER_ROW, node, ...row];
export const rowNodeOf = (body: number[]): number => body[ROW_NODE_AT];
export const rowWordsOf = (body: number[]): number[] => body.slice(ROW_WORDS_AT);

/** From the host: the ledger is complete. */
export const READY = 3;

/** From the host: make one attempt at a command. */
export const SEND_COMMAND = 4;
const TICKET_AT = 1;
const NODE_AT = 2;
const OPERATION_AT = 3;
const CHANNEL_AT = 4;
const VALUE_AT = 5;
const GIVEN_AT = 6;
const LIFETIME_AT = 7;
const ID_AT = 8;

export type CommandOrder = Record<
  'node' | 'operation' | 'channel' | 'value' | 'givenAtMs' | 'lifetimeSeconds',
  number
>;

/** `id` is 0 until the coordinator has named the command. */
export function encodeSendCommand(ticket: number, order: CommandOrder, id: number): number[] {
  const { node, operation, channel, value, givenAtMs, lifetimeSeconds } = order;
  return [SEND_COMMAND, ticket, node, operation, channel, value, givenAtMs, lifetimeSeconds, id];
}

export const ticketOf = (body: number[]): number => body[TICKET_AT];
export const orderedNodeOf = (body: number[]): number => body[NODE_AT];
export const givenAtMsOf = (body: number[]): number => body[GIVEN_AT];
export const orderedLifetimeOf = (body: number[]): number => body[LIFETIME_AT];
export const orderedIdOf = (body: number[]): number => body[ID_AT];

/** The radio message that a SEND_COMMAND body asks for. */
export function orderedCommand(body: number[], id: number): Uint8Array {
  return encodeCommand(body[OPERATION_AT], id, body[CHANNEL_AT], body[VALUE_AT], body[LIFETIME_AT]);
}

/** To the host, each time that it starts: which program this is. Release 0.1.0 does not say. */
export const PROGRAM = 5;

/** `keyPrint` is the fingerprint of the network key. */
export function encodeProgram(program: number, takesScenes: boolean, keyPrint: number, air: Air): number[] {
  return [PROGRAM, program, takesScenes ? 1 : 0, keyPrint].concat(air);
}

export function decodeProgram([, program, takesScenes, keyPrint, ...air]: number[]): {
  program: number;
  takesScenes: boolean;
  keyPrint: number;
  air: Air;
} {
  return { program, takesScenes: !!takesScenes, keyPrint, air: air as Air };
}

/** From the host: send these levels together, unless the time has passed. It is answered as a command is. */
export const SEND_SCENE = 6;
const DEADLINE_AT = 2;
const ENTRIES_AT = 3;

export type SceneEntry = [node: number, shortTag: number, level: number];

export function encodeSendScene(ticket: number, deadlineMs: number, entries: SceneEntry[]): number[] {
  return [SEND_SCENE, ticket, deadlineMs, ...entries.flat()];
}

export const deadlineMsOf = (body: number[]): number => body[DEADLINE_AT];
export const sceneEntriesOf = (body: number[]): number[] => body.slice(ENTRIES_AT);

/** From the host: one attempt at a message for a node's updater. It is in Base64, as the line from the host is slow. */
export const SEND_UPDATE = 7;
const UPDATED_NODE_AT = 1;
const UPDATE_MESSAGE_AT = 2;

export const encodeSendUpdate = (node: number, base64: string): number[] => [
  SEND_UPDATE,
  node,
  base64 as never,
];
export const updatedNodeOf = (body: number[]): number => body[UPDATED_NODE_AT];
export const updateMessageOf = (body: number[]): string => body[UPDATE_MESSAGE_AT] as never;

/** To the host: a piece of an update has left. The host sends the next only then, so that no command waits behind many. */
export const PIECE_LEFT = 8;
