// How late handlers start. The host is silent meanwhile, since the console would wake the interpreter.
import { exchange } from '../host-link/console.ts';
import { quietLine, type Repl } from '../flash/repl.ts';
import { median } from './findings.ts';

const SAMPLES = 15;
/** With the sample's number added, so that the timers do not all fall alike between the system's ticks. */
const TIMER_MS = 20;
/** Several times what the samples take on a board that idles for 50 ms at a time. */
const SAMPLING_MS = 5000;

export interface DelayOptions {
  /** Keeps a 1 ms interval running, as the firmware does on a processor that idles deaf to its pins. */
  keepsTicking: boolean;
}

/** Source that makes an edge on `pin` a few milliseconds after it has returned. */
export interface EdgeSource {
  pin: number;
  isActiveLow: boolean;
  trigger: string;
}

/**
 * `prepare` and `start` are source. Each run of `start` must lead to one call of `record(seconds)`.
 * Gives the median in ms, or undefined if some never came.
 */
async function sample(
  repl: Repl,
  prepare: string,
  start: string,
  { keepsTicking }: DelayOptions,
): Promise<number | undefined> {
  await repl.run(
    `$hp.sample=()=>{var samples=$hp.samples=[],start=()=>{${start}},record=seconds=>{` +
      `if(samples.push(seconds)<${SAMPLES})setTimeout(start,2);else print("~hp"+" sampled")};` +
      `${keepsTicking ? '$hp.ticker=setInterval(()=>{},1);' : ''}${prepare};setTimeout(start,${TIMER_MS})}`,
  );
  await exchange(
    repl.console,
    quietLine('$hp.sample()'),
    SAMPLING_MS,
    (line) => line.endsWith('~hp sampled') || undefined,
  );
  const seconds = await repl.run<number[]>(
    'if($hp.ticker)clearInterval($hp.ticker);if($hp.watch)clearWatch($hp.watch);' +
      '$hp.ticker=$hp.watch=0;return $hp.samples||[]',
  );
  await repl.run('$hp.samples=0');
  return seconds.length >= SAMPLES ? 1000 * median(seconds) : undefined;
}

export function measureTimerLateness(repl: Repl, options: DelayOptions): Promise<number | undefined> {
  return sample(
    repl,
    '',
    `var ms=${TIMER_MS}+samples.length,since,fire=()=>record(getTime()-since-ms/1000);` +
      'setTimeout(fire,ms);since=getTime()',
    options,
  );
}

/** From the time that the interrupt routine stamps on an edge until its handler runs. */
export function measureInterruptLateness(
  repl: Repl,
  { pin, isActiveLow, trigger }: EdgeSource,
  options: DelayOptions,
): Promise<number | undefined> {
  const [edge, mode] = isActiveLow ? ['falling', 'input_pullup'] : ['rising', 'input_pulldown'];
  return sample(
    repl,
    // The mode comes second, because on an ESP32 a watch turns on the pull-up. A loose wire's edges do not count.
    `var isDue=false;$hp.watch=setWatch(e=>{var late=getTime()-e.time;if(isDue){isDue=false;record(late)}},` +
      `${pin},{repeat:true,edge:"${edge}",debounce:0});pinMode(${pin},"${mode}")`,
    `isDue=true;${trigger}`,
    options,
  );
}
