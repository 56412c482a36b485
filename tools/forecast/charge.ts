// The terms in which the forecast and the simulator both account for a battery.
import { type Chip, RADIOS } from '../../hal/radios/index.ts';
import type { RadioCurrents } from '../../hal/radios/manifest.ts';

/** `awake` is the processor; `transmit` and `receive` are the radio. */
export const CHARGE_USES = ['boot', 'awake', 'transmit', 'receive', 'asleep'] as const;

/** Average microamps, by where they go. */
export type ChargeShares = Record<(typeof CHARGE_USES)[number], number>;

export function radioMicroamps(
  chip: Chip,
  state: keyof RadioCurrents | 'off' | 'detect',
  powerDbm: number,
): number {
  const { currents } = RADIOS[chip];
  if (state === 'off') return 0;
  if (state === 'transmit')
    return (currents.transmit.find(([dbm]) => powerDbm <= dbm) ?? currents.transmit.at(-1)!)[1];
  return currents[state === 'detect' ? 'receive' : state];
}

export const totalMicroamps = (shares: ChargeShares): number =>
  Object.values(shares).reduce((sum, part) => sum + part);

/** Of `pullUp: external`, taken to be 1 MΩ. */
export const EXTERNAL_PULL_UP_MICROAMPS = 3.3;
