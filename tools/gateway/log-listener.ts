import { describeMessage, describeResult, nameOf } from '../host-link/describe.ts';
import { describeStep } from './calendar.ts';
import type { Gateway, GatewayStatus } from './gateway.ts';
import type { Log } from './log.ts';
import { followUpdates } from './updates/news.ts';
import type { UpdateService } from './updates/service.ts';

export function logGateway(gateway: Gateway, log: Log): void {
  gateway.on('message', (message) => {
    if (message.type === 'errorPiece') return;
    log[message.type === 'error' ? 'warn' : 'news'](
      describeMessage(message, gateway.network, (node) => gateway.runningEntities(node)),
      { ...message },
    );
  });
  gateway.on('result', (node, command, result) =>
    log.news(describeResult(node, command, result, gateway.network), {
      type: 'result',
      node,
      command,
      ...result,
    }),
  );
  for (const [type, need] of [
    ['needsFlashing', 'needs flashing'],
    ['needsMains', 'needs mains'],
  ] as const) {
    const reasons = new Map<number, string | null>();
    gateway.on('node', (node) => {
      const reason = gateway.node(node)[type];
      const mayUseRadio = type === 'needsFlashing' && !gateway.isReleased(node);
      const cure = mayUseRadio ? ' Try "hearthmesh update", which needs no cable.' : '';
      if (reason && reason !== reasons.get(node))
        log.warn(`${nameOf(node, gateway.network)} ${need}: ${reason}.${cure}`, { type, node, reason });
      reasons.set(node, reason);
    });
  }
  gateway.on('clock', (stepMs, isCorrected) => {
    const past = isCorrected
      ? 'Those stored by the wrong clock have been corrected.'
      : 'Those already stored stay.';
    log.warn(`Dates follow the system clock, ${describeStep(stepMs)}. ${past}`, { type: 'clock', stepMs });
  });
  logStatus(gateway, log);
}

export function logUpdates(updates: UpdateService, log: Log): void {
  followUpdates(updates, ({ about, text, isBad }) => {
    const fields = { type: 'update', node: about?.node, stage: about?.stage, failure: about?.failure };
    log[isBad ? 'warn' : 'info'](about ? `${about.name} (${about.node}) ${text}.` : text, fields);
  });
}

function logStatus(gateway: Gateway, log: Log): void {
  let before: Partial<GatewayStatus> = {};
  const review = (): void => {
    const status = gateway.status();
    const { storageError, storageWarning, brokerError, clockWarning } = status;
    if (storageError && storageError !== before.storageError)
      log.warn(`${storageError} Until then the nodes keep their readings.`, { type: 'storage' });
    if (!storageError && before.storageError)
      log.info('Readings are being stored again.', { type: 'storage' });
    if (storageWarning && !before.storageWarning) log.warn(storageWarning, { type: 'storage' });
    // An access list refuses a hundred topics at once.
    if (brokerError && !before.brokerError) log.warn(brokerError, { type: 'broker' });
    if (clockWarning && !before.clockWarning) log.warn(clockWarning, { type: 'clock' });
    if (!status.coordinatorConnected && before.coordinatorConnected)
      log.warn('The coordinator no longer answers.', { type: 'coordinator' });
    before = status;
  };
  gateway.on('status', review);
  review();
}
