import { COMMAND, isRecord, kindOf, RECEIPT, RESULT } from '../protocols/delivery/messages.ts';
import type { MessageHandler } from '../protocols/router.ts';
import { runCoordinator } from './coordinator.ts';
import { runDevices } from './end-node.ts';
import type { Node } from './firmware.ts';

/** Its records wait only for the host, and it has the ledger to find room for. */
export const COORDINATORS_RECORDS = 32;
const HOST_POLL_MS = 250;

/** A coordinator with sensors or outputs. It is its own end node, and what it sends itself stays off the air. */
export function runEquippedCoordinator(node: Node): MessageHandler {
  const clock = node.hal.clock;
  const id = node.settings.id;
  const sendByRadio = node.router.send;

  const onMessage: MessageHandler = (source, message, bornAtMs) => {
    const kind = kindOf(message);
    const isForDevices = kind === COMMAND || kind === RECEIPT;
    // A result may be for a binding of its own, or for the host.
    if (isForDevices || kind === RESULT) toDevices(source, message, bornAtMs);
    if (!isForDevices) toHost(source, message, bornAtMs);
  };

  function deliver(message: Uint8Array, bornAtMs: number, onLeft?: () => void): void {
    if (isRecord(message) && !node.canHandOver!())
      clock.after(HOST_POLL_MS, () => deliver(message, bornAtMs, onLeft));
    else
      try {
        onMessage(id, message, bornAtMs);
      } finally {
        if (onLeft) onLeft();
      }
  }

  node.router.send = (destination, message, bornAtMs, onLeft) => {
    if (destination !== id) return sendByRadio(destination, message, bornAtMs, onLeft);
    const copy = new Uint8Array(message);
    clock.after(0, () => deliver(copy, bornAtMs, onLeft));
    return true;
  };
  const toHost = runCoordinator(node);
  const toDevices = runDevices(node, COORDINATORS_RECORDS);
  return onMessage;
}
