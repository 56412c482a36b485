import { defaultDataDir } from '../../gateway/database/store.ts';
import { Gateway } from '../../gateway/gateway.ts';
import { atLevel, createLog } from '../../gateway/log.ts';
import { logGateway } from '../../gateway/log-listener.ts';
import {
  hasLocalCoordinator,
  isSameCoordinator,
  type LocalCoordinator,
  startLocalCoordinator,
} from '../../gateway/local-coordinator.ts';
import { SerialCoordinator } from '../../host-link/serial-coordinator.ts';
import { loadOrCreateKey } from '../../network/key-file.ts';
import type { Network } from '../../network/model.ts';
import { UserError } from '../../user-error.ts';
import { printWithTime, untilAborted } from '../board-port.ts';
import type { LoggedRun, Run } from './run.ts';
import { startServices } from './services.ts';
import { obeyTyping } from './typing.ts';

const SILENCE_MS = 15_000;

function startOnHat(
  { network, networkPath, options, log }: LoggedRun,
  gateway: Gateway,
): Promise<LocalCoordinator> {
  if (options.port !== undefined)
    throw new UserError('A coordinator on a Raspberry Pi has no serial port. Leave out --port.');
  const { key, path, created } = loadOrCreateKey(networkPath);
  if (created) log.warn(`Made a new network key in ${path}. If your boards have one already, copy it there.`);
  return startLocalCoordinator(network, key, gateway.store.folder, { rows: gateway.ledgerRows(network) });
}

async function startOnPort({ options, log }: LoggedRun, gateway: Gateway): Promise<SerialCoordinator> {
  const coordinator = new SerialCoordinator(options.port);
  const { connection } = coordinator;
  connection.on('open', (path) => log.info(`Opened ${path}.`, { type: 'port', path }));
  connection.on('lost', (path) => {
    log.warn(`Lost ${path}. Waiting for it to come back...`, { type: 'port', path });
    gateway.setConnected('coordinator', false);
  });
  await coordinator.start(gateway.ledgerRows());
  return coordinator;
}

export async function upReal(plainRun: Run): Promise<void> {
  const { network, networkPath, options } = plainRun;
  const run = { ...plainRun, log: atLevel(await createLog(options.log, printWithTime), options.logLevel) };
  const dataDir = options.dataDir ?? defaultDataDir(networkPath);
  const gateway = new Gateway({ network, dataDir, keepMs: options.keep });
  let coordinator: SerialCoordinator | LocalCoordinator | undefined = undefined;
  // After the gateway, which leaves open commands in its database for the next start.
  run.atEnd(() => coordinator?.stop());
  gateway.start();
  run.atEnd(() => gateway.stop());
  logGateway(gateway, run.log);
  coordinator = await (hasLocalCoordinator(network) ? startOnHat : startOnPort)(run, gateway);
  gateway.attach(coordinator.host);
  const restartHat = async (changed: Network): Promise<void> => {
    const restart = async (chosen: Network): Promise<void> => {
      await coordinator?.stop();
      coordinator = await startOnHat({ ...run, network: chosen }, gateway);
      gateway.attach(coordinator.host);
    };
    if (isSameCoordinator(gateway.network, changed)) return;
    await restart(changed).catch(async (error: unknown) => {
      await restart(gateway.network);
      throw error;
    });
  };
  await startServices(run, gateway, { onReload: hasLocalCoordinator(network) ? restartHat : undefined });
  obeyTyping(run, gateway, () => {
    throw new UserError('That works only on virtual boards.');
  });
  const hint = setTimeout(() => {
    if (!gateway.status().coordinatorConnected)
      run.log.warn(`No coordinator answers. Is node ${network.coordinator} on this board?`);
  }, SILENCE_MS);
  run.atEnd(() => clearTimeout(hint));
  await untilAborted(run.signal);
}
