import { buildCodeFiles } from '../tools/build/code-files.ts';
import { CODE_FILE } from '../tools/build/start-files.ts';
import type { Network } from '../tools/network/model.ts';
import { startSandbox } from '../tools/sim/engines/bundle.ts';
import { createInterpretedMachine } from '../tools/sim/engines/interpreted-machine.ts';
import type { HostCall, Interpreter } from '../tools/sim/engines/interpreted-machine.ts';
import type { GuestEvent } from '../tools/sim/engines/shim.ts';
import { Simulation } from '../tools/sim/simulation.ts';

export interface RecordedCall {
  name: string;
  values: unknown[];
  answer: unknown;
}

/** One run of a handler, with all that it asked of the board. */
export interface RecordedHandler {
  atMs: number;
  event: GuestEvent | ['boot'];
  calls: RecordedCall[];
}

export interface Recording {
  code: string;
  handlers: RecordedHandler[];
}

/** Simulates the network with the bundle engine, and keeps what one node did: a recording for each boot. */
export async function record(
  network: Network,
  nodeId: number,
  run: (simulation: Simulation) => void,
): Promise<Recording[]> {
  const codeFiles = await buildCodeFiles(network);
  const boots: Recording[] = [];

  function startRecorded(code: string, hostCall: HostCall): Interpreter {
    const handlers: RecordedHandler[] = [];
    let calls: RecordedCall[] = [];
    const begin = (event: RecordedHandler['event']): unknown =>
      handlers.push({ atMs: simulation.nowMs, event, calls: (calls = []) });
    const sandbox = startSandbox(code, (name, values) => {
      const answer = hostCall(name, values);
      calls.push({ name, values, answer });
      return answer;
    });
    boots.push({ code, handlers });
    return {
      boot: () => (begin(['boot']), sandbox.boot()),
      deliver: (event) => (begin(event), sandbox.deliver(event)),
      stop: () => sandbox.stop(),
    };
  }

  const simulation: Simulation = await Simulation.create(network, {
    engine: async () => ({
      // The replay starts the program itself.
      codeFiles: (node) => ({ [CODE_FILE]: codeFiles(node)[CODE_FILE] }),
      createMachine: (node, board) =>
        createInterpretedMachine(node, board, node.id === nodeId ? startRecorded : startSandbox),
      close() {},
    }),
  });
  run(simulation);
  simulation.close();
  return boots;
}

// The SX127x's FIFO, as the first byte of a transfer.
export const READ_FIFO = 0;
export const WRITE_FIFO = 0x80;

/** The frames that a handler took from the radio, or gave to it. */
export function fifoFrames({ calls }: RecordedHandler, address: number): number[][] {
  return calls
    .filter(({ name, values }) => name === 'transferSpi' && (values[0] as number[])[0] === address)
    .map(({ values, answer }) => ((address === WRITE_FIFO ? values[0] : answer) as number[]).slice(1));
}
