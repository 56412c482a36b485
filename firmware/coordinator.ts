import { type Bytes, remove } from '../protocols/bytes.ts';
import {
  admit,
  CLOSED,
  createLedger,
  DUPLICATE,
  gapAt,
  hasGap,
  receiptFor,
  refusalOf,
} from '../protocols/delivery/ledger.ts';
import { isRecord } from '../protocols/delivery/messages.ts';
import { paceReceipts } from '../protocols/delivery/receipt-pace.ts';
import {
  hasMoreBehind,
  NOTE_PART,
  partOf,
  RECORD_HEADER_BYTES,
  wantsReceipt,
} from '../protocols/delivery/record.ts';
import type { MessageHandler } from '../protocols/router.ts';
import type { Node } from './firmware.ts';
import { startHealthReports } from './health.ts';
import {
  bodyKindOf,
  deadlineMsOf,
  encodeCommandTaken,
  encodeFromNode,
  encodeProgram,
  givenAtMsOf,
  LEDGER_ROW,
  orderedCommand,
  orderedIdOf,
  orderedLifetimeOf,
  orderedNodeOf,
  PIECE_LEFT,
  READY,
  rowNodeOf,
  rowWordsOf,
  sceneEntriesOf,
  SEND_SCENE,
  SEND_UPDATE,
  ticketOf,
  updatedNodeOf,
  updateMessageOf,
} from './host-bodies.ts';
import { type ChannelLine, createChannel } from './serial-channel.ts';
import { decodeLine, encodeLine } from './serial-line.ts';
import { PIECE } from './update/messages.ts';

/** Past this, nodes' messages are left with the nodes. A result that is dropped is asked for again. */
export const MAX_HELD_FOR_HOST = 12;
const FRESH_MS = 10000;

/**
 * Hands each record to the host once, and tells a node that it is safe only when the host has taken it.
 * After a reboot the host gives the ledger back: only it knows what it has stored.
 */
export function runCoordinator(node: Node): MessageHandler {
  const hal = node.hal;
  const clock = hal.clock;
  const settings = node.settings;
  const rowOf = createLedger(settings.capacity);
  const idsInRouter: number[] = [];
  const isWorthSending = paceReceipts(clock);
  let hasLedger = false;

  const channel = createChannel({
    clock,
    session: node.link.nextCounter(),
    write: (line) => hal.serial.writeLine(encodeLine(hal.system.checksum, line)),
    onPeer: () =>
      channel.send(
        encodeProgram(
          settings.program,
          !!node.router.sendScene,
          hal.cipher.fingerprint(settings.key),
          settings.air!,
        ),
      ),
    onBody(body, offsetMs) {
      if (bodyKindOf(body) === READY) hasLedger = true;
      else if (bodyKindOf(body) === SEND_UPDATE)
        sendUpdate(updatedNodeOf(body), hal.system.fromBase64(updateMessageOf(body)));
      else if (bodyKindOf(body) === LEDGER_ROW) {
        const row = !hasLedger && rowOf(rowNodeOf(body));
        if (row) row.set(rowWordsOf(body));
      } else {
        const id =
          bodyKindOf(body) === SEND_SCENE
            ? sendScene(body, deadlineMsOf(body) + offsetMs)
            : attempt(body, givenAtMsOf(body) + offsetMs);
        channel.send(encodeCommandTaken(ticketOf(body), id, node.link.exchangeMs()));
      }
    },
  });

  /** Made inside `attempt`, the callback would keep the body and the message alive while the packet waits. */
  const forgetOnLeaving = (id: number) => (): void => remove(idsInRouter, id);

  /** Sends a command once and returns its id. The host keeps it, and asks for each repeat under that id. */
  function attempt(body: number[], bornAtMs: number): number {
    if (clock.now() >= bornAtMs + orderedLifetimeOf(body) * 1000) return orderedIdOf(body);
    const id = orderedIdOf(body) || node.link.nextCounter();
    if (
      !idsInRouter.includes(id) &&
      node.router.send(orderedNodeOf(body), orderedCommand(body, id), bornAtMs, forgetOnLeaving(id))
    )
      idsInRouter.push(id);
    return id;
  }

  function sendScene(body: number[], deadlineMs: number): number {
    if (clock.now() >= deadlineMs || !node.router.sendScene) return 0;
    const id = node.link.nextCounter();
    node.router.sendScene(id, sceneEntriesOf(body));
    return id;
  }

  function sendUpdate(to: number, message: Uint8Array): void {
    if (to === settings.id) node.onUpdate(message);
    else if (message[0] !== PIECE) node.router.send(to, message, clock.now());
    else if (node.link.hasAirtimeToSpare(true))
      node.router.send(to, message, clock.now(), () => channel.send([PIECE_LEFT]));
  }

  function handOver(
    source: number,
    message: Bytes,
    bornAtMs: number,
    lost: number,
    onTaken?: () => void,
  ): void {
    channel.send(encodeFromNode(source, bornAtMs, lost, message), onTaken);
  }

  function onRecord(source: number, record: Uint8Array, bornAtMs: number): void {
    const row = rowOf(source);
    if (!row) throw new Error('no room for node ' + source + ': flash the coordinator again');
    const lost = admit(row, record);
    // A node that asks about a note, asks again or has only just asked may be staying awake for the answer.
    const isChasing =
      wantsReceipt(record) &&
      (partOf(record) === NOTE_PART || clock.now() - bornAtMs < FRESH_MS || lost === DUPLICATE);
    const isDue =
      !hasMoreBehind(record) &&
      (wantsReceipt(record) || hasGap(row)) &&
      (isWorthSending(source, gapAt(row), bornAtMs) || isChasing);
    const receipt = lost === CLOSED ? refusalOf(row, record) : isDue && receiptFor(row);
    const sendReceipt = receipt ? () => node.router.send(source, receipt, clock.now()) : undefined;
    if (lost >= 0) handOver(source, record, bornAtMs, lost, sendReceipt);
    else if (sendReceipt && !channel.queue.length) sendReceipt();
  }

  function onMessage(source: number, message: Bytes, bornAtMs: number): void {
    if (channel.queue.length >= MAX_HELD_FOR_HOST) node.counters.drops++;
    else if (!isRecord(message)) handOver(source, message, bornAtMs, 0);
    else if (hasLedger && message.length >= RECORD_HEADER_BYTES)
      onRecord(source, message as Uint8Array, bornAtMs);
  }

  hal.serial.onLine((text) => {
    const line = decodeLine(hal.system.checksum, text);
    if (Array.isArray(line)) channel.receive(line as ChannelLine);
  });
  startHealthReports(node, (message) => onMessage(settings.id, new Uint8Array(message), clock.now()));
  node.memory.save();
  node.canHandOver = () => hasLedger && !channel.queue.length;
  return onMessage;
}
