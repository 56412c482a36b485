import { quote } from '../../../tools/network/text/problems.ts';
import type { EntryOf } from '../../../tools/network/text/values.ts';
import {
  ADDRESS_KEY,
  type DeviceManifest,
  type DriverOptions,
  type EntryChecks,
  POWER_KEYS,
  type Quantity,
  TEMPERATURE,
} from '../manifest.ts';
import { THERMOMETER_LEVELS } from '../model.ts';
import { createDs18b20, oneWireCrc, CONVERSION_MS } from './driver.ts';
import { createDs18b20Chip } from './model.ts';

const ROM_BYTES = 8;
/** The first byte of the address of a DS18B20, and of a DS18S20. */
const FAMILIES = [0x28, 0x10];

/** In the order of the wire. ESPHome writes the same bytes as one number, which puts the family last. */
function readRom(address: string): number[] | undefined {
  const digits = address.replace(/0x|[\s:,-]/gi, '');
  // A number may come without its leading zeros.
  const padded = /^0x\w{13,15}$/i.test(address) ? digits.padStart(2 * ROM_BYTES, '0') : digits;
  const bytes = [...Buffer.from(padded, 'hex')];
  if (bytes.length !== ROM_BYTES || padded.length !== 2 * ROM_BYTES) return undefined;
  return [bytes, bytes.toReversed()].find((rom) => FAMILIES.includes(rom[0]) && !oneWireCrc(rom));
}

export const ds18b20 = {
  kind: 'sensor',
  spellings: ['dallas', 'dallas_temp'],
  measurementMs: CONVERSION_MS,
  driver: [createDs18b20, 'firmware/devices/ds18b20/driver.ts'],
  buses: ['oneWire'],
  pins: 'inputPins',
  sharesPin: true,
  keys: { ...ADDRESS_KEY, ...POWER_KEYS },
  quantities: (): Quantity[] => [{ ...TEMPERATURE, name: undefined }],
  resolve({ address }: EntryOf<typeof ADDRESS_KEY>, { report }: EntryChecks): DriverOptions {
    if (address === undefined) return {};
    const rom = readRom(address);
    if (!rom)
      report(
        ['address'],
        `${quote(address)} is not a DS18B20's address. Write its 16 hexadecimal digits, from 28 to the CRC or, as ESPHome does, the other way round. A DS18S20 has 10 in place of 28.`,
      );
    return { rom };
  },
  model: createDs18b20Chip,
  levelsFor: { '': THERMOMETER_LEVELS.temperature },
} satisfies DeviceManifest;
