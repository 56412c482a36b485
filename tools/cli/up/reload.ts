// Reads the network file again while the gateway runs.
import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { classWarnings } from '../../forecast/class-warnings.ts';
import { hasLocalCoordinator } from '../../gateway/local-coordinator.ts';
import { programsMark } from '../../gateway/updates/file-marks.ts';
import { mention } from '../../network/figures.ts';
import { siteOf } from '../../network/layout.ts';
import { loadNetwork } from '../../network/load.ts';
import type { Network } from '../../network/model.ts';
import { quote } from '../../network/text/problems.ts';
import { UserError } from '../../user-error.ts';
import type { LoggedRun } from './run.ts';

/** Polled, because editors and containers replace a file in ways that a watch misses. */
const POLL_MS = 1000;

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    return [ino, size, mtimeMs].join();
  } catch {
    return 'unreadable';
  }
}

const isSameNetwork = (one: Network, other: Network): boolean =>
  isDeepStrictEqual({ ...one, textWarnings: [] }, { ...other, textWarnings: [] });

function refuseDeepChange(old: Network, network: Network): void {
  if (network.name !== old.name)
    throw new UserError("The network's name, which is in every topic, changes only at a restart.");
  if (network.coordinator !== old.coordinator || hasLocalCoordinator(network) !== hasLocalCoordinator(old))
    throw new UserError('Another coordinator needs a restart.');
}

/** A new name may as well be a new appliance on the old pin, so only the user can say that it is the same. */
function renameHints(old: Network, network: Network): string[] {
  return network.nodes.flatMap((node) => {
    const before = old.nodes.find(({ id }) => id === node.id)?.devices ?? [];
    const gone = before.filter(({ id }) => !node.devices.some((device) => device.id === id));
    return node.devices.flatMap((device) => {
      const former = gone.find((each) => each.type === device.type && siteOf(each) === siteOf(device));
      if (!former || before.some(({ id }) => id === device.id)) return [];
      return `${quote(device.name)} on ${mention(node)} is a new device. If it is ${quote(former.name)} renamed, give it id: ${quote(former.id)}, and it keeps its entity and history.`;
    });
  });
}

/**
 * Calls `apply` at SIGHUP and when the file has changed. If that or the file gives a UserError, the run goes on as it
 * was. Returns what catches up now with the file and the code that it names, and rejects with such an error.
 */
export function reloadOnChange(
  run: LoggedRun,
  apply: (network: Network) => Promise<void>,
): () => Promise<void> {
  const { networkPath, log } = run;
  let current = run.network;
  let programs = programsMark(current);
  let [loadedStamp, lastStamp] = [stampOf(networkPath), ''];
  let reloading: Promise<unknown> = Promise.resolve();
  let toldWarnings: string[] = [];

  function tellNewWarnings({ textWarnings = [] }: Network): void {
    for (const text of textWarnings) if (!toldWarnings.includes(text)) log.warn(text, { type: 'text' });
    toldWarnings = textWarnings;
  }

  /** Says whether it had to. */
  async function reload(isNeeded: (network: Network) => boolean): Promise<boolean> {
    loadedStamp = stampOf(networkPath);
    const network = loadNetwork(networkPath);
    // Even if nothing else has changed: a name to which #2 is added reads as before.
    tellNewWarnings(network);
    if (run.signal.aborted || (isSameNetwork(network, current) && !isNeeded(network))) return false;
    refuseDeepChange(current, network);
    await apply(network);
    log.info(`Reloaded ${networkPath}.`, { type: 'reload' });
    for (const text of [...renameHints(current, network), ...classWarnings(network)])
      log.warn(text, { type: 'reload' });
    [current, programs] = [network, programsMark(network)];
    return true;
  }

  function inTurn(work: () => Promise<unknown>): Promise<unknown> {
    const done = reloading.then(work);
    reloading = done.catch(() => {});
    return done;
  }

  /** `isAsked` also takes in what the file only names, such as a driver. */
  async function reloadAndTell(isAsked: boolean): Promise<void> {
    if (run.signal.aborted) return;
    try {
      if (!(await reload(() => isAsked))) log.info(`${networkPath} is as it was.`, { type: 'reload' });
    } catch (error) {
      if (!(error instanceof UserError)) return run.fail(error);
      for (const line of error.message.split('\n')) log.warn(line, { type: 'reload' });
      log.warn(`${networkPath} was not reloaded. The gateway goes on as it was.`, { type: 'reload' });
    }
  }

  const request = (isAsked: boolean): void => void inTurn(() => reloadAndTell(isAsked));
  const onHangUp = (): void => request(true);
  const timer = setInterval(() => {
    const stamp = stampOf(networkPath);
    // Not until it has been left alone: half a file can be valid, and would take entities away.
    if (stamp !== loadedStamp && stamp === lastStamp) request(false);
    lastStamp = stamp;
  }, POLL_MS);
  process.on('SIGHUP', onHangUp);
  tellNewWarnings(current);
  for (const text of classWarnings(current)) log.warn(text, { type: 'class' });
  run.atEnd(() => {
    clearInterval(timer);
    process.off('SIGHUP', onHangUp);
    return reloading;
  });
  return async () => void (await inTurn(() => reload((network) => programsMark(network) !== programs)));
}
