import { randomBytes } from 'node:crypto';
import type { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';
import type { Log } from '../log.ts';
import type { UpdateService } from '../updates/service.ts';
import { publishAvailability } from './availability-publisher.ts';
import { listenForCommands } from './command-listener.ts';
import { BrokerConnection, type BrokerSettings } from './connection.ts';
import { announceToHomeAssistant } from './home-assistant.ts';
import { Predecessor } from './predecessor.ts';
import { publishReadings } from './reading-publisher.ts';
import { StatePublisher } from './state-publisher.ts';
import { bridgeTopic } from './topics.ts';
import { UpdateEntities } from './update-entity.ts';

/** The same at each start, so that the broker ends a dead session, and its will, before the new one begins. */
function clientIdOf(gateway: Gateway): string {
  const { settings } = gateway.store;
  const stored = settings.get('clientId') as string | undefined;
  const clientId = stored ?? `hearthmesh${randomBytes(6).toString('hex')}`;
  if (!stored) gateway.tryWrite(() => settings.put('clientId', clientId));
  return clientId;
}

export interface BridgeOptions {
  discoveryPrefix?: string;
  /** Gives each node an `update` entity. */
  updates?: UpdateService;
  /** The bridge of a virtual gateway has stopped, as another gateway has the network's name. */
  onConflict?: (error: UserError) => void;
}

/** Joins a running gateway to a broker, which need not be up yet. Stop it before the gateway. */
export function startBridge(
  gateway: Gateway,
  broker: BrokerSettings,
  log: Log,
  {
    discoveryPrefix = 'homeassistant',
    updates,
    onConflict = ({ message }) => log.warn(message),
  }: BridgeOptions = {},
): { stop(): Promise<void> } {
  const connection = new BrokerConnection(broker, bridgeTopic(gateway.network), log);
  connection.on('connect', () => gateway.setConnected('broker', true));
  connection.on('close', () => gateway.setConnected('broker', false));
  connection.on('refusal', (message) => gateway.setBrokerError(message));
  const predecessor = new Predecessor(gateway, connection, onConflict);
  const updateEntities = updates && new UpdateEntities(gateway, updates, connection);
  listenForCommands(gateway, connection, log, updateEntities);
  announceToHomeAssistant(gateway, connection, discoveryPrefix, updates !== undefined);
  updateEntities?.start();
  publishAvailability(gateway, connection);
  new StatePublisher(gateway, connection, (node, key) => predecessor.isTotalInDoubt(node, key)).start();
  publishReadings(gateway, connection);
  connection.start(clientIdOf(gateway), () => predecessor.read());
  return connection;
}
