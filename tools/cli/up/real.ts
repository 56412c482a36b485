import { defaultDataDir } from '../../gateway/database/store.ts';
import { Gateway } from '../../gateway/gateway.ts';
import { Hat } from '../../gateway/hat/hat.ts';
import { atLevel, createLog } from '../../gateway/log.ts';
import { logGateway } from '../../gateway/log-listener.ts';
import { hasLocalCoordinator } from '../../gateway/local-coordinator.ts';
import { keyFileRing } from '../../gateway/updates/key-ring.ts';
import { SerialCoordinator } from '../../host-link/serial-coordinator.ts';
import { loadOrCreateKey } from '../../network/key-file.ts';
import type { Keys } from '../../network/keys.ts';
import { UserError } from '../../user-error.ts';
import { printWithTime, untilAborted } from '../board-port.ts';
import type { LoggedRun, Run } from './run.ts';
import { startServices } from './services.ts';
import { obeyTyping } from './typing.ts';

const SILENCE_MS = 15_000;

async function startOnHat(run: LoggedRun, gateway: Gateway): Promise<Hat> {
  const { network, networkPath, options, log, fail } = run;
  if (options.port !== undefined)
    throw new UserError('A coordinator on a Raspberry Pi has no serial port. Leave out --port.');
  const { path, created, ...first } = loadOrCreateKey(networkPath);
  if (created) log.warn(`Made a new network key in ${path}. If your boards have one already, copy it there.`);
  const keyRing = keyFileRing(networkPath);
  let keys: Keys = first;
  const hat = new Hat(gateway, { keys: () => (keys = keyRing.keys() ?? keys), log, fail });
  await hat.run(network);
  return hat;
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
  gateway.attach(coordinator.host);
  return coordinator;
}

export async function upReal(plainRun: Run): Promise<void> {
  const { network, networkPath, options } = plainRun;
  const run = { ...plainRun, log: atLevel(await createLog(options.log, printWithTime), options.logLevel) };
  const dataDir = options.dataDir ?? defaultDataDir(networkPath);
  const gateway = new Gateway({ network, dataDir, keepMs: options.keep });
  let coordinator: SerialCoordinator | Hat | undefined = undefined;
  // After the gateway, which leaves open commands in its database for the next start.
  run.atEnd(() => coordinator?.stop());
  gateway.start();
  run.atEnd(() => gateway.stop());
  logGateway(gateway, run.log);
  coordinator = await (hasLocalCoordinator(network) ? startOnHat : startOnPort)(run, gateway);
  await startServices(run, gateway, {
    link: coordinator.host,
    keyRing: keyFileRing(networkPath),
    hat: coordinator instanceof Hat ? coordinator : undefined,
  });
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
