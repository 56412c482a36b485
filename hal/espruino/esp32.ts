import { COMPACTION_ROOM_MS, LONGEST_IDLE_MS } from '../esp32-limits.ts';
import type { Power } from '../hal.ts';
import { POWER_ON, PROCESSOR_RESET, UNKNOWN_CAUSE } from '../reset-cause.ts';
import type { RegisterEdit, Wiring } from '../wiring.ts';
import type { Platform } from './hal.ts';
import { collectGarbage, tidyStorage } from './tidy.ts';

declare const ESP32: {
  deepSleep(micros: number): void;
  deepSleepExt0(pin: number, level: number): void;
  getWakeupCause(): number;
};
declare function analogRead(pin: number): number;
declare function digitalWrite(pin: number, high: boolean): void;
declare function getTime(): number;
declare function peek32(address: number): number;
declare function pinMode(pin: number, mode: 'input'): void;
declare function poke32(address: number, value: number): void;
declare function setInterval(callback: () => void, everyMs: number): void;

/** The classic ESP32's. Its low six bits are the cause; Espruino has no call for it. */
const RTC_CNTL_RESET_STATE_REG = 0x3ff48034;
/** A bit for each cause that resets the whole system: 1 power-on, 15 brown-out, 16 the boot's RTC watchdog. */
const POWER_RESETS = 0x18002;
const WAKEUP_BY_TIMER = 4;

function readDivider(wiring: Wiring): number {
  const share = wiring.batteryPin === undefined ? NaN : analogRead(wiring.batteryPin);
  // A conversion that fails gives a step below 0.
  return share < 0 ? NaN : share * wiring.batteryFullScaleMillivolts!;
}

function tidy(): void {
  collectGarbage();
  tidyStorage();
}

function editRegisters(edits: RegisterEdit[] | undefined): void {
  for (const [address, clear, set] of edits || []) poke32(address, (peek32(address) & ~clear) | set);
}

export function createEsp32Platform(wiring: Wiring): Platform {
  if (wiring.vextPin) digitalWrite(wiring.vextPin, false);
  return {
    tidy,
    supplyMillivolts: () => readDivider(wiring),
    resetCause: () =>
      (POWER_RESETS >> (peek32(RTC_CNTL_RESET_STATE_REG) & 63)) & 1 ? POWER_ON : PROCESSOR_RESET,
  };
}

/** The C3 and S3. */
export function createLaterEsp32Platform(wiring: Wiring): Platform {
  setInterval(getTime, LONGEST_IDLE_MS);
  if (wiring.batterySettleMs) {
    // Waiting here, and not at the reading, makes it part of the boot time that a sleeping node learns.
    const settledSeconds = getTime() + wiring.batterySettleMs / 1000;
    pinMode(wiring.batteryPin!, 'input');
    while (getTime() < settledSeconds);
  }
  // They keep the cause of a reset elsewhere, and reading a wrong address would crash them.
  return { tidy, supplyMillivolts: () => readDivider(wiring), resetCause: () => UNKNOWN_CAUSE };
}

/** Call it once the radio's chip select is high: a pin that is let go takes the level last written. */
export function createEsp32Power(wiring: Wiring): Power {
  const cause = ESP32.getWakeupCause();
  editRegisters(wiring.afterSleep);
  return {
    keepsRam: false,
    hasSlept: cause > 0,
    wokeByPin: cause > 0 && cause !== WAKEUP_BY_TIMER,
    // The system time is kept by the RTC, which runs on through deep sleep.
    sleepClockMs: () => Math.round(getTime() * 1000),
    deepSleep(durationMs, pinWasHigh) {
      const wakeAtSeconds = getTime() + durationMs / 1000;
      const pin = pinWasHigh === undefined ? undefined : wiring.wakePin;
      if (durationMs > COMPACTION_ROOM_MS || pin !== undefined) tidyStorage();
      editRegisters(wiring.beforeSleep);
      // Each of these calls sleeps at once, so Espruino cannot arm both a pin and the timer.
      try {
        if (pin !== undefined) return ESP32.deepSleepExt0(pin, pinWasHigh ? 0 : 1);
      } catch {
        // On a C3, Espruino 2v29 refuses every pin.
      }
      ESP32.deepSleep(Math.max(1, Math.round((wakeAtSeconds - getTime()) * 1e6)));
    },
  };
}
