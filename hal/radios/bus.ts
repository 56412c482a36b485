import type { Radio, RadioSettings } from '../radio.ts';
import type { Wiring } from '../wiring.ts';

/** The lines between a processor and its radio chip. No method uses `this`. */
export interface RadioBus {
  /** One SPI transaction, mode 0, under chip select. Gives a byte for every byte sent. */
  transfer(data: (number | Uint8Array)[]): Uint8Array;
  setReset(high: boolean): void;
  /** The nRF24L01+'s CE line. */
  setEnable(high: boolean): void;
  /** Powers the antenna switch, on a module with a line for that. */
  setAntenna(isOn: boolean): void;
  /** The BUSY line, on a chip that has one. */
  isBusy(): boolean;
  /** Milliseconds since any fixed moment in the past. */
  nowMs(): number;
  /** Blocks, so it is only for the few milliseconds that a chip takes to start. */
  pause(delayMs: number): void;
  /** Call once. The handler runs some time after the line turns active, when its cause may have gone. */
  onInterrupt(handler: () => void, activeLow?: boolean): void;
}

export type RadioDriver<Settings = RadioSettings> = (
  bus: RadioBus,
  settings: Settings,
  wiring: Wiring,
) => Radio;
