import type { PinMode } from '../../../hal/hal.ts';
import { EXTERNAL_PULL_UP_MICROAMPS } from '../../forecast/charge.ts';

/** A board's digital pins, between its firmware and the outside world. */
export class Gpio {
  private readonly modes = new Map<number, PinMode>();
  private readonly written = new Map<number, boolean>();
  private readonly driven = new Map<number, boolean | undefined>();
  private readonly pressed = new Set<number>();
  private readonly watchers = new Map<number, ((high: boolean) => void)[]>();

  /** `deadPins` read low and drive nothing. `pulledUpOutside` have a resistor of their own. */
  constructor(
    private readonly deadPins: readonly number[] = [],
    private readonly pulledUpOutside: readonly number[] = [],
    private readonly onLoadChange: () => void = () => {},
  ) {}

  /** Through the pull-ups of the pins that are held low. */
  microamps(internalMicroamps: number): number {
    let sum = 0;
    for (const [pin, high] of this.driven) {
      if (high !== false) continue;
      if (this.modes.get(pin) === 'input_pullup') sum += internalMicroamps;
      if (this.pulledUpOutside.includes(pin)) sum += EXTERNAL_PULL_UP_MICROAMPS;
    }
    return sum;
  }

  setMode(pin: number, mode: PinMode): void {
    this.modes.set(pin, mode);
    this.onLoadChange();
  }

  /** As on Espruino, writing to a pin whose mode was never set makes it an output. */
  isOutput(pin: number): boolean {
    return this.modes.has(pin) ? this.modes.get(pin) === 'output' : this.written.has(pin);
  }

  /** The level that the board itself holds the pin at. */
  output(pin: number): boolean | undefined {
    return this.isOutput(pin) ? this.read(pin) : undefined;
  }

  /** The level of an input once its pull-up is on, whether or not the board is awake. */
  readPulledUp(pin: number): boolean {
    return this.driven.get(pin) ?? true;
  }

  /** A floating pin reads low. */
  read(pin: number): boolean {
    if (this.deadPins.includes(pin)) return false;
    if (this.isOutput(pin)) return this.written.get(pin) ?? false;
    return (
      this.driven.get(pin) ?? (this.modes.get(pin) === 'input_pullup' || this.pulledUpOutside.includes(pin))
    );
  }

  write(pin: number, high: boolean): void {
    this.written.set(pin, high);
  }

  watch(pin: number, handler: (high: boolean) => void): void {
    this.watchers.set(pin, [...(this.watchers.get(pin) ?? []), handler]);
  }

  /** The outside world holds the pin high or low, or lets go of it. */
  drive(pin: number, high: boolean | undefined): void {
    const before = this.read(pin);
    this.driven.set(pin, high);
    this.onLoadChange();
    if (this.read(pin) !== before) this.watchers.get(pin)?.forEach((handler) => handler(!before));
  }

  /** Holds the pin at the level that it does not rest at. Returns what lets go again. */
  press(pin: number): () => void {
    if (this.pressed.has(pin)) return () => {};
    const before = this.driven.get(pin);
    this.pressed.add(pin);
    this.drive(pin, !this.readPulledUp(pin));
    return () => {
      this.pressed.delete(pin);
      this.drive(pin, before);
    };
  }

  reset(): void {
    this.modes.clear();
    this.written.clear();
    this.watchers.clear();
    this.onLoadChange();
  }
}
