import { expect, test } from 'vitest';
import { PLATFORMS } from '../../../../hal/boards/index.ts';
import { Processor } from '../../../../tools/sim/board/processor.ts';
import { Scheduler } from '../../../../tools/sim/scheduler.ts';

/** When an interrupt at 103.5 ms is handled, in ms. */
function handledAt(delays, prepare = () => {}) {
  const scheduler = new Scheduler();
  const processor = new Processor(scheduler, 0, delays);
  let atMicros;
  processor.start();
  prepare(processor);
  scheduler.at(103_500, () => processor.run(0, () => (atMicros = processor.nowMicros)));
  scheduler.runUntil(1e6);
  return atMicros / 1000;
}

const [c3, s3] = [PLATFORMS.esp32c3, PLATFORMS.esp32s3].map(({ idleWait }) => ({ idleWait }));

test('a classic ESP32 sees a pin at once', () => expect(handledAt({})).toBe(103.5));

test('an idle C3 sees it when its wait of 50 ms ends, or at its next timer', () => {
  expect(handledAt(c3)).toBe(150);
  expect(handledAt(c3, (processor) => processor.run(120_000, () => {}))).toBe(120);
});

test('a timer that is always 1 ms away leaves a C3 no whole tick to wait, and an S3 one', () => {
  expect(handledAt(c3, (processor) => processor.limitIdle(1000))).toBe(103.5);
  expect(handledAt(s3, (processor) => processor.limitIdle(1000))).toBe(104);
});

test("a board's measured delays hold up interrupts and timers apart", () => {
  const delays = { interruptDelayMs: 2, timerDelayMs: 7 };
  let timerMicros;
  const setTimer = (processor) => processor.run(10_000, () => (timerMicros = processor.nowMicros));
  expect(handledAt(delays, setTimer)).toBe(105.5);
  expect(timerMicros).toBe(17_000);
});
