/** Two resistors of 1 MΩ and 100 nF, as in docs/reference/hardware.md. */
const TIME_CONSTANT_MICROS = 50_000;
/** Where a pull-up to 3.3 V leaves the pin, as a share of a C3's full scale. */
const PULLED_UP_SHARE = 1.12;

/** What the converter reads this long after a pull-up has let go of the divider. */
export function dividerShare(trueShare: number, sincePullUpMicros: number): number {
  const left = Math.exp(-sincePullUpMicros / TIME_CONSTANT_MICROS);
  return Math.min(1, trueShare + (PULLED_UP_SHARE - trueShare) * left);
}
