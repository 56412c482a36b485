// A XIAO's flash is powered down between handlers. Those of a user's timers and watches must wake it too.
import type { Idling, Power } from '../hal.ts';
import type { Wiring } from '../wiring.ts';

declare function setTimeout(callback: () => void, delayMs: number): number;

let idling: Idling | undefined;
let mayRest = false;

/** From a timer, as the promises that a handler settles run after it, and may use Storage. */
function restSoon(): void {
  setTimeout(() => mayRest && idling!.rest!(), 0);
}

export function sharePower(createPower: (wiring: Wiring) => Power): (wiring: Wiring) => Power {
  return (wiring) => {
    idling = createPower(wiring) as Idling;
    return {
      keepsRam: true,
      rest() {
        mayRest = true;
        restSoon();
      },
      rouse() {
        mayRest = false;
        idling!.rouse!();
      },
    };
  };
}

/** The firmware does not hear of such a handler, so a board that was resting is put back to rest from here. */
export function beforeOwnHandler(): void {
  if (!idling) return;
  idling.rouse!();
  if (mayRest) restSoon();
}
