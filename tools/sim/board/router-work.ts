import type { Work } from '../../../hal/mock/virtual-board.ts';
import type { RouterWork } from '../../../hal/mock/work-costs.ts';
import { ACK, KIND_MASK } from '../../../protocols/link/frame.ts';

type Stage = 'idle' | 'read' | 'opened' | 'answered' | 'paid';

/**
 * Tells from a handler's use of the radio and the cipher when its router works, which no engine can see.
 * A frame is acknowledged first, so the router's work on it comes while that answer is on the air.
 */
export class RouterWorkMeter {
  private stage: Stage = 'idle';
  private isAck = false;

  constructor(private readonly pay: (work: RouterWork) => void) {}

  noteReceived(frame: Uint8Array): void {
    this.isAck = (frame[0] & KIND_MASK) === ACK;
  }

  before(work: Work): void {
    if (work === 'readFrame') {
      this.settle();
      this.stage = 'read';
    } else if (work === 'writeFrame' && this.stage === 'opened') this.stage = 'answered';
    else if (work === 'cipherCall') this.beforeCipher();
    else if (work === 'updaterStep') this.settle();
  }

  /** Before anything that the frame can have caused. */
  settle(): void {
    if (this.stage === 'opened' || this.stage === 'answered') this.payFor('takeFrame');
  }

  endHandler(): void {
    this.settle();
    this.stage = 'idle';
  }

  private beforeCipher(): void {
    if (this.stage === 'idle') this.payFor('compose');
    else if (this.stage === 'answered') this.settle();
    else if (this.stage === 'read' && this.isAck) this.payFor('takeAck');
    else if (this.stage === 'read') this.stage = 'opened';
  }

  private payFor(work: RouterWork): void {
    this.stage = 'paid';
    this.pay(work);
  }
}
