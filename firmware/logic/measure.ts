import type { Node } from '../firmware.ts';
import type { DeviceSettings } from '../settings.ts';
import type { OwnSensor } from './own-code.ts';

/** For a driver that answers later. A node that sleeps stays up meanwhile. */
const ANSWER_WITHIN_MS = 10000;

/** Empty for a device that has failed. */
export type OnNumbers = (device: DeviceSettings, numbers: ArrayLike<unknown>) => void;

/** Powers, prepares and reads some devices together. Each gets one call of `onNumbers`, and `done` comes last. */
export function measure(
  node: Node,
  devices: DeviceSettings[],
  sensorOf: (device: DeviceSettings) => OwnSensor,
  onNumbers: OnNumbers,
  done: () => void,
): void {
  const hal = node.hal;
  let open = devices.slice();
  let timer = 0;

  function power(isOn: boolean): void {
    devices.forEach((device) => device.powerPin === undefined || hal.pins.write(device.powerPin, isOn));
  }

  function settle(device: DeviceSettings, answer: unknown): void {
    if (!open.includes(device)) return;
    open = open.filter((other) => other !== device);
    const numbers = (typeof answer === 'number' ? [answer] : answer) as unknown[];
    const isList = !!numbers && typeof numbers === 'object' && numbers.length !== undefined;
    if (!isList)
      node.onError(answer || new Error('the sensor on channel ' + device.channel + ' gave no values'));
    onNumbers(device, isList ? numbers : []);
    if (open.length) return;
    hal.clock.cancel(timer);
    power(false);
    done();
  }

  function forEachThen(step: (device: DeviceSettings) => number | undefined, next: () => void): void {
    let waitMs = 0;
    open.forEach((device) => {
      try {
        waitMs = Math.max(waitMs, step(device) || 0);
      } catch (error) {
        settle(device, error);
      }
    });
    // A timer can be a tick early.
    if (open.length && waitMs) timer = hal.clock.after(waitMs + 1, next);
    else if (open.length) next();
  }

  function read(device: DeviceSettings): number {
    const answer = (given: unknown): void => settle(device, given);
    const result = sensorOf(device).read(answer) as Promise<unknown> | undefined;
    if (result && result.then) result.then(answer, answer);
    else if (result !== undefined) answer(result);
    return ANSWER_WITHIN_MS;
  }

  const prepare = (device: DeviceSettings): number =>
    sensorOf(device).prepare ? sensorOf(device).prepare!() : 0;
  const giveUp = (): void => open.forEach((device) => settle(device, undefined));

  if (!open.length) return done();
  power(true);
  forEachThen(
    (device) => device.warmUpMs,
    () => forEachThen(prepare, () => forEachThen(read, giveUp)),
  );
}
