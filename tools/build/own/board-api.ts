// What a user's code and its modules may use of each board's Espruino. From boards/*.py of release 2v29.
import type { PlatformName } from '../../../hal/boards/platform.ts';
import type { Network, NetworkNode } from '../../network/model.ts';
import { platformOf } from '../../network/pins.ts';

interface BoardApi {
  highestPin: number;
  /** The globals that only some boards have. */
  globals: string[];
}

export const BOARD_APIS: Record<PlatformName, BoardApi> = {
  esp32: { highestPin: 39, globals: ['ESP32', 'NRF', 'Graphics', 'I2C2', 'SPI2', 'Serial2', 'Serial3'] },
  esp32c3: { highestPin: 21, globals: ['ESP32', 'NRF', 'Graphics', 'Serial2'] },
  esp32s3: { highestPin: 48, globals: ['ESP32', 'NRF', 'Graphics', 'I2C2', 'SPI2', 'Serial2', 'Serial3'] },
  nrf52: { highestPin: 31, globals: ['NRF', 'Graphics'] },
  xiao: { highestPin: 32, globals: ['NRF', 'I2C2'] },
  // Simulated as an ESP32. A real one runs no Espruino.
  linux: { highestPin: 39, globals: [] },
};

/** Espruino has these without a file, on every board. */
export const BUILT_IN_MODULES: readonly string[] = ['Storage', 'crypto', 'heatshrink', 'neopixel'];

/** All that the build of a node's own code depends on, besides the files. */
export interface OwnTarget {
  modulesFolder: string;
  boardTitle: string;
  platform: PlatformName;
  radioPins: number[];
  /** Its flash is powered down between handlers. */
  restsFlash: boolean;
}

export const restsFlash = (node: NetworkNode): boolean =>
  node.sleeps && platformOf(node.profile).flash.standbyMicroamps !== undefined;

export const ownTargetOf = ({ modulesFolder }: Network, node: NetworkNode): OwnTarget => ({
  modulesFolder,
  boardTitle: node.profile.title,
  platform: node.profile.platform,
  radioPins: Object.values(node.wiring.radioPins),
  restsFlash: restsFlash(node),
});

/** The globals that are replaced by those of hal/espruino/own-timers.ts. */
export const TIMER_STAND_INS: Readonly<Record<string, string>> = {
  setTimeout: 'setOwnTimeout',
  setInterval: 'setOwnInterval',
  changeInterval: 'changeOwnInterval',
  clearTimeout: 'clearOwnTimer',
  clearInterval: 'clearOwnTimer',
  setWatch: 'setOwnWatch',
  clearWatch: 'clearOwnWatch',
};

export const isTimerName = (name: string): boolean => Object.hasOwn(TIMER_STAND_INS, name);
