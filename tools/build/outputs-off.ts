// An ESP32 pulls up twelve pins at every boot, reset() and load(), and an nRF52 lets its pins float.
import type { NodeSettings } from '../../firmware/settings.ts';
import { OUTPUTS_FILE } from '../../firmware/update/files.ts';

/** The boot file that switches a node's outputs off, if it has any. Only an output has an initial value, and only a user's driver knows what is off for it. */
export function outputsOffFiles({ devices }: NodeSettings): Record<string, string> {
  const code = devices
    .filter(({ initial, own }) => initial !== undefined && !own)
    .flatMap(({ pin, pins = {}, inverted }) =>
      [pin, ...Object.values(pins)].map((each) => `digitalWrite(${each},${inverted ? 1 : 0});`),
    )
    .join('');
  return code ? { [OUTPUTS_FILE]: code } : {};
}
