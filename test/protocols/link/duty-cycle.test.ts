import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createDutyCycle } from '../../../protocols/link/duty-cycle.ts';
import { QUICK_BOOTS } from '../../../protocols/memory.ts';
import { HOUR, MINUTE } from '../../support/mesh.ts';

const BUDGET_MS = 36_000;

test('no hour exceeds the budget, and nothing is refused for airtime over 62 minutes old', () => {
  const gap = fc.oneof(
    { weight: 30, arbitrary: fc.nat(2 * MINUTE) },
    { weight: 1, arbitrary: fc.nat(5 * HOUR) },
  );
  const attempts = fc.array(fc.tuple(gap, fc.integer({ min: 30, max: 3000 })), { minLength: 200 });
  const property = fc.property(attempts, (steps) => {
    const dutyCycle = createDutyCycle({
      settings: { airtimePerHourMs: BUDGET_MS },
      memory: { values: { [QUICK_BOOTS]: 0 } },
      keep() {},
      keepTables() {},
    });
    const sent = [];
    const spentSince = (ms) => sent.reduce((sum, frame) => sum + (frame.endMs > ms ? frame.airtimeMs : 0), 0);
    let nowMs = 0;
    return steps.every(([gapMs, airtimeMs]) => {
      nowMs += gapMs;
      if (!dutyCycle.allows(airtimeMs, nowMs)) return spentSince(nowMs - 62 * MINUTE) + airtimeMs > BUDGET_MS;
      dutyCycle.spend(airtimeMs);
      nowMs += airtimeMs;
      sent.push({ endMs: nowMs, airtimeMs });
      return spentSince(nowMs - HOUR) <= BUDGET_MS;
    });
  });
  expect(fc.check(property, { seed: 1, numRuns: 100 }).counterexample).toBeNull();
});
