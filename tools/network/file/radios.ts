import type { RadioSettings } from '../../../hal/radio.ts';
import { type Chip, FAMILY_KEYS, RADIOS } from '../../../hal/radios/index.ts';
import { lora } from '../../../hal/radios/lora/manifest.ts';
import type { NetworkRadio } from '../model.ts';
import { bandwidthHz, frequencyHz, subBandOf } from '../radio.ts';
import { LORA_REGIONS, type Region, REGIONS, type SubBand } from '../regions.ts';
import type { Report } from '../text/problems.ts';
import { namesOf } from '../text/values.ts';
import type { NetworkFile } from './schema.ts';

type Entry = NetworkFile['radio'];

function checkPower(settings: RadioSettings, band: SubBand | undefined, chips: Chip[], report: Report): void {
  const { powerDbm } = settings;
  const narrow =
    band?.narrow && bandwidthHz(settings) < band.narrow.belowKHz * 1000 ? band.narrow : undefined;
  if (narrow && powerDbm > narrow.maxPowerDbm) {
    return report(
      ['radio', 'bandwidth'],
      `on one channel narrower than ${narrow.belowKHz} kHz this region allows only ${narrow.maxPowerDbm} dBm. Write ${narrow.belowKHz}.`,
    );
  }
  for (const chip of chips) {
    const { minPowerDbm } = RADIOS[chip];
    const maxPowerDbm = Math.min(RADIOS[chip].maxPowerDbm, band?.maxPowerDbm ?? Infinity);
    if (powerDbm < minPowerDbm || powerDbm > maxPowerDbm) {
      return report(
        ['radio', 'power'],
        `${powerDbm} dBm is out of range for the ${chip} at ${frequencyHz(settings) / 1e6} MHz. Write ${minPowerDbm} to ${maxPowerDbm}.`,
      );
    }
  }
}

/** `chips` are those of the nodes' boards, all of one family, the network's own first. */
export function resolveRadio(radio: Entry, chips: Chip[], report: Report): NetworkRadio {
  const [chip] = chips;
  const { family } = RADIOS[chip];
  const isLora = family === lora;
  let { region: name = isLora ? 'EU868' : '2.4GHz' } = radio;
  if (isLora === (name === '2.4GHz')) {
    const cure = isLora ? `Write one of ${LORA_REGIONS.join(', ')}.` : 'Write 2.4GHz, or take the line out.';
    report(['radio', 'region'], `the ${chip} does not work in ${name}. ${cure}`);
    name = isLora ? 'EU868' : '2.4GHz';
  }
  const region: Region = REGIONS[name];
  for (const key of namesOf(FAMILY_KEYS))
    if (radio[key] !== undefined && !(key in family.keys))
      report(['radio', key], `the ${chip} has no such setting. Take it out.`);
  const settings = family.resolve(radio, region.defaults, (path, message) =>
    report(['radio', ...path], message),
  );
  const band = subBandOf(name, settings);
  if (!band) {
    const [centreHz, widthHz] = [frequencyHz(settings), bandwidthHz(settings)];
    const bands = region.subBands.map(({ fromMHz, toMHz }) => `${fromMHz}-${toMHz}`).join(', ');
    report(
      [
        'radio',
        radio.channel !== undefined ? 'channel' : radio.frequency === undefined ? 'bandwidth' : 'frequency',
      ],
      `a ${widthHz / 1000} kHz channel at ${centreHz / 1e6} MHz is not inside a sub-band of ${name}. ` +
        `Keep the whole channel within one of ${bands} MHz.`,
    );
  }
  checkPower(settings, band, chips, report);
  return {
    chip,
    region: name,
    isRegionAssumed: radio.region === undefined,
    settings,
    dutyCycle: band?.dutyCycle ?? 0,
  };
}
