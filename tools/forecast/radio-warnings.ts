// Radio settings that are accepted, but may break the law. docs/reference/regions.md gives the sources.
import { isNrf24 } from '../../hal/radios/airtime.ts';
import type { Network, NetworkRadio } from '../network/model.ts';
import { bandwidthHz, frequencyHz, subBandOf, toHz } from '../network/radio.ts';
import { LORA_REGIONS } from '../network/regions.ts';

/** The share of its width that a channel leaves free at a sub-band's edge. LoRaWAN's 868.1 MHz leaves 0.3. */
const GUARD_SHARE = 0.25;
/** What an Si24R1 gives, at the settings at which that is over the US limit for a narrow channel. */
const SI24R1_DBM: Record<number, number> = { 0: 4, [-6]: 1 };

function regionWarnings({ settings, region, isRegionAssumed }: NetworkRadio): string[] {
  // The nRF24L01+ has one region, for the whole world.
  if (!isRegionAssumed || isNrf24(settings)) return [];
  return [
    `the file names no region, so ${region} is assumed and every node transmits on ${settings.frequencyHz / 1e6} MHz, ` +
      `which is in or beside a mobile phone band in the Americas and Australia. ` +
      `Under "radio", set "region" to yours: one of ${LORA_REGIONS.join(', ')}.`,
  ];
}

function edgeWarnings({ settings, region }: NetworkRadio): string[] {
  const band = subBandOf(region, settings);
  if (!band) return [];
  const [centreHz, widthHz] = [frequencyHz(settings), bandwidthHz(settings)];
  const [fromHz, toEdgeHz] = [toHz(band.fromMHz), toHz(band.toMHz)];
  const guardHz = Math.min(centreHz - fromHz, toEdgeHz - centreHz) - widthHz / 2;
  if (guardHz >= GUARD_SHARE * widthHz) return [];

  const stepHz = isNrf24(settings) ? 1e6 : 1e3;
  const clearanceHz = widthHz / 2 + GUARD_SHARE * widthHz;
  const lowestHz = Math.ceil((fromHz + clearanceHz) / stepHz) * stepHz;
  const highestHz = Math.floor((toEdgeHz - clearanceHz) / stepHz) * stepHz;
  const nearestHz = Math.max(lowestHz, Math.min(highestHz, centreHz));
  const cure = isNrf24(settings)
    ? `"channel: ${settings.channel + (nearestHz - centreHz) / stepHz}" (${nearestHz / 1e6} MHz)`
    : lowestHz <= highestHz
      ? `"frequency: ${nearestHz / 1e6}"`
      : `"bandwidth: ${widthHz / 2000}"`;
  return [
    `the ${widthHz / 1000} kHz channel at ${centreHz / 1e6} MHz leaves ${guardHz ? `only ${guardHz / 1000} kHz` : 'no guard'} ` +
      `at the edge of ${band.fromMHz}-${band.toMHz} MHz, so its skirts and the crystal's error can fall outside. ` +
      `Under "radio", write ${cure}, and flash every board again.`,
  ];
}

function cloneWarnings({ settings }: NetworkRadio): string[] {
  const cloneDbm = SI24R1_DBM[settings.powerDbm];
  if (!isNrf24(settings) || cloneDbm === undefined) return [];
  return [
    `many modules sold as nRF24L01+ hold an Si24R1, which gives +${cloneDbm} dBm for this ${settings.powerDbm} dBm, ` +
      `and one with an amplifier (PA+LNA) adds about 20 dB. The limit is 10 dBm in Europe, and may be -1 dBm in the US. ` +
      `With a clone in the US, or an amplifier in Europe, write "power: -12" under "radio".`,
  ];
}

/** For every command that leads to a transmitting board. Each comes with its cure. */
export function radioWarnings({ radio }: Network): string[] {
  return [...regionWarnings(radio), ...edgeWarnings(radio), ...cloneWarnings(radio)];
}
