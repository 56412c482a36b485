import type { PowerProfile } from '../../../hal/boards/board.ts';
import type { Chip } from '../../../hal/radios/index.ts';
import { CHARGE_USES, type ChargeShares, radioMicroamps } from '../../forecast/charge.ts';
import type { RadioState } from '../air/antenna.ts';

export type ProcessorState = 'off' | 'boot' | 'awake' | 'asleep';

/** Adds up charge from the time that the processor and the radio spend in each state. */
export class EnergyMeter {
  private readonly picocoulombs: ChargeShares = { boot: 0, awake: 0, transmit: 0, receive: 0, asleep: 0 };
  private processor: ProcessorState = 'off';
  private radio: RadioState = 'off';
  private powerDbm = 0;
  private leakMicroamps = 0;
  private sinceMicros = 0;
  private poweredMicros = 0;

  /** A processor that `idles` draws its running current only for the time that `shares` is told of. */
  constructor(
    private readonly chip: Chip,
    private readonly power: PowerProfile,
    private readonly idles: boolean,
  ) {}

  setProcessor(nowMicros: number, state: ProcessorState): void {
    this.settle(nowMicros);
    this.processor = state;
  }

  setRadio(nowMicros: number, state: RadioState, powerDbm: number): void {
    this.settle(nowMicros);
    this.radio = state;
    this.powerDbm = powerDbm;
  }

  /** What pull-ups, sensors and an idle flash chip draw, which counts as `asleep`. */
  setLeak(nowMicros: number, microamps: number): void {
    this.settle(nowMicros);
    this.leakMicroamps = microamps;
  }

  /** Averaged over the time for which the board has had power. */
  shares(nowMicros: number, busyMicros: number, sensorMicrocoulombs = 0): ChargeShares {
    this.settle(nowMicros);
    const shares = { ...this.picocoulombs };
    shares.asleep += 1e6 * sensorMicrocoulombs;
    if (this.idles) shares.awake += busyMicros * this.power.awakeMicroamps;
    for (const use of CHARGE_USES) shares[use] /= this.poweredMicros || Infinity;
    return shares;
  }

  private settle(nowMicros: number): void {
    const micros = nowMicros - this.sinceMicros;
    const { processor, radio, picocoulombs, power } = this;
    this.sinceMicros = nowMicros;
    if (processor === 'off') return;
    this.poweredMicros += micros;
    const use = processor === 'awake' && this.idles ? 'asleep' : processor;
    picocoulombs[use] += micros * (use === 'asleep' ? power.asleepMicroamps : power.awakeMicroamps);
    picocoulombs.asleep += micros * this.leakMicroamps;
    const radioUse = radio === 'transmit' ? radio : radio === 'sleep' ? 'asleep' : 'receive';
    picocoulombs[radioUse] += micros * radioMicroamps(this.chip, radio, this.powerDbm);
  }
}
