// What runs beside the gateway, whatever its coordinator: updates, the broker, the bridge and the dashboard.
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { Gateway } from '../../gateway/gateway.ts';
import { logUpdates } from '../../gateway/log-listener.ts';
import { startBridge } from '../../gateway/mqtt/bridge.ts';
import { type BrokerSettings, parseBrokerUrl } from '../../gateway/mqtt/connection.ts';
import { UpdateService, type UpdateServiceOptions } from '../../gateway/updates/service.ts';
import type { Simulation } from '../../sim/simulation.ts';
import { UserError } from '../../user-error.ts';
import { buildImages } from './build-images.ts';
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
export interface Boards extends Pick<UpdateServiceOptions, 'link' | 'keyRing' | 'hat'> {
  simulation?: Simulation;
}

export async function startServices(
  run: LoggedRun,
  gateway: Gateway,
  { simulation, ...boards }: Boards,
): Promise<UpdateService> {
  const { networkPath, log } = run;
  const updates = new UpdateService(gateway, {
    ...boards,
    reload: async () => (await reloader)(),
    build: (network, key, signal) =>
      buildImages(network, { networkPath, key, isVirtual: simulation !== undefined }, signal),
  });
  logUpdates(updates, log);

  async function serve(): Promise<() => Promise<void>> {
    const bridge = startBridge(gateway, await findBroker(run), log, {
      discoveryPrefix: run.options.discoveryPrefix,
      onConflict: (error) => run.fail(error),
      updates,
    });
    run.atEnd(() => bridge.stop());
    const restartDashboard = await serveDashboard(run, gateway, updates, simulation);
    return reloadOnChange(run, async (network) => {
      // A hat that cannot start refuses the file.
      await boards.hat?.run(network);
      gateway.reload(network);
      await restartDashboard();
    });
  }

  // A request can come through the broker before the rest has started.
  const reloader = serve();
  await reloader.finally(() => run.atEnd(() => updates.stop()));
  return updates;
}
