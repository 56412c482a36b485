import { type Answer, type LateDriver, stepAfter } from '../late.ts';

/** The chip wants the line low for 1 to 20 ms. */
const START_SIGNAL_MS = 1;
/** Its answer takes 5 ms. */
const ANSWER_MS = 10;
/** It must be left alone for this long between requests. */
const REST_MS = 2000;
const MOST_REQUESTS = 4;
export const MEASUREMENT_MS = REST_MS + 2 * (START_SIGNAL_MS + ANSWER_MS);
const DATA_BITS = 40;
/** From one falling edge to the next, a 0 takes about 76 µs and a 1 about 120. */
const SHORTEST_BIT_MS = 0.05;
const LONGEST_ZERO_MS = 0.1;
const LONGEST_BIT_MS = 0.16;
const SIGN_BIT = 0x8000;
/** No temperature is large enough to set this bit, so it shows the two's complement that some chips send. */
const COMPLEMENT_BIT = 0x4000;
const LOWEST_CELSIUS = -40;
const HIGHEST_CELSIUS = 80;

/** The last edges frame the bits. Those before them are the start signal and the chip's response. */
function bytesOf(fallsMs: number[]): number[] {
  const first = fallsMs.length - DATA_BITS - 1;
  if (first < 0) throw new Error('DHT22: no answer');
  const bytes = [0, 0, 0, 0, 0];
  for (let bit = 0; bit < DATA_BITS; bit++) {
    const bitMs = fallsMs[first + bit + 1] - fallsMs[first + bit];
    if (bitMs < SHORTEST_BIT_MS || bitMs > LONGEST_BIT_MS) throw new Error('DHT22: bad timing');
    bytes[bit >> 3] = (bytes[bit >> 3] << 1) | (bitMs > LONGEST_ZERO_MS ? 1 : 0);
  }
  return bytes;
}

function convert(bytes: number[]): number[] {
  if (((bytes[0] + bytes[1] + bytes[2] + bytes[3]) & 0xff) !== bytes[4])
    throw new Error('DHT22: bad checksum');
  const percent = ((bytes[0] << 8) | bytes[1]) / 10;
  const word = (bytes[2] << 8) | bytes[3];
  const tenths = word < SIGN_BIT ? word : word & COMPLEMENT_BIT ? word - 0x10000 : SIGN_BIT - word;
  const celsius = tenths / 10;
  // All zeros have a good checksum too.
  if (!percent || percent > 100 || celsius < LOWEST_CELSIUS || celsius > HIGHEST_CELSIUS)
    throw new Error('DHT22: out of range');
  return [celsius, percent];
}

/** The chip answers with what it measured after the request before, however long ago. So each reading asks twice. */
export const createDht22: LateDriver = (hal, settings) => {
  const pin = settings.pin;

  function request(done: Answer, onFalls: (fallsMs: number[]) => void): void {
    const fallsMs: number[] = [];
    hal.pins.mode(pin, 'input_pullup');
    // First, because the answer begins microseconds after the start signal ends.
    const unwatch = hal.pins.watch(pin, 0, (high, atMs) => high || fallsMs.push(atMs));
    hal.pins.write(pin, false);
    hal.pins.mode(pin, 'output');
    stepAfter(hal, START_SIGNAL_MS, done, () => {
      hal.pins.mode(pin, 'input_pullup');
      stepAfter(hal, ANSWER_MS, done, () => {
        unwatch();
        // The pull-up would feed a chip that is switched off.
        if (settings.powerPin !== undefined) hal.pins.mode(pin, 'input');
        onFalls(fallsMs);
      });
    });
  }

  function ask(done: Answer, hasMeasured: boolean, requestsLeft: number): void {
    request(done, (fallsMs) => {
      let values: number[] | undefined;
      try {
        if (hasMeasured || !requestsLeft) values = convert(bytesOf(fallsMs));
      } catch (error) {
        if (!requestsLeft) throw error;
      }
      if (values && hasMeasured) return done(values);
      if (!requestsLeft) throw new Error('DHT22: no fresh measurement');
      const hasAnswered = fallsMs.length > DATA_BITS / 2;
      stepAfter(hal, REST_MS, done, () => ask(done, hasMeasured || hasAnswered, requestsLeft - 1));
    });
  }

  return { read: (done) => ask(done, false, MOST_REQUESTS - 1) };
};
