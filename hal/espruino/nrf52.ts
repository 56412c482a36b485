import type { Power } from '../hal.ts';
import { UNKNOWN_CAUSE } from '../reset-cause.ts';
import type { Platform } from './hal.ts';
import { collectGarbage } from './tidy.ts';

declare const NRF: {
  getBattery(): number;
  getSecurityStatus(): { connected: boolean };
  on(event: 'disconnect', handler: () => void): void;
  sleep(): void;
};

/**
 * Also locks the Bluetooth console, which would give away the key: whoever has just flashed the board may stay to
 * read its self-test, and nobody can connect after them. The bootloader's button starts it without this code.
 */
export function createNrf52Platform(): Platform {
  if (NRF.getSecurityStatus().connected) NRF.on('disconnect', () => NRF.sleep());
  else NRF.sleep();
  return {
    tidy: collectGarbage,
    supplyMillivolts: () => NRF.getBattery() * 1000,
    resetCause: () => UNKNOWN_CAUSE,
  };
}

/** Espruino lets the processor idle between timers by itself. */
export function createNrf52Power(): Power {
  return { keepsRam: true };
}
