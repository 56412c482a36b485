// Closes an ESP32's Bluetooth and telnet consoles. docs/internals/upload.md says why Wi-Fi stays enabled.
import { UserError } from '../user-error.ts';
import type { Repl } from './repl.ts';
import { restart } from './restart.ts';
import { verifyFiles, writeFile } from './storage.ts';

/** Espruino applies this file at every boot. Without it, it opens an access point that has no password. */
export const WIFI_FILE = '.wificfg';
/** Neither station nor access point, so nothing can reach the telnet port. */
export const NO_NETWORK = '{"mode":0}';

/** By Espruino's documentation of `ESP32.enableBLE`. */
const BLUETOOTH_BLOCKS = 1800;

/** Which drivers an ESP32 starts at boot, under Espruino's names. The setting is kept in NVS. */
export interface Radios {
  Wifi: boolean;
  BLE: boolean;
}

export interface RadioChange {
  radio: keyof Radios;
  isOn: boolean;
  step: string;
}

/** Null on any other processor. */
export function readRadios(repl: Repl): Promise<Radios | null> {
  return repl.run(
    'if(typeof ESP32=="undefined")return null;var s=ESP32.getState();return{Wifi:!!s.Wifi,BLE:!!ESP32.enableBLE&&!!s.BLE}',
  );
}

/** In an order that never has both off, which would leave a classic ESP32 rebooting for ever. */
export function radioChanges({ Wifi, BLE }: Radios, keepsBluetooth: boolean): RadioChange[] {
  const changes: RadioChange[] = [];
  if (keepsBluetooth) return changes;
  if (!Wifi)
    changes.push({
      radio: 'Wifi',
      isOn: true,
      step: 'Enabling the Wi-Fi driver, with no network: an ESP32 may not boot with both radios off.',
    });
  if (BLE)
    changes.push({
      radio: 'BLE',
      isOn: false,
      step: 'Turning off Bluetooth, whose console would give away the key.',
    });
  return changes;
}

/** The most variable blocks that the changes are expected to add. */
export const blocksGainedBy = (changes: RadioChange[]): number =>
  changes.some(({ radio }) => radio === 'BLE') ? BLUETOOTH_BLOCKS : 0;

/** Wi-Fi obeys from the next reboot. Each change reboots, and erases .varimg, .bootcde and .bootrst. */
export async function closeWirelessConsoles(
  repl: Repl,
  changes: RadioChange[],
  say: (text: string) => void,
): Promise<void> {
  say('Taking Wi-Fi off the air, as its console would give away the key.');
  // First, or enabling Wi-Fi would open the access point on a board that may hold a key.
  await writeFile(repl, WIFI_FILE, NO_NETWORK);
  await verifyFiles(repl, { [WIFI_FILE]: NO_NETWORK });
  for (const { radio, isOn, step } of changes) {
    say(step);
    await restart(repl, `ESP32.enable${radio}(${isOn})`);
    if ((await readRadios(repl))?.[radio] !== isOn)
      throw new UserError(
        `ESP32.enable${radio}(${isOn}) had no effect, so the key was not written. Install Espruino again, then flash.`,
      );
  }
}
