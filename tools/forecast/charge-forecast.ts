// Where a battery node's charge should go, by the arithmetic of docs/reference/battery.md.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { BOUND_INPUT } from '../../firmware/settings.ts';
import { REFERENCE_LOOPS } from '../../hal/mock/work-costs.ts';
import { airtimeMicros } from '../../hal/radios/airtime.ts';
import { INTERRUPT_DELAY_MS, LISTENING_PARTS, SLOWEST_CALL_MS } from '../../protocols/link/pace.ts';
import { LISTENING_SHARE } from '../../protocols/psr/sleep/search.ts';
import { LONGEST_PERIOD_MS, WINDOW } from '../../protocols/psr/sleep/windows.ts';
import { thresholdSettings } from '../build/binding-settings.ts';
import { deviceSettings } from '../build/device-settings.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { extraWakesPerMs, sendsPerMs } from '../network/pace.ts';
import { platformOf, waitsForPin } from '../network/pins.ts';
import type { Hop } from '../network/routes.ts';
import { type ChargeShares, radioMicroamps } from './charge.ts';
import { changesPerMs, restingMicroamps } from './inputs.ts';
import { sensorMicroamps, sensorWaitMs } from './sensor-charge.ts';

export const READING_BYTES = 25;
export const ACKNOWLEDGEMENT_BYTES = 18;
/** Saving the state before a deep sleep, its share of a compaction included. */
const SAVE_MS = 50;
/** How early a child wakes for its sleeping relay. */
const GUARD_MS = 800;
const CRYSTALS_GUARD_MS = 300;
/** In exchanges: what a relay listens for in a window, beyond the packets that it takes and passes on. */
const IDLE_WINDOW = 2.5;
/** Fitted to simulations: a lost frame keeps a child waiting, and may widen its next guard. */
const WINDOWS_PER_LOSS = 2;
/** Receipts, health reports and asking, as a share of the exchanges for readings. */
const OVERHEAD = 0.1;

/** A record passes from the outbox to the router, and its leaving is told back, by way of timers. */
const QUEUE_EVENTS = 2;

/** A board that keeps its RAM wakes each minute to feed its watchdog, and now and then to check its health. */
const IDLE_EVENTS_PER_MS = 2.4 / 60_000;
// Fitted to simulations: a node that a pin wakes also takes a reading, and stays up for the receipt.
const EXCHANGES_PER_WAKE_BY_PIN = 3;
const RECEIPT_WAIT_PER_HOP = 1.5;
const LONGEST_SLEEP_MS = 35 * 60_000;

export interface Duties {
  route: Hop[] | undefined;
  /** Others' readings that it passes on, in a millisecond. */
  relayedPerMs: number;
  airtimeShare: number;
  /** Of its inputs. By default, as in the file's events. */
  changesPerMs?: number;
}

const loopMsOf = ({ simulation }: Network, node?: NetworkNode): number =>
  node?.profile.measured?.referenceLoopMs ?? simulation.referenceLoopMs;

/** It has no meeting to keep and no route to look for, so nothing but its input wakes it. */
export const wakesOnlyByPin = (node: NetworkNode, route: Hop[] | undefined, isRelay: boolean): boolean =>
  waitsForPin(node) && !!route && !route[0].to.sleeps && !isRelay;

/** Fitted to simulations: a command keeps its sender listening for the answer. */
const EXCHANGES_PER_RESTATE = 3;

/** In exchanges: telling other nodes' outputs of its thresholds. */
const restatesPerMs = (network: Network, node: NetworkNode): number =>
  thresholdSettings(network, node).reduce((sum, { binding, restateMs }) => {
    const { everyMs } = deviceSettings(network, node).findLast(
      ({ channel }) => channel <= binding[BOUND_INPUT],
    )!;
    return sum + (restateMs ? EXCHANGES_PER_RESTATE / (restateMs + everyMs! / 2) : 0);
  }, 0);

const { event, readFrame, writeFrame, cipherCall, compose, takeAck } = REFERENCE_LOOPS;
/** Each end of an exchange seals and writes one frame, and reads and opens the other. */
const LOOPS_AT_EACH_END = readFrame + writeFrame + 4 * cipherCall;

/** A sender's part. A receiver's is about as much, but half of it comes after its answer has gone. */
const ownProcessingMs = (network: Network, node?: NetworkNode): number =>
  (LOOPS_AT_EACH_END + 2.5 * event + compose + takeAck) * loopMsOf(network, node);

/** At both ends. One that is not named, or whose board has not been measured, has the network's speed. */
export function exchangeProcessingMs(network: Network, sender?: NetworkNode, receiver?: NetworkNode): number {
  const sendersMs = ownProcessingMs(network, sender);
  const answerMs = (LOOPS_AT_EACH_END + event) * loopMsOf(network, receiver);
  // A fast receiver holds its answer until a slow sender is listening.
  return sendersMs + Math.max(answerMs, INTERRUPT_DELAY_MS + sendersMs / LISTENING_PARTS);
}

/** The shares of time for which the processor boots and runs, and for which the radio is on and sends. */
function timeShares(
  network: Network,
  node: NetworkNode,
  duties: Duties,
): Record<'boot' | 'running' | 'on' | 'sending', number> {
  const { route, relayedPerMs, changesPerMs: changes = changesPerMs(network, node) } = duties;
  const { keepsRam } = platformOf(node.profile);
  const eventMs = event * loopMsOf(network, node);
  const processingMs = exchangeProcessingMs(network, node, route?.[0].to) + QUEUE_EVENTS * eventMs;
  const airMs = [READING_BYTES, ACKNOWLEDGEMENT_BYTES].map(
    (bytes) => airtimeMicros(network.radio.settings, bytes) / 1000,
  );
  const exchangeMs = airMs[0] + Math.max(airMs[1] + processingMs, SLOWEST_CALL_MS);
  const periodMs = ({ reportEveryMs }: NetworkNode): number =>
    reportEveryMs / Math.ceil(reportEveryMs / LONGEST_PERIOD_MS);
  const attempts = route ? (1 + OVERHEAD) / route[0].roundTrip : 0;
  const byPin = wakesOnlyByPin(node, route, relayedPerMs > 0);
  const readings = byPin ? changes : sendsPerMs(node) + restatesPerMs(network, node);
  const extraWakes = extraWakesPerMs(network, node);
  const packets = (byPin ? EXCHANGES_PER_WAKE_BY_PIN * changes : readings + changes) + relayedPerMs;
  const exchanges = attempts * packets + relayedPerMs;
  const sending = (duties.airtimeShare * packets) / (sendsPerMs(node) + relayedPerMs);
  const windows = relayedPerMs > 0 ? 1 / periodMs(node) : 0;
  const meetings = route?.[0].to.sleeps ? 1 / periodMs(route[0].to) : 0;
  const lossShare = route ? 1 - route[0].roundTrip : 0;
  const timedWakes = windows
    ? windows + meetings
    : Math.max(meetings, 1 / Math.min(node.reportEveryMs, LONGEST_SLEEP_MS));
  const wakes = byPin ? changes : timedWakes + extraWakes;
  const haveCrystals = [node, route?.[0].to].every((end) => !end?.profile.power.clockError);
  const listening =
    (exchanges + windows * IDLE_WINDOW) * exchangeMs +
    meetings *
      ((haveCrystals ? CRYSTALS_GUARD_MS : GUARD_MS) + lossShare * WINDOWS_PER_LOSS * WINDOW * exchangeMs) +
    (route ? 0 : LISTENING_SHARE);
  if (keepsRam) {
    const running =
      exchanges * ownProcessingMs(network, node) +
      (IDLE_EVENTS_PER_MS + QUEUE_EVENTS * (packets + extraWakes)) * eventMs;
    // The radio sleeps until a reading is sealed.
    const on = node.sleeps ? listening - (route ? readings * ownProcessingMs(network, node) : 0) / 2 : 1;
    return { boot: 0, running, on, sending };
  }
  if (!node.sleeps) return { boot: 0, running: 1, on: 1, sending };
  const edges = node.devices.reduce((sum, { type }) => sum + (DEVICE_TYPES[type].edges ?? 0), 0);
  const readingMs = sensorWaitMs(node) + edges * eventMs;
  const on =
    listening + readings * (readingMs + (byPin ? RECEIPT_WAIT_PER_HOP * route!.length * exchangeMs : 0));
  return {
    boot: wakes * (node.profile.power.bootMs + (node.wiring.batterySettleMs ?? 0)),
    running: on + wakes * SAVE_MS + extraWakes * readingMs,
    on,
    sending,
  };
}

export function forecastCharge(network: Network, node: NetworkNode, duties: Duties): ChargeShares {
  const { awakeMicroamps, asleepMicroamps } = node.profile.power;
  const radio = (state: 'transmit' | 'receive' | 'sleep'): number =>
    radioMicroamps(node.chip, state, network.radio.settings.powerDbm);
  const shares = timeShares(network, node, duties);
  const [running, on] = [Math.min(1, shares.running), Math.min(1, shares.on)];
  const boot = Math.min(1 - running, shares.boot);
  const sending = Math.min(shares.sending, network.radio.dutyCycle, on);
  const flash =
    node.sleeps && node.wiring.sleepsFlash ? 0 : (platformOf(node.profile).flash.standbyMicroamps ?? 0);
  const readingsPerMs = wakesOnlyByPin(node, duties.route, duties.relayedPerMs > 0)
    ? (duties.changesPerMs ?? changesPerMs(network, node))
    : undefined;
  const sensors = node.devices.reduce(
    (sum, device) => sum + sensorMicroamps(network, node, device, readingsPerMs),
    0,
  );
  return {
    boot: boot * awakeMicroamps,
    awake: running * awakeMicroamps,
    transmit: sending * radio('transmit'),
    receive: (on - sending) * radio('receive'),
    asleep:
      (1 - boot - running) * asleepMicroamps +
      (1 - on) * radio('sleep') +
      flash +
      sensors +
      restingMicroamps(network, node),
  };
}
