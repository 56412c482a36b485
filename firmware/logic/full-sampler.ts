import { encodeEvent } from '../../protocols/delivery/note.ts';
import type { Outbox } from '../../protocols/delivery/outbox.ts';
import {
  ABSENT_VALUE,
  CHANNELS_PER_PART,
  encodeValues,
  FAILED_VALUE,
  markedPart,
  NOTE_PART,
  WIDE_BASE,
} from '../../protocols/delivery/record.ts';
import type { Device, FullSampler, Node } from '../firmware.ts';
import {
  type DeviceSettings,
  EMPTY,
  FULL,
  VALUE_CHANNEL,
  VALUE_SCALE,
  VALUE_STEP,
  VALUE_WIDTH,
} from '../settings.ts';
import { measure } from './measure.ts';

/** What is due this soon is done in the same wake. */
const EARLY_MS = 400;

/** By a device's first channel, or for `sent` by any channel. */
interface Pace {
  dueMs: number[];
  sent: number[];
}

const fits = (whole: number): boolean => whole > ABSENT_VALUE && whole < WIDE_BASE;

function wholeAt(channels: number[], channel: number, width: number): number {
  const high = channels[channel];
  return !fits(high) ? NaN : width > 1 ? high * WIDE_BASE + channels[channel + 1] : high;
}

/** Owns a node's devices, measures each at its own pace, and keeps their latest values for whatever acts on them. */
export function createFullSampler(
  node: Node,
  outbox: Outbox,
  onInput: (channel: number, value: number) => void,
): FullSampler {
  const clock = node.hal.clock;
  const settings = node.settings;
  const paced = settings.devices.filter((device) => device.everyMs);
  /** By first channel. */
  const started: Device[] = [];
  const listeners: ((device: DeviceSettings, isEvent?: boolean) => void)[] = [];
  /** By channel. */
  const latest: number[] = [];
  const kept = node.keep((): { pace: Pace } => ({ pace }));
  const pace: Pace = kept ? kept.pace : { dueMs: [], sent: [] };
  /** For the next round. */
  let wanted: DeviceSettings[] = [];
  let isReadingWanted = false;
  let toSend: DeviceSettings[] = [];
  let isMeasuring = false;
  let timer = 0;

  const covers = (device: DeviceSettings, channel: number): boolean =>
    channel >= device.channel && channel < device.channel + device.channels;
  const deviceAt = (channel: number): DeviceSettings =>
    settings.devices.find((device) => covers(device, channel))!;

  function report(channel: number, value: number): void {
    latest[channel] = fits(value) ? value : FAILED_VALUE;
    outbox.add(NOTE_PART, encodeEvent(channel, latest[channel], outbox.nextSequence()));
    listeners.forEach((listener) => listener(deviceAt(channel), true));
  }

  /** A device that would not start gets another chance each time it is needed. */
  function start(device: DeviceSettings): Device {
    const onEvent = (value: number, offset?: number): void => {
      onInput(device.channel + (offset || 0), value);
      report(device.channel + (offset || 0), value);
    };
    return (started[device.channel] =
      started[device.channel] || node.firmware.drivers[device.driver](node.hal, device, onEvent, node));
  }

  function hasMoved(device: DeviceSettings): boolean {
    return device.steps!.some((step) => {
      const now = wholeAt(latest, step[VALUE_CHANNEL], step[VALUE_WIDTH]);
      const before = wholeAt(pace.sent, step[VALUE_CHANNEL], step[VALUE_WIDTH]);
      return isNaN(now) !== isNaN(before) || Math.abs(now - before) >= step[VALUE_STEP];
    });
  }

  function takeNumbers(device: DeviceSettings, numbers: ArrayLike<unknown>): void {
    device.places!.forEach((place, index) => {
      const number = numbers[index];
      const whole = typeof number === 'number' ? Math.round(number * place[VALUE_SCALE]) : NaN;
      const high = place[VALUE_WIDTH] > 1 ? Math.floor(whole / WIDE_BASE) : whole;
      latest[place[VALUE_CHANNEL]] = fits(high) ? high : FAILED_VALUE;
      if (place[VALUE_WIDTH] > 1)
        latest[place[VALUE_CHANNEL] + 1] = fits(high) ? whole - high * WIDE_BASE : 0;
      if (!fits(high) && !isNaN(high))
        node.onError(
          new Error(number + ' is too large for channel ' + place[VALUE_CHANNEL] + ': give it a max'),
        );
    });
    if (!device.steps || hasMoved(device)) toSend.push(device);
    listeners.forEach((listener) => listener(device));
  }

  /** The supply is ABSENT_VALUE unless this is a reading. */
  function send(devices: DeviceSettings[], supply: number): void {
    const values = [supply];
    devices.forEach((device) => {
      while (values.length < device.channel + device.channels) {
        const channel = values.length;
        const isSent = channel >= device.channel && latest[channel] !== undefined;
        values.push(isSent ? (pace.sent[channel] = latest[channel]) : ABSENT_VALUE);
      }
    });
    for (let part = 0; values.length; part++) {
      const some = values.splice(0, CHANNELS_PER_PART);
      if (some.some((value) => value !== ABSENT_VALUE)) outbox.add(markedPart(part), encodeValues(some));
    }
  }

  function planNext(): void {
    const dueMs = paced.reduce(
      (soonest, device) => Math.min(soonest, pace.dueMs[device.channel] || 0),
      Infinity,
    );
    clock.cancel(timer);
    if (paced.length) timer = node.alarm(Math.max(0, dueMs - clock.now()), onDue, true);
  }

  const isDue = (device: DeviceSettings): boolean =>
    (pace.dueMs[device.channel] || 0) < clock.now() + EARLY_MS;

  function onDue(): void {
    node.readEarly!(EARLY_MS / settings.reportEveryMs);
    want(paced.filter(isDue), false);
  }

  function want(devices: DeviceSettings[], isReading: boolean): void {
    devices.forEach((device) => {
      if (!device.everyMs) return;
      const lateMs = clock.now() - (pace.dueMs[device.channel] || 0);
      // Times are absolute, so that handlers' delays do not add up.
      pace.dueMs[device.channel] = clock.now() + device.everyMs - (Math.abs(lateMs) < EARLY_MS ? lateMs : 0);
    });
    planNext();
    wanted = settings.devices.filter((device) => devices.includes(device) || wanted.includes(device));
    isReadingWanted = isReadingWanted || isReading;
    if (!isMeasuring) startRound();
  }

  function noteCharge(millivolts: number): void {
    const limits = settings.batteryMillivolts;
    const percent = (100 * (millivolts - limits[EMPTY])) / (limits[FULL] - limits[EMPTY]);
    // A supply that cannot be measured must not look empty.
    node.chargePercent = percent < 100 ? Math.max(0, percent) | 0 : 100;
  }

  function startRound(): void {
    const devices = wanted;
    const isReading = isReadingWanted;
    isMeasuring = isReading || devices.length > 0;
    if (!isMeasuring) return;
    const millivolts = isReading ? node.hal.battery.millivolts() : ABSENT_VALUE;
    if (isReading) noteCharge(millivolts);
    wanted = [];
    toSend = [];
    isReadingWanted = false;
    measure(node, devices, start, takeNumbers, () => {
      try {
        send(
          isReading ? devices : devices.filter((device) => toSend.includes(device)),
          isNaN(millivolts) ? FAILED_VALUE : millivolts,
        );
      } finally {
        startRound();
      }
    });
  }

  settings.devices.forEach((device) => {
    try {
      start(device);
    } catch (error) {
      node.onError(error);
    }
  });
  planNext();

  return {
    takeReading: () =>
      want(
        settings.devices.filter((device) => !(device.everyMs! > settings.reportEveryMs) || isDue(device)),
        true,
      ),
    takeWholeReading: () => want(settings.devices, true),
    deviceOn: (channel) => start(deviceAt(channel)),
    report,
    valueAt: (channel, width) => wholeAt(latest, channel, width),
    listen: (listener) => void listeners.push(listener),
    insist: (device) => void toSend.push(device),
  };
}
