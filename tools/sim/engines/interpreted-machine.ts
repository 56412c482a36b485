import type { VirtualBoard } from '../../../hal/mock/virtual-board.ts';
import { RADIOS } from '../../../hal/radios/index.ts';
import type { ChipModel } from '../../../hal/radios/model.ts';
import { freeBlocksWhenIdle, hasMemoryToUpdate } from '../../build/memory.ts';
import { CODE_FILE, POWER_ON_FILE } from '../../build/start-files.ts';
import { consolePacket } from '../../host-link/console-input.ts';
import type { Network, NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';
import { UserError } from '../../user-error.ts';
import { isOnTrial } from '../board/stored-image.ts';
import { withFaults } from '../faults/faulty-chip.ts';
import type { Machine } from '../machine.ts';
import { BoardCalls } from './board-calls.ts';
import { RtcRegisters } from './rtc-registers.ts';
import type { GuestEvent } from './shim.ts';

/** No handler of a real node comes near this. A loop in a user's own file gives up well before it, and says where. */
const MAX_CALLS_PER_HANDLER = { own: 2_000_000, builtIn: 100_000 };

const AMPLE_BLOCKS = 1000;

/** What `process.memory().free` reports. The true figure differs by engine, and so would the traces. */
export const modelledFreeBlocks = (network: Network, node: NetworkNode): number =>
  hasMemoryToUpdate(network, node) ? AMPLE_BLOCKS : freeBlocksWhenIdle(network, node);

export type HostCall = (name: string, values: unknown[]) => unknown;

/** A JavaScript interpreter that has run the shim, from one boot until the next halt. */
export interface Interpreter {
  /** Runs the code file. */
  boot(): void;
  deliver(event: GuestEvent): void;
  stop(): void;
}

/** The interpreter died, or a handler never returned. */
export class InterpreterFailure extends Error {
  override name = 'InterpreterFailure';
}

/** All that the bundle and espruino engines have in common, which is why their traces are the same. */
export function createInterpretedMachine(
  node: NetworkNode,
  board: VirtualBoard,
  startInterpreter: (code: string, hostCall: HostCall) => Interpreter,
  ownFiles: string[] = [],
  freeBlocks: number = AMPLE_BLOCKS,
): Machine {
  const mostCalls = MAX_CALLS_PER_HANDLER[ownFiles.length > 0 ? 'own' : 'builtIn'];
  let chip: ChipModel | undefined;
  let rtc: RtcRegisters | undefined;
  let calls: BoardCalls | undefined;
  let interpreter: Interpreter | undefined;
  let interruptLine = false;
  let earlierBootsMicros = 0;
  let chipMicros = 0;
  let callCount = 0;
  let fault: unknown;

  const powerChip = (): ChipModel =>
    RADIOS[node.chip].model(
      {
        transceiver: board.transceiver,
        nowMicros: () => (chipMicros = earlierBootsMicros + board.uptimeMicros()),
        charge: (work) => board.charge(work),
        onInterruptLine(high) {
          interruptLine = high;
          calls?.setInterruptLine(high);
        },
      },
      node.wiring,
    );

  // Firmware may catch what is thrown here, so it is kept and thrown again when the handler ends.
  const hostCall: HostCall = (name, values) => {
    if (fault) throw fault;
    try {
      if (++callCount > mostCalls) throw new InterpreterFailure('a handler never returned');
      return calls?.call(name, values);
    } catch (error) {
      throw (fault = error);
    }
  };

  const runHandler = (handler: () => void): void => {
    callCount = 0;
    calls?.startHandler();
    try {
      handler();
    } catch (error) {
      fault ??= error;
    }
    if (!fault) return;
    const error = fault;
    halt(false);
    // Otherwise a user is better served by an error that names the cause.
    if (error instanceof InterpreterFailure && isOnTrial(board.flash.files)) return board.hang();
    if (ownFiles.length === 0 || !(error instanceof InterpreterFailure)) throw error;
    throw new UserError(
      `${error.message}. Look for an endless loop in ${ownFiles.join(' or ')}, or in what that loads.`,
    );
  };

  const deliver = (event: GuestEvent): void => {
    try {
      runHandler(() => interpreter?.deliver(event));
    } catch (error) {
      if (error instanceof Error) error.message = `Node ${node.id}: ${error.message}`;
      throw error;
    }
  };

  function bootCode(pins: BoardCalls): string | undefined {
    const { skipsCodeWhenHigh } = platformOf(node.profile);
    if (skipsCodeWhenHigh === undefined) return board.flash.read(CODE_FILE);
    const names = pins.level(skipsCodeWhenHigh) ? [POWER_ON_FILE] : [POWER_ON_FILE, CODE_FILE];
    return names.map((name) => board.flash.read(name) ?? '').join(';\n');
  }

  function halt(powerLost: boolean): void {
    interpreter?.stop();
    interpreter = calls = fault = undefined;
    earlierBootsMicros = chipMicros;
    if (!powerLost) return;
    chip = rtc = undefined;
    interruptLine = false;
  }

  return {
    boot() {
      chip ??= withFaults(powerChip(), board);
      chip.attach();
      rtc ??= new RtcRegisters(node.profile.platform === 'linux' ? 'esp32' : node.profile.platform);
      calls = new BoardCalls(
        board,
        { pins: node.wiring.radioPins, chip, interruptLine },
        rtc,
        deliver,
        freeBlocks,
      );
      const code = bootCode(calls);
      // A board without code boots to an idle console.
      if (code !== undefined) runHandler(() => (interpreter = startInterpreter(code, hostCall)).boot());
    },
    receiveLine: (line) => deliver(['packet', consolePacket(line)]),
    halt,
  };
}
