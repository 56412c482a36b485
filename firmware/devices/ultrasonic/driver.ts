import { type Answer, type LateDriver, stepAfter } from '../late.ts';

/** Half the speed of sound at 20 °C, as it travels there and back. */
const MILLIMETRES_PER_MS = 343.5 / 2;
const NEAREST_MM = 20;
/** A module that hears nothing ends its pulse after 36 ms or more, which would read as 6.2 m. */
export const FARTHEST_MM = 6000;
const TRIGGER_MS = 1;
/** Long enough for the farthest echo, and for its ringing to die away. */
const LISTEN_MS = 60;
const ECHOES_WANTED = 3;
const MOST_PINGS = 5;
export const MEASUREMENT_MS = ECHOES_WANTED * (TRIGGER_MS + LISTEN_MS);

/** Centimetres, and per cent of a tank. The median of three echoes drops one from a wall or a ripple. */
export const createUltrasonic: LateDriver = (hal, settings) => {
  const echoPin = settings.pins!.echo;
  let roseAtMs = NaN;
  let echoMm = NaN;

  function valuesOf(distanceMm: number): number[] {
    const share = (settings.emptyMm! - distanceMm) / (settings.emptyMm! - settings.fullMm!);
    return [distanceMm / 10, 100 * Math.max(0, Math.min(1, share))];
  }

  function ping(done: Answer, echoesMm: number[], pingsLeft: number): void {
    roseAtMs = echoMm = NaN;
    hal.pins.write(settings.pin, true);
    stepAfter(hal, TRIGGER_MS, done, () => {
      hal.pins.write(settings.pin, false);
      stepAfter(hal, LISTEN_MS, done, () => {
        if (echoMm >= NEAREST_MM && echoMm <= FARTHEST_MM) echoesMm.push(echoMm);
        if (echoesMm.length === ECHOES_WANTED)
          done(valuesOf(echoesMm.sort((a, b) => (a < b ? -1 : 1))[ECHOES_WANTED >> 1]));
        else if (echoesMm.length + pingsLeft < ECHOES_WANTED) throw new Error('ultrasonic: no echo');
        else ping(done, echoesMm, pingsLeft - 1);
      });
    });
  }

  hal.pins.write(settings.pin, false);
  // A loose wire must not pick up pulses.
  hal.pins.mode(echoPin, 'input_pulldown');
  hal.pins.watch(echoPin, 0, (high, atMs) => {
    if (high) roseAtMs = atMs;
    else echoMm = (atMs - roseAtMs) * MILLIMETRES_PER_MS;
  });
  return { read: (done) => ping(done, [], MOST_PINGS - 1) };
};
