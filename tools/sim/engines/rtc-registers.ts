import type { PlatformName } from '../../../hal/boards/platform.ts';

/** A register's address and a bit in it. */
type Flag = [address: number, bit: number];

/** One processor's pads, after ESP-IDF's rtc_io_desc and GPIO_HOLD_MASK. The firmware has tables of its own. */
interface Layout {
  /** The addresses that may be read and written. */
  range: [first: number, last: number];
  isWithRtc(pin: number): Flag | undefined;
  /** Absent where the pull-up that `pinMode` sets also serves the RTC. */
  isPulledUpByRtc?(pin: number): Flag;
  /** An RTC pad's hold works by itself. */
  rtcHold(pin: number): Flag | undefined;
  /** Another pad's lasts through deep sleep only with `autoHold`. */
  digitalHold(pin: number): Flag;
  autoHold: Flag;
}

const CLASSIC_RTCIO = 0x3ff48400;
const CLASSIC_PADS = new Map<number, [offset: number, mux: number, hold: number]>([
  [4, [0x94, 19, 31]],
  [13, [0xa4, 19, 31]],
  [14, [0xac, 19, 31]],
  [15, [0xa0, 19, 31]],
  [25, [0x84, 17, 29]],
  [26, [0x88, 17, 29]],
  [27, [0xb0, 19, 31]],
  [32, [0x8c, 17, 24]],
  [33, [0x8c, 18, 29]],
]);
/** In the order of their bits. The chip has no D20. */
const CLASSIC_DIGITAL_PADS = [3, 1, 6, 7, 8, 9, 10, 11, 5, 16, 17, 18, 19, 20, 21, 22, 23];
const LATER_RTC_CNTL = 0x60008000;
const S3_FIRST_PAD = 0x60008400 + 0x84;

const LAYOUTS: Partial<Record<PlatformName, Layout>> = {
  esp32: {
    range: [0x3ff48000, CLASSIC_RTCIO + 0xc8],
    isWithRtc(pin) {
      const [offset, mux] = CLASSIC_PADS.get(pin) ?? [];
      return offset === undefined ? undefined : [CLASSIC_RTCIO + offset, mux!];
    },
    rtcHold(pin) {
      const [offset, , hold] = CLASSIC_PADS.get(pin) ?? [];
      return offset === undefined ? undefined : [CLASSIC_RTCIO + offset, hold!];
    },
    digitalHold: (pin) => [CLASSIC_RTCIO + 0x74, CLASSIC_DIGITAL_PADS.indexOf(pin)],
    autoHold: [0x3ff48000 + 0x88, 11],
  },
  esp32c3: {
    range: [LATER_RTC_CNTL, LATER_RTC_CNTL + 0x1fc],
    isWithRtc: () => undefined,
    rtcHold: (pin) => (pin <= 5 ? [LATER_RTC_CNTL + 0xd0, pin] : undefined),
    digitalHold: (pin) => [LATER_RTC_CNTL + 0xd4, pin],
    autoHold: [LATER_RTC_CNTL + 0x8c, 11],
  },
  esp32s3: {
    range: [LATER_RTC_CNTL, 0x60008400 + 0x1fc],
    isWithRtc: (pin) => (pin <= 21 ? [S3_FIRST_PAD + 4 * pin, 19] : undefined),
    isPulledUpByRtc: (pin) => [S3_FIRST_PAD + 4 * pin, 27],
    rtcHold: (pin) => (pin <= 21 ? [LATER_RTC_CNTL + 0xd8, pin] : undefined),
    digitalHold: (pin) => [LATER_RTC_CNTL + 0xdc, pin - 21],
    autoHold: [LATER_RTC_CNTL + 0x94, 11],
  },
};

/** The part of an ESP32 that only a power cut resets, as far as it governs pins. Other processors have none. */
export class RtcRegisters {
  private readonly words = new Map<number, number>();
  private readonly layout: Layout | undefined;

  constructor(platform: PlatformName) {
    this.layout = LAYOUTS[platform];
  }

  read(address: number): number {
    return (this.words.get(this.checked(address)) ?? 0) >>> 0;
  }

  write(address: number, value: number): void {
    this.words.set(this.checked(address), value);
  }

  /** What a wake-up by the pin, or a conversion on it, leaves behind. */
  giveToRtc(pin: number): void {
    const flag = this.layout?.isWithRtc(pin);
    if (flag) this.write(flag[0], this.read(flag[0]) | (1 << flag[1]));
  }

  /** Such a pin reads 0 and raises no interrupt. */
  isWithRtc(pin: number): boolean {
    return this.isSet(this.layout?.isWithRtc(pin));
  }

  keepsPullUpAsleep(pin: number): boolean {
    return !this.layout?.isPulledUpByRtc || this.isSet(this.layout.isPulledUpByRtc(pin));
  }

  /** Writes do not reach such a pin. */
  isHeld(pin: number): boolean {
    return this.isSet(this.layout?.rtcHold(pin) ?? this.layout?.digitalHold(pin));
  }

  isHeldAsleep(pin: number): boolean {
    return this.isHeld(pin) && (!!this.layout!.rtcHold(pin) || this.isSet(this.layout!.autoHold));
  }

  private isSet(flag: Flag | undefined): boolean {
    return !!flag && !!(((this.words.get(flag[0]) ?? 0) >> flag[1]) & 1);
  }

  private checked(address: number): number {
    const [first, last] = this.layout?.range ?? [0, -1];
    if (address < first || address > last || address % 4)
      throw new Error(`address ${address} is not modelled`);
    return address;
  }
}
