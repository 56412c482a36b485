import type { Report } from '../../../tools/network/text/problems.ts';
import { type EntryOf, flag, quantity } from '../../../tools/network/text/values.ts';
import type { Wiring } from '../../wiring.ts';
import { lora } from '../lora/manifest.ts';
import type { RadioManifest } from '../manifest.ts';
import type { ChipModel, ChipSocket } from '../model.ts';
import { createSx1262, type Sx1262Wiring } from './driver.ts';
import { Sx1262Model } from './model.ts';
import { probeSx1262 } from './probe.ts';

const TCXO_VOLTS = [0, 1.6, 1.7, 1.8, 2.2, 2.4, 2.7, 3, 3.3];

const moduleKeys = {
  tcxo: quantity(0, 3.3, 'V')
    .optional()
    .describe("The voltage of an SX1262's oscillator, or 0 for a crystal."),
  dio2Switch: flag.optional().describe("Whether an SX1262's DIO2 drives the antenna switch."),
  dcDc: flag.optional().describe('Whether an SX1262 has the inductor for its DC-DC converter.'),
};

export const sx1262 = {
  family: lora,
  driver: [createSx1262, 'hal/radios/sx1262/driver.ts'],
  lines: ['reset', 'busy', 'antenna'],
  minPowerDbm: -9,
  maxPowerDbm: 22,
  currents: {
    sleep: 1.2,
    standby: 800,
    receive: 5300,
    transmit: [
      // The driver's small amplifier, as docs/internals/radios.md derives them. The rest are Semtech's, at full size.
      [10, 48_000],
      [14, 58_000],
      [17, 95_000],
      [22, 118_000],
    ],
  },
  extraBlocks: 7,
  wakesOnChipSelect: true,
  moduleKeys,
  fitModule(
    module: Sx1262Wiring,
    { tcxo, dio2Switch, dcDc }: EntryOf<typeof moduleKeys>,
    report: Report,
  ): Sx1262Wiring {
    if (tcxo !== undefined && !TCXO_VOLTS.includes(tcxo))
      report(['tcxo'], `the SX1262 cannot give ${tcxo} V. Write one of ${TCXO_VOLTS.join(', ')}.`);
    return {
      tcxoMillivolts: tcxo === undefined ? module.tcxoMillivolts : Math.round(tcxo * 1000),
      dio2Switch: dio2Switch ?? module.dio2Switch,
      dcDc: dcDc ?? module.dcDc,
    };
  },
  model: (socket: ChipSocket, { radioModule, radioPins }: Wiring): ChipModel =>
    new Sx1262Model(socket, radioModule as Sx1262Wiring, radioPins.antenna === undefined),
  probe: probeSx1262,
} satisfies RadioManifest;
