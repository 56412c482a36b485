import { type Answer, type LateDriver, stepAfter } from '../late.ts';
import { sensirionCrc } from '../sensirion-crc.ts';

/** A node's settings name its mode by the command that starts it. */
export const START_PERIODIC_MEASUREMENT = 0x21b1;
export const START_LOW_POWER_PERIODIC_MEASUREMENT = 0x21ac;
export const MEASURE_SINGLE_SHOT = 0x219d;
const STOP_PERIODIC_MEASUREMENT = 0x3f86;
const GET_DATA_READY_STATUS = 0xe4b8;
const READ_MEASUREMENT = 0xec05;
const DATA_READY_MASK = 0x07ff;
const COMMAND_MS = 1;
const STOP_MS = 500;
export const MEASUREMENT_MS = 5000;
const POLL_MS = 250;
const MOST_POLLS = 8;
/** For timers that run late. */
const MARGIN_MS = 300;
const BYTES_PER_WORD = 3;
const HIGHEST_PPM = 40000;
const LOWEST_CELSIUS = -10;
const HIGHEST_CELSIUS = 60;

function wordAt(bytes: Uint8Array, index: number): number {
  const at = index * BYTES_PER_WORD;
  const word = (bytes[at] << 8) | bytes[at + 1];
  if (sensirionCrc(word) !== bytes[at + 2]) throw new Error('SCD4x: bad CRC');
  return word;
}

function convert(bytes: Uint8Array): number[] {
  const ppm = wordAt(bytes, 0);
  const celsius = (175 * wordAt(bytes, 1)) / 0xffff - 45;
  if (celsius < LOWEST_CELSIUS || celsius > HIGHEST_CELSIUS) throw new Error('SCD4x: out of range');
  return [ppm && ppm < HIGHEST_PPM ? ppm : NaN, celsius, (100 * wordAt(bytes, 2)) / 0xffff];
}

/** The chip outlives the board's sleeps, reboots and flashing, so after any but a sleep its mode is unknown. */
export const createScd4x: LateDriver = (hal, settings, _onEvent, context) => {
  const exchange = hal.i2c!(settings.pin, settings.scl!, settings.address!);
  const startCommand = settings.startCommand!;
  // One name will do, as the chip has only one address.
  const kept = context.keep((): { isScd4xSetUp: boolean } => ({ isScd4xSetUp: isSetUp }));
  let isSetUp: boolean = !!kept && kept.isScd4xSetUp;

  function send(command: number): void {
    exchange([command >> 8, command & 0xff], 0);
  }

  /** The chip does not acknowledge a command while it is busy, or in a mode that has no use for it. */
  function offer(command: number): boolean {
    try {
      send(command);
      return true;
    } catch {
      return false;
    }
  }

  function query(command: number, words: number, done: Answer, next: (bytes: Uint8Array) => void): void {
    send(command);
    stepAfter(hal, COMMAND_MS, done, () => next(exchange([], words * BYTES_PER_WORD)));
  }

  function collectOr(done: Answer, otherwise: () => void): void {
    query(GET_DATA_READY_STATUS, 1, done, (status) => {
      if (wordAt(status, 0) & DATA_READY_MASK)
        query(READ_MEASUREMENT, 3, done, (data) => done(convert(data)));
      else otherwise();
    });
  }

  function poll(done: Answer, delayMs: number, pollsLeft: number): void {
    stepAfter(hal, delayMs, done, () =>
      collectOr(done, () => {
        if (!pollsLeft) throw new Error('SCD4x: no measurement');
        poll(done, POLL_MS, pollsLeft - 1);
      }),
    );
  }

  /** The low-power mode would take 30 s over its next value. So the fast mode gives one, and then makes way. */
  function restart(done: Answer): void {
    const slowDown: Answer = (values) => {
      offer(STOP_PERIODIC_MEASUREMENT);
      stepAfter(hal, STOP_MS, done, () => {
        send(startCommand);
        done(values);
      });
    };
    offer(STOP_PERIODIC_MEASUREMENT);
    stepAfter(hal, STOP_MS, done, () => {
      send(START_PERIODIC_MEASUREMENT);
      poll(startCommand === START_PERIODIC_MEASUREMENT ? done : slowDown, MEASUREMENT_MS, MOST_POLLS);
    });
  }

  function measure(done: Answer, wasSetUp: boolean): void {
    if (startCommand === MEASURE_SINGLE_SHOT) {
      if (!offer(MEASURE_SINGLE_SHOT)) throw new Error('SCD4x: no SCD41 answers');
      poll(done, MEASUREMENT_MS, MOST_POLLS);
    } else if (!wasSetUp) restart(done);
    else
      collectOr(done, () => {
        if (startCommand !== START_PERIODIC_MEASUREMENT) return restart(done);
        // It has just been read, or it has lost power and is idle.
        offer(START_PERIODIC_MEASUREMENT);
        poll(done, MEASUREMENT_MS, MOST_POLLS);
      });
  }

  return {
    prepare() {
      if (isSetUp || startCommand !== MEASURE_SINGLE_SHOT) return 0;
      // Sensirion says to discard the first shot after power-up.
      offer(STOP_PERIODIC_MEASUREMENT);
      hal.clock.after(STOP_MS + 1, () => offer(MEASURE_SINGLE_SHOT));
      return STOP_MS + MEASUREMENT_MS + MARGIN_MS;
    },
    read(done) {
      const wasSetUp = isSetUp;
      isSetUp = false;
      measure((values) => {
        isSetUp = Array.isArray(values);
        done(values);
      }, wasSetUp);
    },
  };
};
