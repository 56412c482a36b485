import { expect, test } from 'vitest';
import { describeScene, pair } from '../../../bench/speed-scenes.ts';
import { forecastCharge } from '../../../tools/forecast/charge-forecast.ts';
import { simulate } from '../../../tools/sim/simulation.ts';

async function microamps(loopsMs) {
  const network = describeScene(pair('nrf24l01', 'battery', loopsMs, 0));
  const [hub, node] = network.nodes;
  const duties = { route: [{ from: node, to: hub, roundTrip: 1 }], relayedPerMs: 0, airtimeShare: 0 };
  const { nodes } = await simulate(network, { durationMs: 8 * 3_600_000 });
  return {
    forecast: Object.values(forecastCharge(network, node, duties)).reduce((sum, part) => sum + part),
    simulated: nodes[1].averageMicroamps,
  };
}

test("forecasts what a node's and its hub's measured speeds do to its current", async () => {
  const assumed = await microamps([8, 8]);
  for (const loopsMs of [
    [1, 1],
    [1, 32],
    [32, 1],
    [32, 32],
  ]) {
    const { forecast, simulated } = await microamps(loopsMs);
    const ratio = (forecast - assumed.forecast) / (simulated - assumed.simulated);
    expect(Math.abs(ratio - 1), `${loopsMs}`).toBeLessThan(0.3);
  }
});
