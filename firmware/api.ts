// What a user's board code gets when it imports the package. index.ts offers the same to the host.
export type { Cipher } from '../hal/cipher.ts';
export type { Adc, Battery, Clock, Hal, Pins, Random, Serial, Storage, System, Timer } from '../hal/hal.ts';
export type { Radio } from '../hal/radio.ts';
export type { Context } from '../protocols/context.ts';
export { AGE_BYTES, readAgeMs } from '../protocols/link/age.ts';
export { BROADCAST } from '../protocols/link/frame.ts';
export type { Link, LinkClient } from '../protocols/link/link.ts';
export type { MessageHandler, Router, RouterFactory } from '../protocols/router.ts';
export type { Device, DeviceDriver } from './firmware.ts';
export type * from './logic/own-code.ts';
export type { DeviceSettings } from './settings.ts';
