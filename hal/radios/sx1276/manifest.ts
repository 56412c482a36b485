import { lora } from '../lora/manifest.ts';
import type { RadioManifest } from '../manifest.ts';
import type { ChipModel, ChipSocket } from '../model.ts';
import { createSx127x } from './driver.ts';
import { Sx127xModel } from './model.ts';
import { probeSx1276 } from './probe.ts';

export const sx1276 = {
  spellings: ['sx1278', 'rfm95'],
  family: lora,
  driver: [createSx127x, 'hal/radios/sx1276/driver.ts'],
  lines: ['reset'],
  // The range of the PA_BOOST output, which is the one that boards wire to the antenna.
  minPowerDbm: 2,
  maxPowerDbm: 17,
  currents: {
    sleep: 0.2,
    standby: 1600,
    receive: 11_500,
    transmit: [
      [17, 87_000],
      [20, 120_000],
    ],
  },
  extraBlocks: 0,
  moduleKeys: {},
  model: (socket: ChipSocket): ChipModel => new Sx127xModel(socket),
  probe: probeSx1276,
} satisfies RadioManifest;
