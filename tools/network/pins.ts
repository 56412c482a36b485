import type { BoardProfile } from '../../hal/boards/board.ts';
import { PLATFORMS } from '../../hal/boards/index.ts';
import type { PinKind, Platform } from '../../hal/boards/platform.ts';
import type { NetworkNode } from './model.ts';

const PIN_KINDS: Record<PinKind, { one: string; many: string }> = {
  adcPins: { one: 'an analogue input that Espruino can read', many: 'analogue pins' },
  inputPins: { one: 'a free input with a pull-up', many: 'input pins' },
  outputPins: { one: 'a free output', many: 'output pins' },
  pwmPins: { one: 'an output that can dim', many: 'dimming pins' },
  anyPins: { one: 'a free pin', many: 'pins' },
  wakePins: { one: 'an input that can end a deep sleep', many: 'wake-up pins' },
};

export const platformOf = (board: BoardProfile): Platform => PLATFORMS[board.platform];

function pinsOf(platform: Platform, kind: PinKind): number[] {
  return kind === 'anyPins' ? [...new Set([...platform.adcPins, ...platform.outputPins])] : platform[kind];
}

/** What the board itself has on a pin. */
function userOf({ wiring, takenPins }: BoardProfile, pin: number): string | undefined {
  if (Object.values(wiring.radioPins).includes(pin)) return 'the radio';
  if (pin === wiring.vextPin) return 'the Vext switch';
  return pin === wiring.batteryPin ? 'the battery divider' : takenPins[pin];
}

export function freePins(board: BoardProfile, kind: PinKind): number[] {
  return pinsOf(platformOf(board), kind).filter((pin) => !userOf(board, pin));
}

/** Those to recommend. */
export function workingPins(board: BoardProfile, kind: PinKind): number[] {
  return freePins(board, kind).filter((pin) => !platformOf(board).deadPins?.includes(pin));
}

/** Such as "the input pins D4, D13". */
export function namePins(board: BoardProfile, kind: PinKind): { many: string; list: string } {
  const list = workingPins(board, kind).map((pin) => `D${pin}`);
  return { many: PIN_KINDS[kind].many, list: list.join(', ') };
}

/** Why the processor cannot use a pin in this way, to follow the pin's name. */
export function pinUnfitness(board: BoardProfile, pin: number, kind: PinKind): string | undefined {
  const platform = platformOf(board);
  if (pinsOf(platform, kind).includes(pin)) return undefined;
  const limit = kind === 'adcPins' && platform.outputPins.includes(pin) ? undefined : platform.pinLimits[pin];
  return `is not ${PIN_KINDS[kind].one} on the ${board.title}${limit ? `: it ${limit}` : ''}`;
}

/** Why a sensor or output cannot have a pin. */
export function pinFault(board: BoardProfile, pin: number, kind: PinKind): string | undefined {
  const user = userOf(board, pin);
  return user ? `is wired to ${user} on the ${board.title}` : pinUnfitness(board, pin, kind);
}

/** Whether the node sleeps until its input changes, and so sends nothing meanwhile. */
export const waitsForPin = ({ wiring, profile }: NetworkNode): boolean =>
  wiring.wakePin !== undefined && !platformOf(profile).refusesWakePins;
