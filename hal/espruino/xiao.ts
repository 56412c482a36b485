// Seeed's XIAO nRF52840 under Espruino's XIAOBLE build. docs/reference/xiao.md gives the reasons.
import type { Power } from '../hal.ts';
import { UNKNOWN_CAUSE } from '../reset-cause.ts';
import type { Wiring } from '../wiring.ts';
import {
  FEEDINGS_PER_TIDYING,
  FLASH_CS,
  FLASH_MOSI,
  FLASH_POWER_DOWN,
  FLASH_RELEASE,
  FLASH_SCK,
  USB_STATUS_REG,
} from '../xiao-limits.ts';
import type { Platform } from './hal.ts';
import { collectGarbage, tidyStorage } from './tidy.ts';

declare const E: { getAnalogVRef(): number };
declare const NRF: { sleep(): void };
declare const SPI: new () => {
  setup(options: { sck: number; mosi: number }): void;
  send(byte: number, chipSelect: number): void;
};
declare function analogRead(pin: number): number;
declare function digitalWrite(pin: number, high: boolean): void;
declare function peek32(address: number): number;
declare function pinMode(pin: number, mode: 'input'): void;

/** Espruino inverts this pin, so true grounds the divider. */
const DIVIDER_SWITCH = 14;
/** The converter measures against the supply, which is this while the battery is above it. */
const REGULATED_VOLTS = 3.3;

export function createXiaoPlatform(wiring: Wiring): Platform {
  const busy = wiring.radioPins.busy;
  let feedings = 0;
  // The Bluetooth console would give away the key.
  NRF.sleep();
  // For good: left open, it lets a charging battery take the analogue pin past its limit.
  digitalWrite(DIVIDER_SWITCH, true);
  // Espruino pulls D1 down, and a sleeping radio holds BUSY high.
  if (busy !== undefined) pinMode(busy, 'input');
  return {
    tidy() {
      if (++feedings % FEEDINGS_PER_TIDYING) return;
      collectGarbage();
      tidyStorage();
    },
    supplyMillivolts: () =>
      (analogRead(wiring.batteryPin!) * wiring.batteryFullScaleMillivolts! * E.getAnalogVRef()) /
      REGULATED_VOLTS,
    resetCause: () => UNKNOWN_CAUSE,
  };
}

/**
 * Espruino never powers the flash down, and does not wake it at boot. So the program runs from RAM, and the flash is
 * woken before any handler: one that hangs then leaves the watchdog a board that can start.
 */
export function createXiaoPower(wiring: Wiring): Power {
  const bus = new SPI();
  let isDown = false;
  bus.setup({ sck: FLASH_SCK, mosi: FLASH_MOSI });

  function tell(command: number): void {
    // Espruino leaves the chip selected after a read.
    digitalWrite(FLASH_CS, true);
    bus.send(command, FLASH_CS);
    isDown = command === FLASH_POWER_DOWN;
  }

  return {
    keepsRam: true,
    rest() {
      // On USB, somebody may use the console or the reset button.
      if (wiring.sleepsFlash && !(peek32(USB_STATUS_REG) & 1)) tell(FLASH_POWER_DOWN);
    },
    rouse() {
      if (isDown) tell(FLASH_RELEASE);
    },
  };
}
