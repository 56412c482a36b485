import { once } from 'node:events';
import { statSync } from 'node:fs';
import { createServer } from 'node:net';
import { startNode } from '../../firmware/node.ts';
import type { Clock, Storage } from '../../hal/hal.ts';
import { createLinuxHal, type LinuxBoard, type LinuxHal } from '../../hal/linux/hal.ts';
import { HatError, type HatSystem, openHat } from '../../hal/linux/hat.ts';
import { openFileStorage } from '../../hal/linux/storage.ts';
import { createTimers } from '../../hal/linux/timers.ts';
import { createMockClock } from '../../hal/mock/clock.ts';
import type { LoraSettings } from '../../hal/radio.ts';
import { PROCESSOR_RESET, UNKNOWN_CAUSE } from '../../hal/reset-cause.ts';
import { COUNTER_FLOOR_FILE } from '../../protocols/link/frame-counter.ts';
import { MEMORY_FILE } from '../../protocols/memory.ts';
import { loadCustomDrivers } from '../build/custom-drivers.ts';
import { firmwareFor } from '../build/parts.ts';
import { nodeSettings, settingsFiles } from '../build/settings-files.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { HostLink, type StoredRow } from '../host-link/host-link.ts';
import { steadyNowMs } from '../host-link/steady-clock.ts';

/** `host` emits nothing before the turn of the event loop after the start, so listeners miss no message. */
export interface LocalCoordinator {
  readonly host: HostLink;
  stop(): Promise<void>;
}

const coordinatorOf = (network: Network): NetworkNode =>
  network.nodes.find(({ id }) => id === network.coordinator)!;

export const hasLocalCoordinator = (network: Network): boolean =>
  coordinatorOf(network).profile.platform === 'linux';

/** A coordinator that was started for one network does for another that has the same. */
export const coordinatorProgram = (network: Network): number =>
  nodeSettings(network, coordinatorOf(network), new Uint8Array()).program;

/**
 * Two processes on one folder would use the same frame counters. A name in Linux's abstract socket namespace
 * is a lock that neither a crash nor a power cut leaves behind. Returns the release.
 */
async function lockFolder(folder: string): Promise<() => void> {
  if (process.platform !== 'linux') return () => {};
  const { dev, ino } = statSync(folder);
  const lock = createServer((socket) => socket.destroy()).listen(`\0hearthmesh-${dev}-${ino}`);
  await once(lock, 'listening').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EADDRINUSE') throw error;
    throw new UserError(`Another coordinator is running from ${folder}. Stop it first.`);
  });
  return () => void lock.close();
}

/** Needed at the first start. At later ones it guards against a folder restored from a backup. */
function writeCounterFloor(storage: Storage, network: Network, key: Uint8Array): void {
  try {
    const files = settingsFiles(network, coordinatorOf(network), key, Date.now());
    storage.write(COUNTER_FLOOR_FILE, files[COUNTER_FLOOR_FILE]);
  } catch (error) {
    // A Pi has no clock of its own, and must come back from a power cut without the date.
    const hasRecord = [0, 1].some((copy) => storage.read(MEMORY_FILE + copy));
    if (!(error instanceof UserError && hasRecord)) throw error;
  }
}

/**
 * Runs the coordinator's firmware in this process, on a Raspberry Pi's LoRa hat. `rows` and `clock` are for
 * the host link. The key is not written to `dataDir`.
 */
export async function startLocalCoordinator(
  network: Network,
  key: Uint8Array,
  dataDir: string,
  { rows, system, clock }: { rows?: Iterable<StoredRow>; system?: HatSystem; clock?: Clock } = {},
): Promise<LocalCoordinator> {
  const node = coordinatorOf(network);
  const settings = nodeSettings(network, node, key);
  const ownCode = await loadCustomDrivers({ ...network, nodes: [node] });
  const storage = openFileStorage(dataDir);
  const unlock = await lockFolder(dataDir);
  const hat = await openHat(node.wiring.radioPins, system).catch((error: unknown) => {
    unlock();
    throw error instanceof HatError ? new UserError(error.message) : error;
  });
  const timers = createTimers();
  let hal: LinuxHal | undefined;
  let isStopped = false;

  // Lines cross on timers, as over a wire: neither end is called back from within its own call.
  const host = new HostLink(
    (line) => timers.run(0, () => hal?.receiveLine(line)),
    clock ?? createMockClock(() => steadyNowMs() * 1000, timers.run),
  );
  const board: LinuxBoard = {
    bus: hat.bus,
    storage,
    writeLine: (line) => timers.run(0, () => host.receive(`${line}\n`)),
    reset() {
      try {
        boot(PROCESSOR_RESET);
      } catch (error) {
        // The watchdog is running by now, and tries again.
        board.writeLine(String(error));
      }
    },
  };

  function boot(resetCause: number): void {
    hal?.halt();
    hal = createLinuxHal(board, settings.radio as LoraSettings, resetCause);
    try {
      startNode(hal, settings, firmwareFor(network, node, ownCode));
    } catch (error) {
      throw new UserError(`The coordinator cannot start from ${dataDir}: ${(error as Error).message}.`);
    }
  }

  async function stop(): Promise<void> {
    if (isStopped) return;
    isStopped = true;
    host.stop();
    hal?.halt();
    timers.stop();
    try {
      hal?.radio.sleep();
    } finally {
      unlock();
      hat.close();
    }
  }

  try {
    writeCounterFloor(storage, network, key);
    boot(UNKNOWN_CAUSE);
    host.start(rows);
  } catch (error) {
    await stop();
    throw error;
  }
  return { host, stop };
}
