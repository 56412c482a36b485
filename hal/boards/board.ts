import type { Chip } from '../radios/index.ts';
import type { Wiring } from '../wiring.ts';
import type { PlatformName } from './platform.ts';

/** The board without its radio. All of it is assumed or second-hand: see docs/reference/battery.md. */
export interface PowerProfile {
  awakeMicroamps: number;
  asleepMicroamps: number;
  bootMs: number;
  /** The most that its sleep clock is off by, and the most that this changes from one sleep to the next. */
  clockError: number;
  clockWander: number;
}

/** Figures of one real board, which take the place of what is assumed for its kind. */
export interface Measurements {
  variableBlocks?: number;
  referenceLoopMs?: number;
  /** How late a handler starts on an idle board, beyond what its speed explains. */
  timerDelayMs?: number;
  interruptDelayMs?: number;
}

export interface DisplayBus {
  sda: number;
  scl: number;
  address: number;
}

export const SSD1306_ADDRESS = 0x3c;

/** What the tools know of one kind of board. Only `wiring` reaches the node. */
export interface BoardProfile {
  title: string;
  platform: PlatformName;
  chip: Chip;
  /** Without it the board is flashed over Bluetooth. */
  usb: boolean;
  /** It charges whatever is on its battery pads as a lithium-ion cell. */
  hasCharger?: boolean;
  wiring: Wiring;
  /** Pins that the board uses besides those in `wiring`, and for what. */
  takenPins: Record<number, string>;
  /** Two of those pins, which sensors on I2C may share. */
  displayBus?: DisplayBus;
  power: PowerProfile;
  measured?: Measurements;
}

export const takenBy = (user: string, pins: number[]): Record<number, string> =>
  Object.fromEntries(pins.map((pin) => [pin, user]));
