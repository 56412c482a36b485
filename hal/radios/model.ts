import type { Transceiver, Work } from '../mock/virtual-board.ts';

/** A driver did what the real chip would not accept. It stops the simulation; firmware cannot catch it. */
export class ChipObjection extends Error {
  override name = 'ChipObjection';
}

/** What a chip model is soldered to. */
export interface ChipSocket {
  transceiver: Transceiver;
  /** Never goes back, not even when the processor resets. */
  nowMicros(): number;
  charge(work: Work): void;
  /** Called on every change of the interrupt line, which is low until the first call. */
  onInterruptLine(high: boolean): void;
}

/** A radio chip as seen from its pins. A new one is a chip that has just been powered. */
export interface ChipModel {
  /** One SPI transaction under chip select. */
  transfer(bytes: readonly number[]): number[];
  /** As after a dip in its supply, which the driver cannot know of. Does nothing more until the next reset. */
  loseSettings(): void;
  /** A chip has only some of these lines. */
  setResetLine?(high: boolean): void;
  setEnableLine?(high: boolean): void;
  setAntennaLine?(high: boolean): void;
  readBusyLine?(): boolean;
  /** The processor has let go of chip select, which then picks up noise. */
  floatChipSelect?(): void;
  /** For a chip without a reset line: whether this transaction is taken to end a fault as a reset would. */
  isSoftReset?(bytes: readonly number[]): boolean;
  /** Takes the antenna's events. Needed after every reset of the processor, which drops all handlers. */
  attach(): void;
}
