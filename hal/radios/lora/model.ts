import type { Reception } from '../../mock/virtual-board.ts';
import type { ChipModel, ChipSocket } from '../model.ts';

const RESET_PULSE_MICROS = 100;

/** What the LoRa chips have in common: a reset line, which alone brings lost settings back. */
export abstract class LoraChip implements ChipModel {
  protected hasLostSettings = false;
  private resetSinceMicros: number | undefined;

  constructor(
    protected readonly socket: ChipSocket,
    private readonly refuse: (cause: string) => never,
  ) {}

  abstract transfer(bytes: readonly number[]): number[];
  protected abstract reset(): void;
  protected abstract leaveReset(): void;
  protected abstract receive(reception: Reception): void;

  protected get isHeldInReset(): boolean {
    return this.resetSinceMicros !== undefined;
  }

  attach(): void {
    this.socket.transceiver.onReception((reception) => this.receive(reception));
  }

  loseSettings(): void {
    if (!this.hasLostSettings) this.reset();
    this.hasLostSettings = true;
  }

  setResetLine(high: boolean): void {
    const now = this.socket.nowMicros();
    if (!high) {
      this.resetSinceMicros ??= now;
      this.hasLostSettings = false;
      this.reset();
    } else if (this.resetSinceMicros !== undefined) {
      if (now - this.resetSinceMicros < RESET_PULSE_MICROS)
        this.refuse('the reset pulse was shorter than 100 µs');
      this.resetSinceMicros = undefined;
      this.leaveReset();
    }
  }
}
