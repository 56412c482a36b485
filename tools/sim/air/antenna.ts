import type { Reception, Transceiver, Tuning } from '../../../hal/mock/virtual-board.ts';
import type { ScheduledEvent } from '../scheduler.ts';
import type { Air } from './air.ts';
import { modulationFor, type Modulation } from './modulation.ts';
import type { Receiver, Signal } from './receiver.ts';

export type RadioState = 'off' | 'sleep' | 'standby' | 'receive' | 'detect' | 'transmit';

/** One half-duplex radio on the air. Its commands take effect at once. */
export class Antenna implements Transceiver {
  state: RadioState = 'off';
  powerDbm = 0;
  private readonly receiver: Receiver;
  private modulation: Modulation | undefined;
  private outgoing: Signal[] | undefined;
  private completion: ScheduledEvent | undefined;

  constructor(
    private readonly air: Air,
    private readonly id: number,
    private readonly onStateChange?: (state: RadioState) => void,
  ) {
    this.receiver = air.receiver(id);
  }

  tune(settings: Tuning): void {
    this.modulation = modulationFor(settings);
    this.powerDbm = settings.powerDbm;
    this.receiver.tune(this.modulation.channel, this.modulation.syncWord);
  }

  setMode(mode: 'off' | 'sleep' | 'standby' | 'receive'): void {
    if (mode !== this.state) this.enter(mode);
  }

  transmit(frame: Uint8Array, done: () => void): void {
    this.enter('transmit');
    this.onceSettled(() => this.radiate(frame, done));
  }

  private radiate(frame: Uint8Array, done: () => void): void {
    const modulation = this.tuned();
    const { scheduler } = this.air;
    const airtimeMicros = modulation.airtimeMicros(frame.length);
    this.outgoing = this.air.begin({
      sender: this.id,
      frame,
      startMicros: scheduler.nowMicros,
      airtimeMicros,
      modulation,
    });
    this.completion = scheduler.after(airtimeMicros, () => {
      this.endTransmission(true);
      this.enter('standby');
      done();
    });
  }

  detectActivity(done: (busy: boolean) => void): void {
    const { detectionMicros } = this.tuned();
    this.enter('detect');
    const busy = this.air.detects(this.receiver.hearsPreamble());
    this.completion = this.air.scheduler.after(detectionMicros, () => {
      this.enter('standby');
      done(busy);
    });
  }

  isReceiving(): boolean {
    return this.receiver.isLocked;
  }

  channelPowerDbm(): number {
    return this.receiver.channelPowerDbm();
  }

  onReception(handler: (reception: Reception) => void): void {
    this.receiver.onReception = handler;
  }

  private enter(state: RadioState): void {
    this.air.scheduler.cancel(this.completion);
    this.endTransmission(false);
    this.state = state;
    this.receiver.setListening(false);
    if (state === 'receive') this.onceSettled(() => this.receiver.setListening(true));
    this.onStateChange?.(state);
  }

  private onceSettled(action: () => void): void {
    const settlingMicros = this.modulation?.settlingMicros;
    if (settlingMicros) this.completion = this.air.scheduler.after(settlingMicros, action);
    else action();
  }

  private endTransmission(complete: boolean): void {
    const signals = this.outgoing;
    this.outgoing = undefined;
    if (signals) this.air.end(signals, complete);
  }

  private tuned(): Modulation {
    if (!this.modulation) throw new Error(`Node ${this.id} used its radio before tuning it.`);
    return this.modulation;
  }
}
