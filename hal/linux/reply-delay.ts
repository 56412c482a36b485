import type { Clock } from '../hal.ts';
import type { Radio } from '../radio.ts';

/** The least wait. The link layer waits longer for a neighbour that it has found to be slow. */
export const REPLY_DELAY_MS = 30;

/** Node answers within a millisecond or two, before the sender could hear it. This makes it wait. */
export function withReplyDelay(radio: Radio, clock: Clock): Radio {
  let quietUntilMs = 0;
  let timer = 0;
  return {
    ...radio,
    start(onFrame) {
      clock.cancel(timer);
      timer = 0;
      radio.start((frame, rssiDbm, snrDb) => {
        quietUntilMs = clock.now() + REPLY_DELAY_MS;
        onFrame(frame, rssiDbm, snrDb);
      });
    },
    send(frame, listenFirst, done) {
      const waitMs = quietUntilMs - clock.now();
      if (waitMs <= 0) return radio.send(frame, listenFirst, done);
      timer = clock.after(waitMs, () => {
        timer = 0;
        radio.send(frame, listenFirst, done);
      });
    },
    sleep: () => !timer && radio.sleep(),
  };
}
