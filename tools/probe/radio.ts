// Checks the radio, and times its interrupt. The radio's own lines are the only pins that a probe drives.
import { isDeepStrictEqual } from 'node:util';
import type { BoardProfile } from '../../hal/boards/board.ts';
import { RADIOS } from '../../hal/radios/index.ts';
import type { RadioPins } from '../../hal/wiring.ts';
import type { Repl } from '../flash/repl.ts';
import { runningSettingsFile } from '../flash/updated-board.ts';
import { type DelayOptions, measureInterruptLateness } from './delays.ts';
import type { Verdict } from './findings.ts';

/** The firmware's, so that wires too long for it fail here too. */
const SPI_BAUD = 4e6;
const LONGEST_BUSY_SECONDS = 0.1;

function openBus({ sck, miso, mosi, cs, busy }: RadioPins): string {
  // A chip that stays busy is sent nothing, and reads as absent.
  const whenReady =
    busy === undefined
      ? ''
      : `var end=getTime()+${LONGEST_BUSY_SECONDS};while(digitalRead(${busy}))if(getTime()>end)return[0,0,0,0];`;
  return (
    `digitalWrite(${cs},1);SPI1.setup({sck:${sck},miso:${miso},mosi:${mosi},baud:${SPI_BAUD}});` +
    '$hp.wait=ms=>{var end=getTime()+ms/1000;while(getTime()<end);};' +
    `$hp.send=bytes=>{${whenReady}return SPI1.send(bytes,${cs})}`
  );
}

/** On a node that was flashed with other radio pins, these may have a relay or a sensor on them. */
async function isFlashedForOtherPins(repl: Repl, pins: RadioPins): Promise<boolean> {
  const flashed = await repl.run<RadioPins | null>(
    `var s=S.readJSON("${await runningSettingsFile(repl)}",true);return s&&s.wiring&&s.wiring.radioPins||null`,
  );
  return flashed !== null && !isDeepStrictEqual(flashed, pins);
}

export async function checkRadio(
  repl: Repl,
  { chip, wiring }: BoardProfile,
  options: DelayOptions,
): Promise<{ verdict: Verdict; interruptLatenessMs?: number }> {
  const pins = wiring.radioPins;
  if (await isFlashedForOtherPins(repl, pins)) {
    const detail =
      'the board was flashed with other radio pins, so these may have something else on them. ' +
      'Name the board that it was flashed as, or flash it again first';
    return { verdict: { outcome: 'not checked', detail } };
  }
  const script = RADIOS[chip].probe(wiring);
  await repl.run(openBus(pins));
  const fault = script.fault(await repl.run<number[]>(script.identify));
  if (fault) return { verdict: { outcome: 'failed', detail: fault } };

  await repl.run(script.configure);
  const interruptLatenessMs = await measureInterruptLateness(repl, { ...script, pin: pins.irq }, options);
  await repl.run(script.rest);
  if (interruptLatenessMs !== undefined) {
    const detail = `the ${script.title} answers, and interrupts on D${pins.irq}`;
    return { verdict: { outcome: 'passed', detail }, interruptLatenessMs };
  }
  const wires = pins.ce === undefined ? 'that wire' : `that wire, and CE on D${pins.ce}`;
  const detail = `the ${script.title} answers, but its interrupts do not reach D${pins.irq}. Check ${wires}`;
  return { verdict: { outcome: 'failed', detail } };
}
