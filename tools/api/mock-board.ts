import type { Hal } from '../../hal/hal.ts';
import { createMockHal } from '../../hal/mock/hal.ts';
import { type Context, createContext } from '../../protocols/context.ts';
import { openMemory } from '../../protocols/memory.ts';
import { nodeSettings } from '../build/settings-files.ts';
import { parseNetwork } from '../network/load.ts';
import { Air } from '../sim/air/air.ts';
import { Board } from '../sim/board/board.ts';
import { MICROS_PER_MS, Scheduler } from '../sim/scheduler.ts';

const NETWORK_TEXT = 'nodes: [{ id: 1, role: coordinator }, { id: 2, role: fixed }]';

/** One virtual board that has just booted and runs no firmware. */
export interface MockBoard {
  /** Replace `hal.adc.read`, `hal.i2c` or `hal.oneWire` to play the sensor's chip. */
  hal: Hal;
  /** Makes a device as a node would. */
  start<Settings, Made>(
    driver: (hal: Hal, settings: Settings, onEvent: (value: number) => void, context: Context) => Made,
    settings: NoInfer<Partial<Settings>>,
    onEvent?: (value: number) => void,
  ): Made;
  /** Holds an input at a level from outside. Its watchers run during the next `advance`. */
  drive(pin: number, high: boolean): void;
  /** Moves virtual time on, and runs the timers that fall due. Throws what they throw. */
  advance(ms: number): void;
}

export function createMockBoard(): MockBoard {
  const network = parseNetwork(NETWORK_TEXT);
  const node = network.nodes[1];
  const scheduler = new Scheduler();
  const board = new Board({
    node,
    air: new Air(scheduler, { links: [], seed: 1, onTransmission() {} }),
    seed: 1,
    // So that timers fire when they were set to.
    referenceLoopMs: 0,
    createMachine: () => ({ boot() {}, receiveLine() {}, halt() {} }),
    onPower() {},
    onSerial() {},
    onSupplySampled() {},
  });
  const advance = (ms: number): void =>
    scheduler.runUntil(scheduler.nowMicros + Math.round(ms * MICROS_PER_MS));
  board.powerOn();
  advance(node.profile.power.bootMs);

  const settings = nodeSettings(network, node, new Uint8Array(16));
  const hal = createMockHal(board, settings);
  const context = createContext(hal, settings, openMemory(hal));
  return {
    hal,
    start: (driver, own, onEvent = () => {}) =>
      driver(
        hal,
        { driver: 0, channel: 1, channels: 1, tag: 0, site: 0, pin: -1, own: {}, ...own } as never,
        onEvent,
        context,
      ),
    drive: (pin, high) => board.gpio.drive(pin, high),
    advance,
  };
}
