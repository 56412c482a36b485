// The channel that a network's radio settings come to.
import type { RadioSettings } from '../../hal/radio.ts';
import { familyOf } from '../../hal/radios/index.ts';
import type { NetworkRadio } from './model.ts';
import { type RegionName, REGIONS, type SubBand } from './regions.ts';

export const sensitivityDbm = ({ settings }: NetworkRadio): number =>
  familyOf(settings).sensitivityDbm(settings);
export const frequencyHz = (settings: RadioSettings): number => familyOf(settings).frequencyHz(settings);
export const bandwidthHz = (settings: RadioSettings): number => familyOf(settings).bandwidthHz(settings);

export function describeModulation(settings: RadioSettings): string {
  return `${frequencyHz(settings) / 1e6} MHz, ${familyOf(settings).describeRate(settings)}, ${settings.powerDbm} dBm`;
}

export const toHz = (megahertz: number): number => Math.round(megahertz * 1e6);

/** The one that holds the whole channel. */
export function subBandOf(region: RegionName, settings: RadioSettings): SubBand | undefined {
  const [centreHz, widthHz] = [frequencyHz(settings), bandwidthHz(settings)];
  return REGIONS[region].subBands.find(
    ({ fromMHz, toMHz }) => centreHz - widthHz / 2 >= toHz(fromMHz) && centreHz + widthHz / 2 <= toHz(toMHz),
  );
}
