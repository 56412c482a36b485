import type { RadioFault, Reception, Transceiver, Tuning } from '../../../hal/mock/virtual-board.ts';
import type { Antenna } from '../air/antenna.ts';
import type { Processor } from './processor.ts';

/**
 * The antenna as the processor sees it: commands take effect at the processor's own time, and an operation
 * that a later command has abandoned reports nothing, even while that command is still on its way.
 */
export class RadioPort implements Transceiver {
  private handler: ((reception: Reception) => void) | undefined;
  private chipFault: RadioFault | undefined;
  private unplugged = 0;
  private operation = 0;
  private listening = false;
  private interruptionsUnderWay = 0;

  constructor(
    private readonly antenna: Antenna,
    private readonly processor: Processor,
  ) {
    antenna.onReception((reception) => {
      if (this.interruptionsUnderWay > 0 || !this.canHear) return;
      processor.routerWork.noteReceived(reception.frame);
      this.handler?.(reception);
    });
  }

  get fault(): RadioFault | 'missing' | undefined {
    return this.unplugged > 0 ? 'missing' : this.chipFault;
  }

  /** Until the chip is reset. A chip without power cannot fail, and one without settings cannot get worse. */
  fail(fault: RadioFault): void {
    if (this.antenna.state === 'off' || this.chipFault === 'losesSettings') return;
    this.chipFault = fault;
    if (fault !== 'losesSettings') return;
    this.listening = false;
    this.antenna.setMode('standby');
  }

  resetChip(): void {
    this.chipFault = undefined;
  }

  unplug(): void {
    this.fail('losesSettings');
    this.unplugged++;
  }

  plugIn(): void {
    this.unplugged--;
    this.fail('losesSettings');
  }

  tune(settings: Tuning): void {
    const copy = { ...settings };
    this.processor.atOwnTime(() => this.antenna.tune(copy));
  }

  setMode(mode: 'sleep' | 'standby' | 'receive'): void {
    if (mode !== 'receive') {
      this.interrupt(() => this.antenna.setMode(mode));
    } else if (!this.listening) {
      this.listening = true;
      this.operation++;
      this.processor.atOwnTime(() => this.isDead || this.antenna.setMode(mode));
    }
  }

  transmit(frame: Uint8Array, done: () => void): void {
    const copy = new Uint8Array(frame);
    const operation = this.interrupt(() =>
      this.antenna.transmit(copy, () => {
        if (operation === this.operation && this.fault !== 'noTransmitDone') done();
      }),
    );
  }

  detectActivity(done: (busy: boolean) => void): void {
    const operation = this.interrupt(() =>
      this.antenna.detectActivity((busy) => {
        if (operation === this.operation) done(busy && this.canHear);
      }),
    );
  }

  isReceiving(): boolean {
    return this.interruptionsUnderWay === 0 && this.canHear && this.antenna.isReceiving();
  }

  channelPowerDbm(): number {
    return this.canHear ? this.antenna.channelPowerDbm() : -Infinity;
  }

  onReception(handler: (reception: Reception) => void): void {
    this.handler = handler;
  }

  /** Drops the callbacks of a processor that has been reset. The antenna carries on with what it was doing. */
  reset(): void {
    this.handler = undefined;
    this.operation++;
    this.listening = false;
    this.interruptionsUnderWay = 0;
  }

  private get isDead(): boolean {
    return this.fault === 'missing' || this.fault === 'losesSettings';
  }

  private get canHear(): boolean {
    return !this.isDead && this.fault !== 'hearsNothing';
  }

  /** Issues a command that stops the antenna listening, and gives the number of the new operation. */
  private interrupt(command: () => void): number {
    this.listening = false;
    this.interruptionsUnderWay++;
    this.processor.atOwnTime(() => {
      this.interruptionsUnderWay--;
      if (!this.isDead) command();
    });
    return ++this.operation;
  }
}
