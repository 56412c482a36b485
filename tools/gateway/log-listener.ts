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
  for (const [type, need] of [
    ['needsFlashing', 'needs flashing'],
    ['needsMains', 'needs mains'],
  ] as const) {
    const reasons = new Map<number, string | null>();
    gateway.on('node', (node) => {
      const reason = gateway.node(node)[type];
      if (reason && reason !== reasons.get(node))
        log.warn(`${nameOf(node, network)} ${need}: ${reason}.`, { type, node, reason });
      reasons.set(node, reason);
    });
  }
  gateway.on('status', () => {
    const previous = storageError;
    ({ storageError } = gateway.status());
    if (storageError === previous) return;
    if (storageError)
      log.warn(`${storageError} Until then the nodes keep their readings.`, { type: 'storage' });
    else log.info('Readings are being stored again.', { type: 'storage' });
  });
}
