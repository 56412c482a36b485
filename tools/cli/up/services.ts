// What runs beside the gateway, whatever its coordinator: the broker, the bridge and the dashboard.
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { Gateway } from '../../gateway/gateway.ts';
import { startBridge } from '../../gateway/mqtt/bridge.ts';
import { type BrokerSettings, parseBrokerUrl } from '../../gateway/mqtt/connection.ts';
import type { Simulation } from '../../sim/simulation.ts';
import { UserError } from '../../user-error.ts';
import { serveDashboard } from './dashboard.ts';
import { DEFAULT_MQTT_PORT } from './options.ts';
import { defaultPort } from './ports.ts';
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

export async function startServices(
  run: LoggedRun,
  gateway: Gateway,
  simulation?: Simulation,
): Promise<void> {
  const { options, log } = run;
  const bridge = startBridge(gateway, await findBroker(run), log, options.discoveryPrefix);
  run.atEnd(() => bridge.stop());
  await serveDashboard(run, gateway, simulation);
}
