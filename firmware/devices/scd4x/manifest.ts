import { type EntryOf, oneOf } from '../../../tools/network/text/values.ts';
import {
  answersLate,
  type DeviceManifest,
  type DriverOptions,
  type Draw,
  type EntryChecks,
  HUMIDITY,
  I2C_KEYS,
  type Quantity,
  TEMPERATURE,
} from '../manifest.ts';
import {
  createScd4x,
  MEASURE_SINGLE_SHOT,
  MEASUREMENT_MS,
  START_LOW_POWER_PERIODIC_MEASUREMENT,
  START_PERIODIC_MEASUREMENT,
} from './driver.ts';
import { createScd4xChip, SINGLE_SHOT_MICROCOULOMBS, SCD4X_LEVELS } from './model.ts';

const START_COMMANDS = {
  periodic: START_PERIODIC_MEASUREMENT,
  'low-power': START_LOW_POWER_PERIODIC_MEASUREMENT,
  'single-shot': MEASURE_SINGLE_SHOT,
};
const LOW_POWER_INTERVAL_MS = 30_000;
/** Sensirion's typical figures at 3.3 V. */
const MICROAMPS = { periodic: 15_000, lowPower: 3200, idle: 150 };

// It has no `powerPin`: it takes 205 mA at its peak, and does not calibrate itself if it is switched off.
const keys = {
  ...I2C_KEYS,
  mode: oneOf(['periodic', 'low-power', 'single-shot'])
    .optional()
    .describe(
      'scd4x: the default is periodic, or low-power on a node that sleeps. single-shot needs an SCD41.',
    ),
};

function draw({ startCommand }: DriverOptions, everyMs: number): Draw {
  if (startCommand === MEASURE_SINGLE_SHOT)
    return {
      restMicroamps: MICROAMPS.idle,
      measurementMicrocoulombs: SINGLE_SHOT_MICROCOULOMBS,
      cure: 'It needs that to calibrate itself. An SCD40 has no single-shot mode.',
    };
  // If it is read before it has a new value, the driver runs it in the fast mode.
  const isSlow = startCommand === START_LOW_POWER_PERIODIC_MEASUREMENT && everyMs > LOW_POWER_INTERVAL_MS;
  return {
    restMicroamps: isSlow ? MICROAMPS.lowPower : MICROAMPS.periodic,
    cure: 'If it is an SCD41, add "mode: single-shot".',
  };
}

export const scd4x = {
  kind: 'sensor',
  measurementMs: ({ startCommand }: DriverOptions): number =>
    startCommand === MEASURE_SINGLE_SHOT ? MEASUREMENT_MS : 0,
  spellings: ['scd40', 'scd41'],
  ...answersLate([createScd4x, 'firmware/devices/scd4x/driver.ts']),
  buses: ['i2c'],
  pins: 'inputPins',
  extraBlocks: 120,
  keys,
  addresses: [0x62],
  quantities: (): Quantity[] => [
    { name: 'co2', unit: 'ppm', deviceClass: 'carbon_dioxide', decimals: 0, scale: 1, isWide: true },
    TEMPERATURE,
    HUMIDITY,
  ],
  resolve: ({ mode }: EntryOf<typeof keys>, { sleeps }: EntryChecks): DriverOptions => ({
    startCommand: START_COMMANDS[mode ?? (sleeps ? 'low-power' : 'periodic')],
  }),
  draw,
  model: createScd4xChip,
  levelsFor: SCD4X_LEVELS,
} satisfies DeviceManifest;
