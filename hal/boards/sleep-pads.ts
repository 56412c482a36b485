// Espruino neither holds a pin through deep sleep nor takes back the pin that ended one. These register edits do
// both, as ESP-IDF's gpio_hold_en, gpio_deep_sleep_hold_en and rtc_gpio_deinit would (3.1.7 and 4.4.8).
import { RADIOS } from '../radios/index.ts';
import type { RegisterEdit, Wiring } from '../wiring.ts';
import type { BoardProfile } from './board.ts';
import type { PlatformName } from './platform.ts';

interface Bit {
  address: number;
  mask: number;
}

interface PadRegisters {
  /** Routes the pad to the RTC, where Espruino reads it as 0. */
  muxSelect(pin: number): Bit | undefined;
  /** Only where the RTC has pull resistors of its own, which then replace those that `pinMode` set. */
  rtcPulls?(pin: number): { up: Bit; down: Bit };
  /** The bits that together keep an output's level through deep sleep. */
  hold(pin: number): Bit[];
}

const bit = (address: number, position: number): Bit => ({ address, mask: 1 << position });
const set = ({ address, mask }: Bit): RegisterEdit => [address, 0, mask];
const clear = ({ address, mask }: Bit): RegisterEdit => [address, mask, 0];

const DG_PAD_AUTOHOLD_EN = 11;
const TOUCH_PAD_MUX_SEL = 19;

const ESP32 = { DIG_ISO: 0x3ff48088, DIG_PAD_HOLD: 0x3ff48474 };
const ESP32_RTC_PADS: Record<number, { address: number; muxSelect: number; hold: number }> = {
  ...Object.fromEntries(
    [4, 0, 2, 15, 13, 12, 14, 27].map((pin, touchPad) => [
      pin,
      { address: 0x3ff48494 + 4 * touchPad, muxSelect: TOUCH_PAD_MUX_SEL, hold: 31 },
    ]),
  ),
  25: { address: 0x3ff48484, muxSelect: 17, hold: 29 },
  26: { address: 0x3ff48488, muxSelect: 17, hold: 29 },
  32: { address: 0x3ff4848c, muxSelect: 17, hold: 24 },
  33: { address: 0x3ff4848c, muxSelect: 18, hold: 29 },
};
const ESP32_DIGITAL_HOLD: Record<number, number> = {
  5: 8,
  16: 9,
  17: 10,
  18: 11,
  19: 12,
  21: 14,
  22: 15,
  23: 16,
};

const C3 = { DIG_ISO: 0x6000808c, PAD_HOLD: 0x600080d0, DIG_PAD_HOLD: 0x600080d4, LAST_RTC_PIN: 5 };
const S3 = { DIG_ISO: 0x60008094, PAD_HOLD: 0x600080d8, DIG_PAD_HOLD: 0x600080dc, LAST_RTC_PIN: 21 };
const S3_PAD = { first: 0x60008484, RUE: 27, RDE: 28 };
const s3Pad = (pin: number, position: number): Bit => bit(S3_PAD.first + 4 * pin, position);

const REGISTERS: Partial<Record<PlatformName, PadRegisters>> = {
  esp32: {
    muxSelect: (pin) =>
      ESP32_RTC_PADS[pin] && bit(ESP32_RTC_PADS[pin].address, ESP32_RTC_PADS[pin].muxSelect),
    hold: (pin) =>
      ESP32_RTC_PADS[pin]
        ? [bit(ESP32_RTC_PADS[pin].address, ESP32_RTC_PADS[pin].hold)]
        : [bit(ESP32.DIG_PAD_HOLD, ESP32_DIGITAL_HOLD[pin]), bit(ESP32.DIG_ISO, DG_PAD_AUTOHOLD_EN)],
  },
  esp32c3: {
    muxSelect: () => undefined,
    hold: (pin) =>
      pin <= C3.LAST_RTC_PIN
        ? [bit(C3.PAD_HOLD, pin)]
        : [bit(C3.DIG_PAD_HOLD, pin), bit(C3.DIG_ISO, DG_PAD_AUTOHOLD_EN)],
  },
  esp32s3: {
    muxSelect: (pin) => (pin <= S3.LAST_RTC_PIN ? s3Pad(pin, TOUCH_PAD_MUX_SEL) : undefined),
    rtcPulls: (pin) => ({ up: s3Pad(pin, S3_PAD.RUE), down: s3Pad(pin, S3_PAD.RDE) }),
    hold: (pin) =>
      pin <= S3.LAST_RTC_PIN
        ? [bit(S3.PAD_HOLD, pin)]
        : [bit(S3.DIG_PAD_HOLD, pin - S3.LAST_RTC_PIN), bit(S3.DIG_ISO, DG_PAD_AUTOHOLD_EN)],
  },
};

/** For the settings of a node that sleeps deeply. */
export function sleepPadEdits(
  board: BoardProfile,
  wakePin: number | undefined,
  hasOwnPullUp = false,
): Pick<Wiring, 'beforeSleep' | 'afterSleep'> {
  const registers = REGISTERS[board.platform];
  if (!registers) return {};
  const held = RADIOS[board.chip].wakesOnChipSelect ? registers.hold(board.wiring.radioPins.cs) : [];
  const muxSelect = wakePin === undefined ? undefined : registers.muxSelect(wakePin);
  const pulls = wakePin === undefined ? undefined : registers.rtcPulls?.(wakePin);
  const beforeSleep = [
    ...held.map(set),
    ...(pulls ? [clear(pulls.down), (hasOwnPullUp ? clear : set)(pulls.up)] : []),
  ];
  const afterSleep = [...held, ...(muxSelect ? [muxSelect] : [])].map(clear);
  return { ...(beforeSleep.length > 0 && { beforeSleep }), ...(afterSleep.length > 0 && { afterSleep }) };
}
