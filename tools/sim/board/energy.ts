import type { Chip, PowerProfile } from '../../../hal/boards/board.ts';
import type { RadioState } from '../air/antenna.ts';

export type ProcessorState = 'off' | 'boot' | 'awake' | 'asleep';

/** `awake` is the processor; `transmit` and `receive` are the radio. */
export const CHARGE_USES = ['boot', 'awake', 'transmit', 'receive', 'asleep'] as const;

/** Average microamps, by where they go. */
export type ChargeShares = Record<(typeof CHARGE_USES)[number], number>;

interface RadioCurrents {
  sleep: number;
  standby: number;
  receive: number;
  /** Pairs of the highest power in dBm and the current up to it. */
  transmit: [dbm: number, microamps: number][];
}

/** Typical microamps. Where a datasheet gives no figure for a power, the next higher one stands in. */
const RADIOS: Record<Chip, RadioCurrents> = {
  sx1276: {
    sleep: 0.2,
    standby: 1600,
    receive: 11_500,
    transmit: [
      [17, 87_000],
      [20, 120_000],
    ],
  },
  sx1262: {
    sleep: 1.2,
    standby: 800,
    receive: 5300,
    transmit: [
      // The driver's small amplifier, as docs/radios.md derives them. The rest are Semtech's, at full size.
      [10, 48_000],
      [14, 58_000],
      [17, 95_000],
      [22, 118_000],
    ],
  },
  nrf24l01: { sleep: 0.9, standby: 26, receive: 13_500, transmit: [[0, 11_300]] },
};

export function radioMicroamps(chip: Chip, state: RadioState, powerDbm: number): number {
  const currents = RADIOS[chip];
  if (state === 'off') return 0;
  if (state === 'transmit')
    return (currents.transmit.find(([dbm]) => powerDbm <= dbm) ?? currents.transmit.at(-1)!)[1];
  return currents[state === 'detect' ? 'receive' : state];
}

/** Adds up charge from the time that the processor and the radio spend in each state. */
export class EnergyMeter {
  private readonly picocoulombs: ChargeShares = { boot: 0, awake: 0, transmit: 0, receive: 0, asleep: 0 };
  private processor: ProcessorState = 'off';
  private radio: RadioState = 'off';
  private powerDbm = 0;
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

  /** Averaged over the time for which the board has had power. */
  shares(nowMicros: number, busyMicros: number): ChargeShares {
    this.settle(nowMicros);
    const shares = { ...this.picocoulombs };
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
    const radioUse = radio === 'transmit' ? radio : radio === 'sleep' ? 'asleep' : 'receive';
    picocoulombs[radioUse] += micros * radioMicroamps(this.chip, radio, this.powerDbm);
  }
}

export const totalMicroamps = (shares: ChargeShares): number =>
  Object.values(shares).reduce((sum, part) => sum + part);
