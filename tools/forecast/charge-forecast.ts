// Where a battery node's charge should go, by the arithmetic of docs/battery.md.
import { REFERENCE_LOOPS } from '../../hal/mock/work-costs.ts';
import { airtimeMicros } from '../../hal/radios/airtime.ts';
import { INTERRUPT_DELAY_MS, LISTENING_PARTS, SHORTEST_ACK_DELAY_MS } from '../../protocols/link/pace.ts';
import { LISTENING_SHARE } from '../../protocols/psr/sleep/search.ts';
import { LONGEST_PERIOD_MS, WINDOW } from '../../protocols/psr/sleep/windows.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { platformOf } from '../network/pins.ts';
import type { Hop } from '../network/routes.ts';
import { type ChargeShares, radioMicroamps } from './charge.ts';

export const READING_BYTES = 25;
export const ACKNOWLEDGEMENT_BYTES = 18;
/** Saving the state before a deep sleep, its share of a compaction included. */
const SAVE_MS = 50;
/** How early a child wakes for its sleeping relay. */
const GUARD_MS = 800;
/** Fitted to simulations: a lost frame keeps a child waiting, and may widen its next guard. */
const WINDOWS_PER_LOSS = 2;
/** Receipts, health reports and asking, as a share of the exchanges for readings. */
const OVERHEAD = 0.1;

/** A record passes from the outbox to the router, and its leaving is told back, by way of timers. */
const QUEUE_EVENTS = 2;

export interface Duties {
  route: Hop[] | undefined;
  /** Others' readings that it passes on, in a millisecond. */
  relayedPerMs: number;
  airtimeShare: number;
}

/** One end's part in an exchange: it seals and writes one frame, and reads and opens the other. */
function ownProcessingMs({ simulation }: Network, node?: NetworkNode): number {
  const { event, readFrame, writeFrame, cipherCall } = REFERENCE_LOOPS;
  const loopMs = node?.profile.measured?.referenceLoopMs ?? simulation.referenceLoopMs;
  return (2.5 * event + readFrame + writeFrame + 4 * cipherCall) * loopMs;
}

/** At both ends. One that is not named, or whose board has not been measured, has the network's speed. */
export function exchangeProcessingMs(network: Network, sender?: NetworkNode, receiver?: NetworkNode): number {
  const sendersMs = ownProcessingMs(network, sender);
  // A fast receiver holds its answer until a slow sender is listening.
  return (
    sendersMs + Math.max(ownProcessingMs(network, receiver), INTERRUPT_DELAY_MS + sendersMs / LISTENING_PARTS)
  );
}

/** The shares of time for which the processor boots and runs, and for which the radio is on. */
function timeShares(
  network: Network,
  node: NetworkNode,
  duties: Duties,
): Record<'boot' | 'running' | 'on', number> {
  const { route, relayedPerMs } = duties;
  const { keepsRam } = platformOf(node.profile);
  const loopMs = node.profile.measured?.referenceLoopMs ?? network.simulation.referenceLoopMs;
  const processingMs =
    exchangeProcessingMs(network, node, route?.[0].to) + QUEUE_EVENTS * REFERENCE_LOOPS.event * loopMs;
  const airMs = [READING_BYTES, ACKNOWLEDGEMENT_BYTES].map(
    (bytes) => airtimeMicros(network.radio.settings, bytes) / 1000,
  );
  const exchangeMs = airMs[0] + Math.max(airMs[1] + processingMs, SHORTEST_ACK_DELAY_MS);
  const periodMs = ({ reportEveryMs }: NetworkNode): number =>
    reportEveryMs / Math.ceil(reportEveryMs / LONGEST_PERIOD_MS);
  const attempts = route ? (1 + OVERHEAD) / route[0].roundTrip : 0;
  const exchanges = attempts * (1 / node.reportEveryMs + relayedPerMs) + relayedPerMs;
  const windows = relayedPerMs > 0 ? 1 / periodMs(node) : 0;
  const meetings = route?.[0].to.sleeps ? 1 / periodMs(route[0].to) : 0;
  const lossShare = route ? 1 - route[0].roundTrip : 0;
  const wakes = windows
    ? windows + meetings
    : Math.max(meetings, 1 / Math.min(node.reportEveryMs, 35 * 60_000));
  const on =
    exchanges * exchangeMs +
    windows * WINDOW * exchangeMs +
    meetings * (GUARD_MS + lossShare * WINDOWS_PER_LOSS * WINDOW * exchangeMs) +
    (route ? 0 : LISTENING_SHARE);
  if (keepsRam)
    return { boot: 0, running: exchanges * ownProcessingMs(network, node), on: node.sleeps ? on : 1 };
  if (!node.sleeps) return { boot: 0, running: 1, on: 1 };
  return {
    boot: wakes * (node.profile.power.bootMs + (node.wiring.batterySettleMs ?? 0)),
    running: on + wakes * SAVE_MS,
    on,
  };
}

export function forecastCharge(network: Network, node: NetworkNode, duties: Duties): ChargeShares {
  const { awakeMicroamps, asleepMicroamps } = node.profile.power;
  const radio = (state: 'transmit' | 'receive' | 'sleep'): number =>
    radioMicroamps(node.chip, state, network.radio.settings.powerDbm);
  const shares = timeShares(network, node, duties);
  const [running, on] = [Math.min(1, shares.running), Math.min(1, shares.on)];
  const boot = Math.min(1 - running, shares.boot);
  const sending = Math.min(duties.airtimeShare, network.radio.dutyCycle, on);
  return {
    boot: boot * awakeMicroamps,
    awake: running * awakeMicroamps,
    transmit: sending * radio('transmit'),
    receive: (on - sending) * radio('receive'),
    asleep: (1 - boot - running) * asleepMicroamps + (1 - on) * radio('sleep'),
  };
}
