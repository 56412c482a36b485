import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { buildCodeFiles } from '../../build/code-files.ts';
import { ownFilesOf } from '../../build/parts.ts';
import type { Network } from '../../network/model.ts';
import { UserError } from '../../user-error.ts';
import type { Engine } from '../machine.ts';
import { EspruinoProcess } from './espruino-process.ts';
import type { MemoryUsage } from './espruino-process.ts';
import { Supervisor } from './espruino-supervisor.ts';
import { createInterpretedMachine, modelledFreeBlocks } from './interpreted-machine.ts';

const HANDLER_TIMEOUT_MS = 20_000;
const CURE =
  'Run "make" in a checkout of https://github.com/espruino/Espruino (2v29 or later) and set ESPRUINO_BIN ' +
  'to its bin/espruino, or use --engine bundle.';

export interface EspruinoEngine extends Engine {
  /** For benchmarks, between handlers. Undefined while the node is off. It does not disturb the run. */
  memoryUsage(nodeId: number): MemoryUsage | undefined;
}

function findBinary(): string {
  const named = process.env.ESPRUINO_BIN;
  if (!named) throw new UserError(`The espruino engine needs ESPRUINO_BIN, which is not set. ${CURE}`);
  return named.includes('/') ? resolve(named) : named;
}

function checkBinary(binary: string, folder: string): void {
  const probe = "print('has', typeof E.openFile, typeof AES.encrypt, process.version)";
  const run = spawnSync(binary, ['-e', probe], {
    cwd: folder,
    encoding: 'latin1',
    input: '',
    timeout: 10_000,
  });
  if (run.error) throw new UserError(`ESPRUINO_BIN: cannot run ${binary} (${run.error.message}). ${CURE}`);
  const [, major, minor] = /has function function (\d+)v(\d+)/.exec(run.stdout) ?? [];
  if (!major) throw new UserError(`ESPRUINO_BIN: ${binary} is not an Espruino with files and AES. ${CURE}`);
  if (Number(major) * 1000 + Number(minor) < 2029) {
    throw new UserError(`ESPRUINO_BIN: ${binary} is version ${major}v${minor}, which is too old. ${CURE}`);
  }
}

/** Runs the built files from the Storage of the real interpreter, in a process for each node. */
export async function createEspruinoEngine(
  network: Network,
  handlerTimeoutMs: number = HANDLER_TIMEOUT_MS,
): Promise<EspruinoEngine> {
  const binary = findBinary();
  const codeFiles = await buildCodeFiles(network);
  const supervisor = new Supervisor(handlerTimeoutMs);
  try {
    checkBinary(binary, supervisor.folder);
  } catch (error) {
    supervisor.close();
    throw error;
  }
  const started = new Set<EspruinoProcess>();
  const latest = new Map<number, EspruinoProcess>();
  return {
    codeFiles,
    createMachine: (node, board) =>
      createInterpretedMachine(
        node,
        board,
        (code, hostCall) => {
          for (const earlier of started) if (!earlier.isRunning) started.delete(earlier);
          const interpreter = new EspruinoProcess(
            binary,
            supervisor,
            { code, files: board.flash.files },
            hostCall,
            ownFilesOf(network, node).length > 0,
          );
          started.add(interpreter);
          latest.set(node.id, interpreter);
          return interpreter;
        },
        ownFilesOf(network, node),
        modelledFreeBlocks(network, node),
      ),
    memoryUsage(nodeId) {
      const interpreter = latest.get(nodeId);
      return interpreter?.isRunning ? interpreter.measure() : undefined;
    },
    close() {
      for (const interpreter of started) interpreter.stop();
      supervisor.close();
    },
  };
}
