// The order of a probe, and what keeps the board whole however it ends: see docs/reference/probe.md.
import type { BoardProfile } from '../../hal/boards/board.ts';
import { REFERENCE_LOOPS } from '../../hal/mock/work-costs.ts';
import { checkIdentity, type ExpectedBoard, identify } from '../flash/identify.ts';
import { Repl } from '../flash/repl.ts';
import { wake } from '../flash/wake.ts';
import { wakeStorage } from '../flash/xiao.ts';
import type { Console } from '../host-link/console.ts';
import { platformOf } from '../network/pins.ts';
import { measureSleep, prepareSleep, withoutSleep } from './deep-sleep.ts';
import { measureTimerLateness } from './delays.ts';
import type { Figure, Findings } from './findings.ts';
import { hasRestarted, restartFirmware, stopFirmware } from './firmware-pause.ts';
import { checkAes, measureBlocks, measureReferenceLoop } from './interpreter.ts';
import { checkRadio } from './radio.ts';

type Stage = 'untouched' | 'stopped' | 'sleeping' | 'woken';

export interface ProbeOptions {
  profile: BoardProfile;
  /** 0 leaves out the deep sleep, and with it the only write to Storage. */
  sleepSeconds: number;
  /** Stops the probe at its next line to the board. */
  signal: AbortSignal;
  resetBoard(): Promise<boolean>;
  say(text: string): void;
}

function abortable(console: Console, signal: AbortSignal): Console {
  return {
    onData: (listener) => console.onData(listener),
    write(text) {
      signal.throwIfAborted();
      return console.write(text);
    },
  };
}

async function measureAwake(
  repl: Repl,
  expected: ExpectedBoard,
  { profile, say }: ProbeOptions,
): Promise<Findings> {
  const identity = await identify(repl);
  // A lack of AES is a finding, and no reason to stop.
  checkIdentity({ ...identity, hasAes: true }, expected);
  say(`Found Espruino ${identity.version} for ${identity.board}. Measuring...`);
  await wakeStorage(repl, identity.board);
  const variableBlocks = await measureBlocks(repl);
  const aes = await checkAes(repl, identity.hasAes, platformOf(profile).hasOnlyCcm);
  const loopMs = await measureReferenceLoop(repl);
  const options = { keepsTicking: platformOf(profile).idleWait !== undefined };
  const timerLatenessMs = await measureTimerLateness(repl, options);
  const { verdict: radio, interruptLatenessMs } = await checkRadio(repl, profile, options);

  // The simulator charges for entering a handler already.
  const delay = (latenessMs: number | undefined, missing: string): Figure =>
    latenessMs === undefined
      ? { missing }
      : {
          value: Math.max(0, latenessMs - REFERENCE_LOOPS.event * loopMs),
          remark: `${latenessMs.toFixed(2)} ms with what its speed explains`,
        };
  const figures = {
    variableBlocks,
    referenceLoop: { value: loopMs },
    timerDelay: delay(timerLatenessMs, 'the timers did not all run'),
    interruptDelay: delay(interruptLatenessMs, 'it needs a working radio'),
    ...withoutSleep('--sleep is 0'),
  };
  return { figures, aes, radio };
}

async function leave(repl: Repl, stage: Stage, say: ProbeOptions['say']): Promise<void> {
  if (stage === 'untouched') return;
  if (stage === 'sleeping') return say('The board will start its firmware by itself after its sleep.');
  if ((stage === 'woken' && (await hasRestarted(repl))) || (await restartFirmware(repl))) return;
  say(
    'The board was not heard to restart. Press its reset button, or it will do so itself within three minutes.',
  );
}

/** Measures a board. Whether it returns or throws, the board has been told to run its firmware again. */
export async function probe(console: Console, options: ProbeOptions): Promise<Findings> {
  const { profile, sleepSeconds, signal, say } = options;
  const expected = { title: profile.title, espruinoBoards: platformOf(profile).espruinoBoards };
  const repl = new Repl(abortable(console, signal));
  let stage: Stage = 'untouched';
  try {
    await stopFirmware(repl, async () => {
      await wake(repl, expected, options.resetBoard, say);
      stage = 'stopped';
    });
    const findings = await measureAwake(repl, expected, options);
    if (!sleepSeconds) return findings;
    const obstacle = await prepareSleep(repl, sleepSeconds);
    if (obstacle) return { ...findings, figures: { ...findings.figures, ...withoutSleep(obstacle) } };
    signal.throwIfAborted();
    say(`Timing a deep sleep of ${sleepSeconds} s...`);
    stage = 'sleeping';
    const sleepFigures = await measureSleep(console, sleepSeconds, signal);
    stage = 'woken';
    return { ...findings, figures: { ...findings.figures, ...sleepFigures } };
  } finally {
    await leave(new Repl(console), stage, say);
  }
}
