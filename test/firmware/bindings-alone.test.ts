// Bindings in random houses whose coordinator is off.
import { expect, onTestFinished, test } from 'vitest';
import { parseNetwork } from '../../tools/network/load.ts';
import { below, createRandomStream } from '../../tools/sim/random-stream.ts';
import { Simulation } from '../../tools/sim/simulation.ts';
import { HOUR, MINUTE, SECOND } from '../support/mesh.ts';

const [RELAYS, SWITCH, PRESSES] = [[2, 3, 4, 5, 6], 7, 4];

/** A random tree of relays, one of them with the lamp, and a switch beside any. */
function houseOf(seed, role) {
  const random = createRandomStream(seed, 'house');
  const anyRelay = (count = RELAYS.length) => RELAYS[below(random, count)];
  const links = [...RELAYS.map((id, index) => [index ? anyRelay(index) : 1, id]), [anyRelay(), SWITCH]];
  const lamp = anyRelay();
  const outputs = [{ type: 'relay', name: 'light', pin: 25 }];
  return parseNetwork(
    JSON.stringify({
      nodes: [
        { id: 1, role: 'coordinator' },
        ...RELAYS.map((id) => ({ id, role: 'fixed', ...(id === lamp && { name: 'lamp', outputs }) })),
        { id: SWITCH, name: 'switch', role, sensors: [{ type: 'button', pin: 4 }] },
      ],
      bindings: [{ from: 'switch.button', to: 'lamp.light' }],
      simulation: { links: links.map((between) => ({ between, delivery: 0.95 })) },
    }),
  );
}

test.each([
  ['fixed', 1],
  ['fixed', 120],
  ['battery', 1],
  ['battery', 120],
])('each press of a %s switch toggles its lamp, after %i minutes without', async (role, minutes) => {
  for (let seed = 1; seed <= 6; seed++) {
    const simulation = await Simulation.create(houseOf(seed, role), { seed });
    onTestFinished(() => simulation.close());
    simulation.runUntil(HOUR);
    simulation.apply({ kind: 'powerOff', node: 1 });
    simulation.runUntil(HOUR + minutes * MINUTE);
    let toggles = 0;
    simulation.on('output', () => toggles++);
    for (let press = 1; press <= PRESSES; press++) {
      simulation.apply({ kind: 'press', node: SWITCH, pin: 4, forMs: 2 * SECOND });
      simulation.runUntil(simulation.nowMs + 1.5 * MINUTE);
      expect(toggles, `seed ${seed}`).toBe(press);
    }
  }
});
