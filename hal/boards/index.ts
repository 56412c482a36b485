// docs/reference/verification.md says where each board's pins and currents come from.
import type { Chip } from '../radios/index.ts';
import { ESP32_BOARDS, ESP32_PLATFORM } from './esp32.ts';
import { C3_BOARDS, C3_PLATFORM } from './esp32c3.ts';
import { S3_BOARDS, S3_PLATFORM } from './esp32s3.ts';
import { LINUX_BOARDS, LINUX_PLATFORM } from './linux.ts';
import { NRF52_BOARDS, NRF52_PLATFORM } from './nrf52.ts';
import type { Platform, PlatformName } from './platform.ts';
import { XIAO_BOARDS, XIAO_PLATFORM } from './xiao.ts';

export const PLATFORMS: Record<PlatformName, Platform> = {
  esp32: ESP32_PLATFORM,
  esp32c3: C3_PLATFORM,
  esp32s3: S3_PLATFORM,
  nrf52: NRF52_PLATFORM,
  xiao: XIAO_PLATFORM,
  linux: LINUX_PLATFORM,
};

/** By the name that a network file gives as `board`. */
export const BOARDS = {
  ...ESP32_BOARDS,
  ...C3_BOARDS,
  ...S3_BOARDS,
  ...NRF52_BOARDS,
  ...XIAO_BOARDS,
  ...LINUX_BOARDS,
};

export type BoardName = keyof typeof BOARDS;

/** The board of a node that names none. */
export const DEFAULT_BOARDS: Record<Chip, BoardName> = {
  sx1276: 'esp32-rfm95',
  sx1262: 'esp32-sx1262',
  nrf24l01: 'esp32-nrf24',
};

/** The board to name where one that reboots to sleep cannot do what a node asks. */
export const RAM_KEEPING_BOARDS: Record<Chip, BoardName> = {
  sx1276: 'xiao-nrf52840-sx1262',
  sx1262: 'xiao-nrf52840-sx1262',
  nrf24l01: 'xiao-nrf52840-nrf24',
};
