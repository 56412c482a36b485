import { describeMessage, describeResult, nameOf } from '../host-link/describe.ts';
import type { Gateway } from './gateway.ts';
import type { Log } from './log.ts';

export function logGateway(gateway: Gateway, log: Log): void {
  const { network } = gateway;
  let storageError: string | null = null;
  gateway.on('message', (message) =>
    log.news(
      describeMessage(message, network, (node) => gateway.runningEntities(node)),
      { ...message },
    ),
  );
  gateway.on('result', (node, command, result) =>
    log.news(describeResult(node, command, result, network), { type: 'result', node, command, ...result }),
  );
  const flashingReasons = new Map<number, string | null>();
  gateway.on('node', (node) => {
    const reason = gateway.node(node).needsFlashing;
    if (reason && reason !== flashingReasons.get(node))
      log.warn(`${nameOf(node, network)} needs flashing: ${reason}.`, {
        type: 'needsFlashing',
        node,
        reason,
      });
    flashingReasons.set(node, reason);
  });
  gateway.on('status', () => {
    const previous = storageError;
    ({ storageError } = gateway.status());
    if (storageError === previous) return;
    if (storageError)
      log.warn(`${storageError} Until then the nodes keep their readings.`, { type: 'storage' });
    else log.info('Readings are being stored again.', { type: 'storage' });
  });
}
