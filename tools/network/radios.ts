import type { Chip } from '../../hal/boards/board.ts';
import { isNrf24 } from '../../hal/drivers/airtime.ts';
import type { LoraSettings, Nrf24Settings, RadioSettings } from '../../hal/radio.ts';
import type { NetworkRadio } from './model.ts';
import type { Report } from './problems.ts';
import { LORA_REGIONS, type Region, type RegionName, REGIONS, type SubBand } from './regions.ts';
import type { NetworkFile } from './schema.ts';

type Entry = NetworkFile['radio'];

export const CHIPS: Record<Chip, { minPowerDbm: number; maxPowerDbm: number }> = {
  // The range of the PA_BOOST output, which is the one that boards wire to the antenna.
  sx1276: { minPowerDbm: 2, maxPowerDbm: 17 },
  sx1262: { minPowerDbm: -9, maxPowerDbm: 22 },
  nrf24l01: { minPowerDbm: -18, maxPowerDbm: 0 },
};

const LORA_BANDWIDTHS_KHZ = [62.5, 125, 250, 500];
const LORA_NOISE_FIGURE_DB = 7;
const THERMAL_NOISE_DBM_PER_HZ = -174;
const NRF24_BASE_MHZ = 2400;
const NRF24_POWER_STEP_DB = 6;
const NRF24_SENSITIVITY_DBM: Record<number, number> = { 250: -94, 1000: -85, 2000: -82 };

/** The weakest signal that the radio decodes. For LoRa, its noise floor plus the SNR its spreading factor needs. */
export function sensitivityDbm({ settings }: NetworkRadio): number {
  if (isNrf24(settings)) return NRF24_SENSITIVITY_DBM[settings.dataRateKbps];
  const noiseDbm = THERMAL_NOISE_DBM_PER_HZ + 10 * Math.log10(settings.bandwidthHz) + LORA_NOISE_FIGURE_DB;
  return noiseDbm - 2.5 * (settings.spreadingFactor - 4);
}

export function frequencyHz(settings: RadioSettings): number {
  return isNrf24(settings) ? (NRF24_BASE_MHZ + settings.channel) * 1e6 : settings.frequencyHz;
}

export function bandwidthHz(settings: RadioSettings): number {
  return isNrf24(settings) ? Math.max(1000, settings.dataRateKbps) * 1000 : settings.bandwidthHz;
}

export function describeModulation(settings: RadioSettings): string {
  const rate = isNrf24(settings)
    ? `${settings.dataRateKbps} kbps`
    : `SF${settings.spreadingFactor}, ${settings.bandwidthHz / 1000} kHz`;
  return `${frequencyHz(settings) / 1e6} MHz, ${rate}, ${settings.powerDbm} dBm`;
}

export const toHz = (megahertz: number): number => Math.round(megahertz * 1e6);

/** The one that holds the whole channel. */
export function subBandOf(region: RegionName, settings: RadioSettings): SubBand | undefined {
  const [centreHz, widthHz] = [frequencyHz(settings), bandwidthHz(settings)];
  return REGIONS[region].subBands.find(
    ({ fromMHz, toMHz }) => centreHz - widthHz / 2 >= toHz(fromMHz) && centreHz + widthHz / 2 <= toHz(toMHz),
  );
}

function refuseKeys(radio: Entry, keys: (keyof Entry)[], chip: Chip, report: Report): void {
  for (const key of keys)
    if (radio[key] !== undefined) report(['radio', key], `the ${chip} has no such setting. Take it out.`);
}

function loraSettings(radio: Entry, { defaults }: Region, chip: Chip, report: Report): LoraSettings {
  refuseKeys(radio, ['channel', 'dataRate'], chip, report);
  const { bandwidth = defaults.bandwidthKHz } = radio;
  const isSupported = LORA_BANDWIDTHS_KHZ.includes(bandwidth);
  if (!isSupported)
    report(
      ['radio', 'bandwidth'],
      `${bandwidth} kHz is not supported. Write one of ${LORA_BANDWIDTHS_KHZ.join(', ')}.`,
    );
  return {
    frequencyHz: toHz(radio.frequency ?? defaults.frequencyMHz),
    spreadingFactor: radio.spreadingFactor ?? 7,
    bandwidthHz: (isSupported ? bandwidth : defaults.bandwidthKHz) * 1000,
    codingRate: radio.codingRate ?? 5,
    powerDbm: radio.power ?? defaults.powerDbm,
  };
}

function nrf24Settings(radio: Entry, { defaults }: Region, report: Report): Nrf24Settings {
  const { dataRate = 250, power = defaults.powerDbm } = radio;
  const channel = radio.channel ?? (radio.frequency ?? defaults.frequencyMHz) - NRF24_BASE_MHZ;
  if (radio.channel !== undefined && radio.frequency !== undefined)
    report(['radio', 'channel'], 'it says the same as "frequency". Keep one of the two.');
  else if (!Number.isInteger(channel) && channel > 0)
    report(['radio', 'frequency'], 'the nrf24l01 tunes in steps of 1 MHz. Write a whole number.');
  if (!NRF24_SENSITIVITY_DBM[dataRate])
    report(['radio', 'dataRate'], `${dataRate} kbps is not supported. Write one of 250, 1000, 2000.`);
  if (power % NRF24_POWER_STEP_DB && power < 0)
    report(['radio', 'power'], `the nrf24l01 cannot send at ${power} dBm. Write one of -18, -12, -6, 0.`);
  return { channel, dataRateKbps: NRF24_SENSITIVITY_DBM[dataRate] ? dataRate : 250, powerDbm: power };
}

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
    const { minPowerDbm } = CHIPS[chip];
    const maxPowerDbm = Math.min(CHIPS[chip].maxPowerDbm, band?.maxPowerDbm ?? Infinity);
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
  const isLora = chip !== 'nrf24l01';
  let { region: name = isLora ? 'EU868' : '2.4GHz' } = radio;
  if (isLora === (name === '2.4GHz')) {
    const cure = isLora ? `Write one of ${LORA_REGIONS.join(', ')}.` : 'Write 2.4GHz, or take the line out.';
    report(['radio', 'region'], `the ${chip} does not work in ${name}. ${cure}`);
    name = isLora ? 'EU868' : '2.4GHz';
  }
  const region: Region = REGIONS[name];
  if (!isLora) refuseKeys(radio, ['spreadingFactor', 'bandwidth', 'codingRate'], chip, report);
  const settings = isLora ? loraSettings(radio, region, chip, report) : nrf24Settings(radio, region, report);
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
