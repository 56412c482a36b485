// What runs beside the gateway, whatever its coordinator: the broker, the bridge and the dashboard.
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { Gateway } from '../../gateway/gateway.ts';
import { startBridge } from '../../gateway/mqtt/bridge.ts';
import { type BrokerSettings, parseBrokerUrl } from '../../gateway/mqtt/connection.ts';
import type { Network } from '../../network/model.ts';
import type { Simulation } from '../../sim/simulation.ts';
import { UserError } from '../../user-error.ts';
import { serveDashboard } from './dashboard.ts';
import { DEFAULT_MQTT_PORT } from './options.ts';
import { defaultPort } from './ports.ts';
import { reloadOnChange } from './reload.ts';
import type { LoggedRun } from './run.ts';

async function findBroker(run: LoggedRun): Promise<BrokerSettings> {
  const { mqtt: url, mqttPort, mqttCa, mqttCert, mqttKey } = run.options;
  const files = [mqttCa, mqttCert, mqttKey];
  const isEncrypted = url !== undefined && ['mqtts:', 'wss:'].includes(parseBrokerUrl(url).protocol);
  if (files.some(Boolean) && !isEncrypted)
    throw new UserError('Certificates need --mqtt with mqtts:// or wss://.');
  if (url !== undefined) {
    const [ca, cert, key] = files.map((path) => (path ? readFileSync(path) : undefined));
    const { HEARTHMESH_MQTT_USERNAME: username, HEARTHMESH_MQTT_PASSWORD: password } = process.env;
    try {
      if (isEncrypted) createSecureContext({ cert, key });
    } catch (error) {
      throw new UserError(
        `--mqtt-cert and --mqtt-key must be a pair of PEM files: ${(error as Error).message}.`,
      );
    }
    return { url, ca, cert, key, username, password };
  }
  const { startEmbeddedBroker } = await import('../../gateway/mqtt/embedded-broker.ts');
  const broker = await startEmbeddedBroker(
    mqttPort ?? (await defaultPort(DEFAULT_MQTT_PORT, '127.0.0.1', run.log)),
  );
  run.atEnd(() => broker.stop());
  run.log.info(`MQTT broker: ${broker.url}`, { type: 'listening', url: broker.url });
  return { url: broker.url };
}

/** What the boards' owner has to do with them. */
export interface Boards {
  simulation?: Simulation;
  /** Called before the gateway takes a changed network file. A UserError refuses it. */
  onReload?: (network: Network) => Promise<void>;
}

export async function startServices(
  run: LoggedRun,
  gateway: Gateway,
  { simulation, onReload }: Boards,
): Promise<void> {
  const bridge = startBridge(gateway, await findBroker(run), run.log, {
    discoveryPrefix: run.options.discoveryPrefix,
    onConflict: (error) => run.fail(error),
  });
  run.atEnd(() => bridge.stop());
  const restartDashboard = await serveDashboard(run, gateway, simulation);
  reloadOnChange(run, async (network) => {
    await onReload?.(network);
    gateway.reload(network);
    await restartDashboard();
  });
}
