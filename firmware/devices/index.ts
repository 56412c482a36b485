// By the `type` that a network file gives.
import { adc } from './adc/manifest.ts';
import { aht20 } from './aht20/manifest.ts';
import { bh1750 } from './bh1750/manifest.ts';
import { bme280 } from './bme280/manifest.ts';
import { bmp280 } from './bmp280/manifest.ts';
import { button } from './button/manifest.ts';
import { contact } from './contact/manifest.ts';
import { cover } from './cover/manifest.ts';
import { custom, customOutput } from './custom/manifest.ts';
import { dht22 } from './dht22/manifest.ts';
import { dimmer } from './dimmer/manifest.ts';
import { ds18b20 } from './ds18b20/manifest.ts';
import { ina219 } from './ina219/manifest.ts';
import { leak } from './leak/manifest.ts';
import type { DeviceManifest } from './manifest.ts';
import { momentary } from './momentary/manifest.ts';
import { motion } from './motion/manifest.ts';
import { pulse } from './pulse/manifest.ts';
import { relay } from './relay/manifest.ts';
import { scd4x } from './scd4x/manifest.ts';
import { sht3x } from './sht3x/manifest.ts';
import { ultrasonic } from './ultrasonic/manifest.ts';

export const SENSOR_TYPES = {
  adc,
  contact,
  button,
  motion,
  leak,
  pulse,
  ds18b20,
  bme280,
  bmp280,
  sht3x,
  aht20,
  dht22,
  bh1750,
  scd4x,
  ina219,
  ultrasonic,
  custom,
};
export const OUTPUT_TYPES = { relay, dimmer, momentary, cover, 'custom-output': customOutput };

export type DeviceTypeName = keyof typeof SENSOR_TYPES | keyof typeof OUTPUT_TYPES;

export const DEVICE_TYPES: Record<DeviceTypeName, DeviceManifest> = { ...SENSOR_TYPES, ...OUTPUT_TYPES };
