// The keys that any sensor or counter takes: how often it is measured, when that is sent, and its calibration.
import { z } from 'zod';
import type { Quantity } from '../../../firmware/devices/manifest.ts';
import { placeValues } from '../channels.ts';
import type { Device } from '../device.ts';
import { fold, type KeyPath, quote, type Report, suggestion } from '../text/problems.ts';
import { duration, type EntryOf, expected, isMapping, plainNumber } from '../text/values.ts';

/** For a sensor that is watched, and has no `every`. */
export const WATCHED_EVERY_MS = { awake: 10_000, asleep: 60_000 };

const number = plainNumber(-1e9, 1e9);
const point = z.tuple([number, number]);
const CALIBRATION_FORM =
  'what to add, such as -0.5, or two pairs of [shown, true], such as [[33, 35], [75, 74]]';
const correction = z.union([number, z.tuple([point, point])], expected(CALIBRATION_FORM));
const step = plainNumber(1e-6, 1e9);

export const PACE_KEYS = {
  every: duration(1000, 86_400_000)
    .optional()
    .describe("How often it is measured. The default is at each of the node's readings."),
  reportOnChange: z
    .union(
      [step, z.record(z.string(), step)],
      expected('the size of the change, such as 0.5, or { temperature: 0.5 }'),
    )
    .optional()
    .describe('Between readings, it is sent only when it has changed by this much.'),
  calibration: z
    .union(
      [correction, z.record(z.string(), correction)],
      expected(`${CALIBRATION_FORM}, or such as { temperature: -0.5 }`),
    )
    .optional()
    .describe('What to add to its value, or two pairs of [shown, true].'),
};

type Entry = EntryOf<typeof PACE_KEYS>;

/** Calls `apply` with each quantity that the key's value is for. One without a name is for the only one that there is. */
function forQuantities<Value>(
  given: Value | Record<string, Value>,
  quantities: Quantity[],
  report: Report,
  apply: (quantity: Quantity, value: Value, path: KeyPath) => void,
): void {
  const names = quantities.flatMap(({ name }) => name ?? []);
  if (!isMapping(given)) {
    if (quantities.length === 1) return apply(quantities[0], given, []);
    return report([], `say which value it is for. Write such as { ${names[0]}: ${JSON.stringify(given)} }.`);
  }
  for (const [name, value] of Object.entries(given) as [string, Value][]) {
    const found = quantities.find((each) => fold(each.name ?? '') === fold(name));
    const cure =
      names.length > 0
        ? `${suggestion(name, names)}It has ${names.join(', ')}.`
        : 'It has one value: write the number alone.';
    if (found) apply(found, value, [name]);
    else report([name], `this sensor has no ${quote(name)}. ${cure}`);
  }
}

function calibrate(
  value: Quantity,
  by: z.output<typeof correction>,
  refuse: (message: string) => void,
): void {
  const [[shownLow, trueLow], [shownHigh, trueHigh]] =
    typeof by === 'number'
      ? [
          [0, by],
          [1, 1 + by],
        ]
      : by;
  const slope = typeof by === 'number' ? 1 : (trueHigh - trueLow) / (shownHigh - shownLow);
  if (!slope || !Number.isFinite(slope))
    return refuse('the two pairs must differ in both numbers. Measure at two levels.');
  value.factor = (value.factor ?? 1) * slope;
  value.offset = ((value.offset ?? 0) - shownLow) * slope + trueLow;
}

/** Changes `device`. `report`'s paths start at its entry. */
export function resolvePace(entry: Entry, device: Device, sleeps: boolean, report: Report): void {
  device.quantities = device.quantities.map((each) => ({ ...each }));
  const measured = placeValues(device).flatMap((value) => (value.kind === 'counter' ? [] : value.quantity));
  const under =
    (key: keyof Entry): Report =>
    (path, message) =>
      report([key, ...path], message);
  if (entry.calibration !== undefined && measured.length === 0)
    report(['calibration'], 'a count has none. Correct "perPulse".');
  else if (entry.calibration !== undefined)
    forQuantities(entry.calibration, measured, under('calibration'), (value, by, path) =>
      calibrate(value, by, (message) => under('calibration')(path, message)),
    );
  if (entry.reportOnChange !== undefined)
    forQuantities(
      entry.reportOnChange,
      measured.length > 0 ? measured : device.quantities,
      under('reportOnChange'),
      (value, size) => {
        value.reportOnChange = size;
      },
    );
  const everyMs =
    entry.every ??
    (entry.reportOnChange === undefined ? undefined : WATCHED_EVERY_MS[sleeps ? 'asleep' : 'awake']);
  if (everyMs) device.options.everyMs = everyMs;
}
