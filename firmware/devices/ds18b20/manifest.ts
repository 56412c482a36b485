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

export const ds18b20 = {
  kind: 'sensor',
  measurementMs: CONVERSION_MS,
  driver: [createDs18b20, 'firmware/devices/ds18b20/driver.ts'],
  buses: ['oneWire'],
  pins: 'inputPins',
  sharesPin: true,
  keys: { ...ADDRESS_KEY, ...POWER_KEYS },
  quantities: (): Quantity[] => [{ ...TEMPERATURE, name: undefined }],
  resolve({ address }: EntryOf<typeof ADDRESS_KEY>, { report }: EntryChecks): DriverOptions {
    if (address === undefined) return {};
    const rom = [...Buffer.from(address.replace(/^0x|[\s:-]/gi, ''), 'hex')];
    if (rom.length !== ROM_BYTES || !FAMILIES.includes(rom[0]) || oneWireCrc(rom))
      report(
        ['address'],
        `${quote(address)} is not a DS18B20's address. Write its 16 hexadecimal digits, from 28 to the CRC, in quotes. A DS18S20's begins with 10.`,
      );
    return { rom };
  },
  model: createDs18b20Chip,
  levelsFor: { '': THERMOMETER_LEVELS.temperature },
} satisfies DeviceManifest;
