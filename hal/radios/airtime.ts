// For the host. A driver imports its own formula, so that a bundle holds no other.
import type { Nrf24Settings, RadioSettings } from '../radio.ts';
import { loraAirtimeMicros } from './lora/airtime.ts';
import { nrf24AirtimeMicros } from './nrf24l01/airtime.ts';

export function isNrf24(settings: RadioSettings): settings is Nrf24Settings {
  return 'dataRateKbps' in settings;
}

export function airtimeMicros(settings: RadioSettings, bytes: number): number {
  return isNrf24(settings) ? nrf24AirtimeMicros(settings, bytes) : loraAirtimeMicros(settings, bytes);
}
