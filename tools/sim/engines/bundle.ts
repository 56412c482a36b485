import { Script } from 'node:vm';
import { buildCodeFiles } from '../../build/code-files.ts';
import { CODE_FILE } from '../../build/start-files.ts';
import { detokenise } from '../../build/tokens.ts';
import type { EngineFactory } from '../machine.ts';
import { createInterpretedMachine, type HostCall, type Interpreter } from './interpreted-machine.ts';
import { createSandbox } from './sandbox.ts';
import { SHIM_SOURCE } from './shim.ts';

const SHIM = new Script(`(function (hostCall) {${SHIM_SOURCE}})`, { filename: 'shim' });

const MOST_SCRIPTS = 32;
/** A node that sleeps boots hundreds of times a day. */
const scripts = new Map<string, Script>();

function compile(code: string): Script {
  if (scripts.size >= MOST_SCRIPTS) scripts.clear();
  const script = scripts.get(code) ?? new Script(detokenise(code), { filename: CODE_FILE });
  scripts.set(code, script);
  return script;
}

export function startSandbox(code: string, hostCall: HostCall): Interpreter {
  const context = createSandbox();
  SHIM.runInContext(context)(hostCall);
  const hostEvent: (id: unknown, argument: unknown) => void = context.hostEvent;
  return {
    boot: () => hostEvent(0, () => compile(code).runInContext(context)),
    deliver: ([id, argument]) => hostEvent(id, argument),
    stop() {},
  };
}

/** Runs the built files in Node, each boot in a fresh context that offers what Espruino offers. */
export const createBundleEngine: EngineFactory = async (network) => ({
  codeFiles: await buildCodeFiles(network),
  createMachine: (node, board) => createInterpretedMachine(node, board, startSandbox),
  close() {},
});
