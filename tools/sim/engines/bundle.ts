import { type Context, Script } from 'node:vm';
import { buildCodeFiles } from '../../build/code-files.ts';
import { ownFilesOf } from '../../build/parts.ts';
import { CODE_FILE } from '../../build/start-files.ts';
import { detokenise } from '../../build/tokens.ts';
import type { Network, NetworkNode } from '../../network/model.ts';
import type { Engine } from '../machine.ts';
import {
  createInterpretedMachine,
  type HostCall,
  type Interpreter,
  InterpreterFailure,
  modelledFreeBlocks,
} from './interpreted-machine.ts';
import { extendSandbox } from './own-sandbox.ts';
import { OWN_SHIM_SOURCE } from './own-shim.ts';
import { createSandbox } from './sandbox.ts';
import { SHIM_SOURCE } from './shim.ts';

type HostEvent = (id: unknown, argument: unknown) => void;

const SHIM = new Script(`(function (hostCall) {${SHIM_SOURCE}})`, { filename: 'shim' });
const OWN_SHIM = new Script(`(function (hostCall, builtInRequire) {${SHIM_SOURCE}${OWN_SHIM_SOURCE}})`, {
  filename: 'shim',
});

const HANDLER = new Script('hostHandler()');
/** In real time, which no handler comes near on the busiest computer. */
const LONGEST_HANDLER_MS = 10_000;

const MOST_SCRIPTS = 64;
/** A node that sleeps boots hundreds of times a day. */
const scripts = new Map<string, Script>();

function compile(code: string): Script {
  if (scripts.size >= MOST_SCRIPTS) scripts.clear();
  const script = scripts.get(code) ?? new Script(detokenise(code), { filename: CODE_FILE });
  scripts.set(code, script);
  return script;
}

/** Code from Storage may hold Espruino's tokens, and runs at the top level. */
function createBoardSandbox(): Context {
  const context = createSandbox();
  context.eval = (code: unknown): unknown =>
    typeof code === 'string' ? compile(code).runInContext(context, { displayErrors: false }) : code;
  return context;
}

export function startSandbox(code: string, hostCall: HostCall): Interpreter {
  const context = createBoardSandbox();
  SHIM.runInContext(context)(hostCall);
  const hostEvent: HostEvent = context.hostEvent;
  return {
    boot: () => hostEvent(0, () => compile(code).runInContext(context)),
    deliver: ([id, argument]) => hostEvent(id, argument),
    stop() {},
  };
}

/** For a node with a user's code. It gives up on a handler that hangs, which costs time at every event. */
function startOwnSandbox(code: string, hostCall: HostCall): Interpreter {
  const context = createBoardSandbox();
  const jobs = extendSandbox(context);
  OWN_SHIM.runInContext(context)(hostCall, context.require);
  const hostEvent: HostEvent = context.hostEvent;

  function handle(id: unknown, argument: unknown): void {
    context.hostHandler = () => {
      hostEvent(id, argument);
      while (jobs.length > 0) hostEvent(0, jobs.shift());
    };
    try {
      HANDLER.runInContext(context, { timeout: LONGEST_HANDLER_MS });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw new InterpreterFailure('a handler never returned');
    }
  }

  return {
    boot: () => handle(0, () => compile(code).runInContext(context)),
    deliver: ([id, argument]) => handle(id, argument),
    stop() {},
  };
}

/** Runs the built files in Node, each boot in a fresh context that offers what Espruino offers. */
export async function createBundleEngine(
  network: Network,
  nodes: NetworkNode[] = network.nodes,
): Promise<Engine> {
  return {
    codeFiles: await buildCodeFiles(network, nodes),
    createMachine(node, board) {
      const ownFiles = ownFilesOf(network, node);
      const start = ownFiles.length > 0 ? startOwnSandbox : startSandbox;
      return createInterpretedMachine(node, board, start, ownFiles, modelledFreeBlocks(network, node));
    },
    close() {},
  };
}
