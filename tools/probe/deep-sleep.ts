// Times one deep sleep. An ESP32 wakes by booting, so this needs a boot file, which erases itself.
import { type Console, splitLines } from '../host-link/console.ts';
import { quietLine, type Repl, stringSource } from '../flash/repl.ts';
import { type Figure, type Figures, median } from './findings.ts';

/** Espruino runs these in this order, and all before the firmware. */
const EARLY_BOOT_FILES = ['.bootPowerOn', '.boot0', '.boot1', '.boot2', '.boot3'];
/** Far more than the boot file takes. A write that did not fit would compact Storage. */
const ROOM_BYTES = 4096;
const WAKEUP_BY_TIMER = 4;
const SECONDS_BEFORE_SLEEP = 1;
/** The USB port of a C3 or S3 vanishes in deep sleep, and the host needs a few seconds to find it again. */
const SECONDS_AFTER_WAKE = 5;
const STAMP_EVERY_SECONDS = 0.05;
const LONGEST_BOOT_SECONDS = 10;
/** How much longer than asked a sleep is waited for. */
const SLOWEST_CLOCK = 1.1;
const FEWEST_STAMPS = 5;

export type SleepFigures = Pick<Figures, 'bootTime' | 'clockError'>;

interface Stamp {
  /** By the board's clock: when it fell asleep, or reached the boot file. */
  eventSeconds: number;
  /** The host's clock less the board's, plus the time that the line took to arrive. */
  offsetSeconds: number;
}

export const withoutSleep = (missing: string): SleepFigures => ({
  bootTime: { missing },
  clockError: { missing },
});

/** Source that prints `event` and the time, over and over, and ends exactly at `end`. */
const stampUntil = (side: string, event: string, end: string): string =>
  `for(var now,next=0;(now=getTime())<${end};)if(now>next&&now<${end}-${STAMP_EVERY_SECONDS})` +
  `{next=now+${STAMP_EVERY_SECONDS};print("~hp ${side} "+${event}.toFixed(5)+" "+now.toFixed(5)+";")}`;

/**
 * The firmware must not start from this wake: it would take its old sleep snapshot for a fresh one. So the file ends
 * in a reboot, and first hides the cause, in case it is interrupted. None of this needs the host.
 */
const bootCode = (name: string): string =>
  '(()=>{var woke=getTime(),cause=ESP32.getWakeupCause();ESP32.getWakeupCause=()=>0;' +
  `require("Storage").erase("${name}");` +
  `if(cause==${WAKEUP_BY_TIMER}){${stampUntil('after', 'woke', `woke+${SECONDS_AFTER_WAKE}`)}}` +
  'if(cause){print("~hp"+" rebooting");E.reboot()}})()';

/** Erasing a file ends any code that is running from it, so the code runs from a copy in RAM. */
const bootFile = (name: string): string => `eval(${JSON.stringify(bootCode(name))})`;

/** Writes nothing yet. Gives the reason if the board cannot be put to sleep safely. */
export async function prepareSleep(repl: Repl, seconds: number): Promise<string | undefined> {
  const [canSleep, freeBytes, name] = await repl.run<[boolean, number, string | null]>(
    'return[typeof ESP32!="undefined"&&!!ESP32.deepSleep&&!!ESP32.getWakeupCause,S.getStats().freeBytes,' +
      `${JSON.stringify(EARLY_BOOT_FILES)}.filter(f=>S.read(f)===undefined)[0]]`,
  );
  if (!canSleep) return 'this Espruino has no deep sleep';
  if (!name) return 'every boot file is in use, and the measurement needs one';
  if (freeBytes < ROOM_BYTES) return 'Storage is too full for a boot file without being compacted';
  await repl.run(
    `$hp.sleep=()=>{var text=${stringSource(bootFile(name))};` +
      `try{S.write("${name}",text)}catch(e){}` +
      `if(S.read("${name}")!=text){S.erase("${name}");print("~hp"+" rebooting");E.reboot();return}` +
      `var end=getTime()+${SECONDS_BEFORE_SLEEP};${stampUntil('before', 'end', 'end')}` +
      `ESP32.deepSleep(${Math.round(seconds * 1e6)})}`,
  );
  return undefined;
}

/** The quickest line gives the truest offset, and the others show how far off even that may be. */
function summarise(stamps: Stamp[]): Stamp & { doubtSeconds: number } {
  const offsets = stamps.map(({ offsetSeconds }) => offsetSeconds);
  const offsetSeconds = Math.min(...offsets);
  return {
    eventSeconds: median(stamps.map(({ eventSeconds }) => eventSeconds)),
    offsetSeconds,
    doubtSeconds: median(offsets) - offsetSeconds,
  };
}

function figuresOf(stampsBefore: Stamp[], stampsAfter: Stamp[], seconds: number): SleepFigures {
  if (stampsBefore.length < FEWEST_STAMPS) return withoutSleep('the board did not go to sleep');
  if (stampsAfter.length < FEWEST_STAMPS) return withoutSleep('the board was not heard after its sleep');
  const [before, after] = [summarise(stampsBefore), summarise(stampsAfter)];
  const bootSeconds = after.eventSeconds - before.eventSeconds - seconds;
  if (bootSeconds < 0 || bootSeconds > LONGEST_BOOT_SECONDS)
    return withoutSleep("the board's clock did not run on through the sleep");
  const slowBy = (after.offsetSeconds - before.offsetSeconds) / seconds;
  const doubt = Math.max(before.doubtSeconds, after.doubtSeconds) / seconds;
  const percent = (share: number): string => `${Math.abs(100 * share).toFixed(2)}%`;
  const clockError: Figure = {
    value: Math.abs(slowBy) + doubt,
    remark: `${percent(slowBy)} ${slowBy < 0 ? 'fast' : 'slow'}, give or take ${percent(doubt)}, over ${seconds} s`,
  };
  return { bootTime: { value: 1000 * bootSeconds }, clockError };
}

/**
 * After `prepareSleep`. Nothing is sent once it has begun, so that nothing interrupts the board, which ends up
 * rebooted even if `signal` ends the listening.
 */
export async function measureSleep(
  console: Console,
  seconds: number,
  signal: AbortSignal,
): Promise<SleepFigures> {
  const stamps: Record<string, Stamp[]> = { before: [], after: [] };
  const longestSeconds =
    SECONDS_BEFORE_SLEEP + SLOWEST_CLOCK * seconds + LONGEST_BOOT_SECONDS + SECONDS_AFTER_WAKE;
  let finish!: () => void;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  const timer = setTimeout(finish, 1000 * longestSeconds);
  signal.addEventListener('abort', finish);
  const stopListening = console.onData(
    splitLines((line) => {
      const [, side, event, now] = /~hp (before|after) (\d+\.\d{5}) (\d+\.\d{5});$/.exec(line) ?? [];
      if (side)
        stamps[side].push({
          eventSeconds: Number(event),
          offsetSeconds: performance.now() / 1000 - Number(now),
        });
      if (line.endsWith('~hp rebooting')) finish();
    }),
  );
  try {
    await console.write(quietLine('$hp.sleep()'));
    await finished;
  } finally {
    clearTimeout(timer);
    stopListening();
  }
  signal.throwIfAborted();
  return figuresOf(stamps.before, stamps.after, seconds);
}
