// Whether a node sleeps, and what it can then have attached.
import { DEVICE_TYPES } from '../../../firmware/devices/index.ts';
import type { BoardProfile } from '../../../hal/boards/board.ts';
import { RAM_KEEPING_BOARDS } from '../../../hal/boards/index.ts';
import { letsNodesSleep, type NetworkProtocol } from '../../../protocols/index.ts';
import { type Device, isInput, isOutput } from '../device.ts';
import type { Role } from '../model.ts';
import { type KeyPath, quote, type Report } from '../text/problems.ts';

export const keepRamCure = ({ chip }: BoardProfile): string =>
  `Use the board ${RAM_KEEPING_BOARDS[chip]}, which keeps its RAM, or add "sleep: false".`;

export function resolveSleep(
  entry: { role: Role; sleep?: boolean },
  protocol: NetworkProtocol,
  path: KeyPath,
  report: Report,
): boolean {
  const canSleep = entry.role === 'battery' && letsNodesSleep(protocol);
  if (entry.sleep && entry.role !== 'battery')
    report([...path, 'sleep'], 'only battery nodes sleep. Take it out.');
  return canSleep && entry.sleep !== false;
}

/** For a board that reboots to sleep: the pin that wakes it. Reports devices that need it awake. */
export function wakePinOf(
  devices: Device[],
  board: BoardProfile,
  path: KeyPath,
  report: Report,
): number | undefined {
  for (const device of devices) {
    if (isOutput(device) || DEVICE_TYPES[device.type].needsRam)
      report(
        path,
        `${quote(device.name)} would stop working each time the ${board.title} sleeps. ${keepRamCure(board)}`,
      );
  }
  const [first, second] = devices.filter(isInput);
  if (second)
    report(
      path,
      `only one input can wake the ${board.title}, and ${quote(second.name)} is a second. ${keepRamCure(board)}`,
    );
  const paced = first && devices.find(({ options }) => options.everyMs);
  if (paced)
    report(
      path,
      `the ${board.title} cannot wait for ${quote(first.name)} and also wake to measure ${quote(paced.name)}. ${keepRamCure(board)}`,
    );
  return first?.pin;
}
