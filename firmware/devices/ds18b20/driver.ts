import type { DeviceDriver } from '../../firmware.ts';

const MATCH_ROM = 0x55;
const SKIP_ROM = 0xcc;
const CONVERT_T = 0x44;
const READ_SCRATCHPAD = 0xbe;
export const CONVERSION_MS = 750;
const LOWEST_CELSIUS = -55;
const HIGHEST_CELSIUS = 125;
// Places in the scratchpad.
const CONFIGURATION = 4;
const COUNT_REMAIN = 6;
/** A DS18S20 has no configuration. A DS18B20's top bit is always 0. */
const DS18S20_MARK = 0xff;
/** 85 degrees with this as COUNT_REMAIN is what the chip holds before its first conversion. */
const POWER_ON_VALUE = 0x0550;
const POWER_ON_MARK = 0x0c;

/** Maxim's CRC-8. Over bytes that end in their own CRC it is 0. */
export function oneWireCrc(bytes: Uint8Array | number[]): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x8c : 0);
  }
  return crc;
}

export const createDs18b20: DeviceDriver = (hal, settings) => {
  const exchange = hal.oneWire!(settings.pin);
  const select = settings.rom ? [MATCH_ROM].concat(settings.rom) : [SKIP_ROM];
  const readPad = (): Uint8Array => exchange(select.concat([READ_SCRATCHPAD]), 9);
  return {
    prepare() {
      exchange(select.concat([CONVERT_T]), 0);
      return CONVERSION_MS;
    },
    read() {
      let pad = readPad();
      // Espruino leaves an ESP32's interrupts on while it times the bits, so one now and then is wrong.
      if (oneWireCrc(pad)) pad = readPad();
      let sixteenths = ((pad[1] << 24) >> 16) | pad[0];
      // A shorted bus reads as zeros, whose CRC is right; the configuration's low bits are always ones.
      if (oneWireCrc(pad) || (pad[CONFIGURATION] & 0x1f) !== 0x1f) throw new Error('DS18B20: bad CRC');
      // It counts half degrees. Maxim's formula: the whole degrees, plus 12 sixteenths, less COUNT_REMAIN.
      if (pad[CONFIGURATION] === DS18S20_MARK) sixteenths = (sixteenths >> 1) * 16 + 12 - pad[COUNT_REMAIN];
      // A conversion that ran short of power leaves 127.94 degrees, under a good CRC.
      if (sixteenths < LOWEST_CELSIUS * 16 || sixteenths > HIGHEST_CELSIUS * 16)
        throw new Error('DS18B20: out of range');
      if (sixteenths === POWER_ON_VALUE && pad[COUNT_REMAIN] === POWER_ON_MARK)
        throw new Error('DS18B20: lost power');
      return [sixteenths / 16];
    },
  };
};
