import type { GatewayStatus } from '../gateway/gateway.ts';

export const NO_COORDINATOR = 'The coordinator is not connected.';
const NO_BROKER = 'The MQTT broker is not connected. Readings are held for it.';

/** What is wrong with the gateway itself, worst first. */
export function warningsOf(status: GatewayStatus): string[] {
  return [
    status.storageError,
    status.coordinatorConnected ? null : NO_COORDINATOR,
    status.brokerError ?? (status.brokerConnected ? null : NO_BROKER),
    status.storageWarning,
    status.clockWarning,
  ].filter((warning) => typeof warning === 'string');
}
