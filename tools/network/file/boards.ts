// The network file's own `boards`, and finding a board by name.
import { z } from 'zod';
import type { BoardProfile } from '../../../hal/boards/board.ts';
import { BOARDS } from '../../../hal/boards/index.ts';
import type { PinKind } from '../../../hal/boards/platform.ts';
import { MODULE_KEYS, RADIOS } from '../../../hal/radios/index.ts';
import type { RadioPins } from '../../../hal/wiring.ts';
import { pinUnfitness } from '../pins.ts';
import { fold, type KeyPath, quote, type Report, suggestion } from '../text/problems.ts';
import {
  duration,
  expected,
  flag,
  label,
  namesOf,
  oneOf,
  pin,
  quantity,
  section,
  share,
  whole,
} from '../text/values.ts';

type Line = keyof RadioPins;

const SPI_LINES: Line[] = ['sck', 'miso', 'mosi', 'cs', 'irq'];
/** The other lines are outputs. The radio drives its interrupt line, which therefore needs no pull-up. */
const PIN_KINDS_OF_LINES: Record<string, PinKind[] | undefined> = {
  battery: ['adcPins'],
  irq: ['inputPins', 'adcPins'],
  miso: ['anyPins'],
  busy: ['anyPins'],
};

const line = (what: string): z.ZodOptional<z.ZodType<number>> => pin.optional().describe(what);
const milliamps = quantity(0.0001, 5000, 'mA', { ua: 1e-3, a: 1e3 });

const customBoard = section({
  name: label.describe('What nodes give as their board.'),
  like: oneOf(namesOf(BOARDS)).describe('The profile with the same processor and radio chip, to start from.'),
  keepTakenPins: flag
    .optional()
    .describe("Whether the pins of that profile's display and other extras are taken here too."),
  pins: section({
    sck: line('SPI clock.'),
    miso: line('SPI data from the radio.'),
    mosi: line('SPI data to the radio.'),
    cs: line('Chip select.'),
    irq: line('The interrupt: DIO0, DIO1 or IRQ, as docs/reference/hardware.md says for each chip.'),
    reset: line('Reset of a LoRa chip.'),
    busy: line('BUSY, on a chip that has it.'),
    ce: line('CE of an nRF24L01+.'),
    antenna: line("The supply of the radio module's antenna switch, if it needs one."),
    battery: line('The middle of the battery divider.'),
  })
    .prefault({})
    .describe('Those that differ from the profile.'),
  batteryFullScale: quantity(1, 32, 'V', { mv: 1e-3 })
    .optional()
    .describe('The supply voltage at which the battery pin reads full scale.'),
  ...MODULE_KEYS,
  flashSleep: flag.optional().describe('Whether a XIAO nRF52840 powers its flash down between wakes.'),
  awakeCurrent: milliamps.optional().describe('In mA, or with uA, without the radio.'),
  sleepCurrent: milliamps.optional().describe('In mA, or with uA, without the radio.'),
  bootTime: duration(10, 10_000).optional().describe('From waking to running the firmware.'),
  clockError: share.optional().describe('The most that the sleep clock is off by.'),
  clockWander: share.optional().describe('The most that this changes from one sleep to the next.'),
  variableBlocks: whole(500, 1_000_000).optional().describe("Espruino's memory on this board, in blocks."),
  referenceLoop: quantity(0.01, 1000, 'ms')
    .optional()
    .describe("The interpreter's time for one reference loop."),
  timerDelay: quantity(0, 1000, 'ms')
    .optional()
    .describe('How late a timer runs, beyond what its speed explains.'),
  interruptDelay: quantity(0, 1000, 'ms').optional().describe("The same for a pin's interrupt."),
});

export const boardsSchema = z.array(
  customBoard,
  expected('a list, such as [{ name: mine, like: esp32-rfm95 }]'),
);

type Entry = z.output<typeof customBoard>;

function lineFault(board: BoardProfile, name: string, gpio: number): string | undefined {
  const faults = (PIN_KINDS_OF_LINES[name] ?? ['outputPins']).map((kind) => pinUnfitness(board, gpio, kind));
  return faults.every(Boolean) ? faults[0] : undefined;
}

function checkPins(entry: Entry, board: BoardProfile, path: KeyPath, report: Report): void {
  const { radioPins, batteryPin: battery, vextPin: Vext } = board.wiring;
  const all = Object.entries({ ...radioPins, battery, Vext });
  for (const [name, gpio] of Object.entries(entry.pins)) {
    const at = [...path, 'pins', name];
    const rival = all.find(([other, otherGpio]) => other !== name && otherGpio === gpio);
    const fault = lineFault(board, name, gpio);
    if (name !== 'battery' && ![...SPI_LINES, ...RADIOS[board.chip].lines].includes(name as Line))
      report(at, `the ${board.chip} has no such line. Take it out, or choose another board for "like".`);
    else if (rival) report(at, `D${gpio} is already the ${rival[0]} line. Give each line its own pin.`);
    else if (fault) report(at, `D${gpio} ${fault}. Choose another pin.`);
    else if (board.takenPins[gpio])
      report(
        at,
        `D${gpio} is wired to ${board.takenPins[gpio]}. Choose another pin, or take out "keepTakenPins".`,
      );
  }
}

function resolveBoard(entry: Entry, path: KeyPath, report: Report): BoardProfile {
  const board: BoardProfile = {
    ...structuredClone(BOARDS[entry.like]),
    title: `board ${quote(entry.name)}`,
  };
  if (!entry.keepTakenPins) {
    board.takenPins = {};
    delete board.displayBus;
  }
  const { wiring, power } = board;
  const { battery = wiring.batteryPin, ...radioPins } = entry.pins;
  Object.assign(wiring.radioPins, radioPins);
  if (battery !== undefined) wiring.batteryPin = battery;
  if (entry.batteryFullScale) wiring.batteryFullScaleMillivolts = entry.batteryFullScale * 1000;
  if (battery === undefined && entry.batteryFullScale)
    report([...path, 'batteryFullScale'], 'this board has no battery pin. Add "battery" to its pins.');
  if (battery !== undefined && !wiring.batteryFullScaleMillivolts)
    report([...path, 'pins', 'battery'], 'a battery pin needs its scale. Add "batteryFullScale".');
  checkPins(entry, board, path, report);

  const { moduleKeys, fitModule } = RADIOS[board.chip];
  const reportHere: Report = (at, message) => report([...path, ...at], message);
  if (fitModule) wiring.radioModule = fitModule(wiring.radioModule!, entry, reportHere);
  for (const key of namesOf(MODULE_KEYS))
    if (entry[key] !== undefined && !(key in moduleKeys))
      reportHere(
        [key],
        `the ${board.chip} has no such setting. Take it out, or choose another board for "like".`,
      );

  if (entry.flashSleep !== undefined && !wiring.sleepsFlash)
    reportHere(['flashSleep'], 'only a XIAO nRF52840 has a flash chip to power down. Take it out.');
  if (entry.flashSleep === false) delete wiring.sleepsFlash;

  if (entry.awakeCurrent) power.awakeMicroamps = entry.awakeCurrent * 1000;
  if (entry.sleepCurrent) power.asleepMicroamps = entry.sleepCurrent * 1000;
  power.bootMs = entry.bootTime ?? power.bootMs;
  power.clockError = entry.clockError ?? power.clockError;
  power.clockWander = entry.clockWander ?? power.clockWander;
  board.measured = {
    variableBlocks: entry.variableBlocks,
    referenceLoopMs: entry.referenceLoop,
    timerDelayMs: entry.timerDelay,
    interruptDelayMs: entry.interruptDelay,
  };
  return board;
}

/** The proper name and the profile of a board. Reports one that does not exist. */
export type FindBoard = (name: string, path: KeyPath) => [name: string, profile: BoardProfile] | undefined;

export function boardFinder(entries: Entry[], report: Report): FindBoard {
  const boards: [string, BoardProfile][] = Object.entries(BOARDS);
  entries.forEach((entry, index) => {
    if (boards.some(([name]) => fold(name) === fold(entry.name)))
      report(
        ['boards', index, 'name'],
        `there is already a board named ${quote(entry.name)}. Rename this one.`,
      );
    boards.push([entry.name, resolveBoard(entry, ['boards', index], report)]);
  });
  const names = boards.map(([name]) => name);
  return (wanted, path) => {
    const found = boards.find(([name]) => fold(name) === fold(wanted));
    if (!found)
      report(
        path,
        `${quote(wanted)} is not supported. ${suggestion(wanted, names)}Write one of ${names.join(', ')}, or describe it under "boards".`,
      );
    return found;
  };
}
