// What a node's inputs can miss, and what its outputs do that the file may not expect.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { mention } from '../network/figures.ts';
import type { Network } from '../network/model.ts';
import { waitsForPin } from '../network/pins.ts';
import { formatDuration } from '../network/text/duration.ts';
import { quote } from '../network/text/problems.ts';
import { PIN_SILENCE_LIMIT_MS } from '../network/silence.ts';

/** Espruino runs a handler for each edge. At the assumed speed of a board, 150 pulses a second are too many. */
const MOST_PULSES_A_SECOND = 100;

/** Limits that hold however well the file is written. */
export function deviceNotes({ nodes }: Network): string[] {
  return nodes.flatMap((node) => {
    const counters = node.devices.filter(({ type }) => DEVICE_TYPES[type].kind === 'counter');
    const notes = counters.map(({ name, options: { debounceMs = 0 } }) => {
      const rate = Math.min(MOST_PULSES_A_SECOND / counters.length, 1000 / (2 * debounceMs));
      return `${mention(node)} counts up to ${Number(rate.toPrecision(2))} pulses a second on ${quote(name)}, each low and then high for at least ${formatDuration(debounceMs)}. A reading after faster ones is reported as failed.`;
    });
    if (waitsForPin(node))
      notes.push(
        `${mention(node)} cannot watch its pin while it sleeps by the timer, as it does until the gateway has confirmed a change: it then sees only where a contact ends up. ` +
          `It sends no heartbeat, and is shown as offline after ${formatDuration(node.silenceLimitMs ?? PIN_SILENCE_LIMIT_MS)} of silence (silenceLimit).`,
      );
    return notes;
  });
}

export function outputWarnings({ nodes }: Network): string[] {
  return nodes.flatMap((node) =>
    node.devices
      .filter(({ atPowerOn, options }) => atPowerOn === 'restore' && options.maxOnMs)
      .map(
        ({ name }) =>
          `${mention(node)} leaves ${quote(name)} off after a power cut, as it cannot tell how much of its maxOn is left. Remove "atPowerOn: restore".`,
      ),
  );
}
