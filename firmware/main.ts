import type { RadioDriver } from '../hal/radios/bus.ts';
import { createEspruinoHal, type Fittings, openStorageAndSerial } from '../hal/espruino/hal.ts';
import { readLaunch } from '../hal/espruino/update-board.ts';
import { SETTINGS_SUFFIX } from '../hal/update-board.ts';
import { startNode } from './node.ts';
import type { Firmware } from './firmware.ts';
import { SETTINGS_FILE, SETTINGS_VERSION } from './settings.ts';
import type { NodeSettings } from './settings.ts';

/** What a board runs at boot. */
export function main(createRadio: RadioDriver, fittings: Fittings, firmware: Firmware): void {
  const base = openStorageAndSerial();
  const launch = readLaunch();
  let settings: NodeSettings | undefined;
  try {
    settings = JSON.parse(base.storage.read(SETTINGS_FILE + (launch ? launch[SETTINGS_SUFFIX] : '')) || '0');
  } catch {
    // A damaged file gets the same message as a missing one.
  }
  if (settings && settings.version === SETTINGS_VERSION) {
    startNode(
      createEspruinoHal(base, settings.wiring, createRadio, settings.radio, fittings),
      settings,
      firmware,
      launch,
    );
  } else {
    base.serial.writeLine(
      SETTINGS_FILE + ' is missing, damaged or of another version: flash this node again',
    );
  }
}
