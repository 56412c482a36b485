import { fileURLToPath } from 'node:url';
import { loadNetwork, Simulation } from 'hearthmesh';
import { expect, test } from 'vitest';

const network = loadNetwork(fileURLToPath(new URL('../bathroom.yaml', import.meta.url)));

test('the fan runs for a shower and after a press, and not for damp weather', async () => {
  const run = await Simulation.create(network);
  const fanAfter = (minutes: number, event: Record<string, unknown>): unknown => {
    run.apply(event);
    run.runUntil(run.nowMs + minutes * 60_000);
    expect(run.value('bathroom', 'fan')).toBe(run.pin('bathroom', 'fan'));
    return run.pin('bathroom', 'fan');
  };
  const humidity = (to: number) => ({ setSensor: 'bathroom', device: 'air.humidity', to });

  expect(fanAfter(30, humidity(72))).toBe(0);
  expect(fanAfter(5, humidity(90))).toBe(1);
  expect(fanAfter(5, humidity(73))).toBe(0);
  expect(fanAfter(9, { press: 'bathroom', device: 'button' })).toBe(1);
  expect(fanAfter(2, humidity(72))).toBe(0);
  expect(run.report().nodes[1].errors).toEqual([]);
  run.close();
}, 60_000);
