// Tables of sensors, outputs, boards and regions, from their manifests and profiles.
import { OUTPUT_TYPES, SENSOR_TYPES } from '../../firmware/devices/index.ts';
import type { DeviceManifest } from '../../firmware/devices/manifest.ts';
import type { BoardProfile } from '../../hal/boards/board.ts';
import { BOARDS } from '../../hal/boards/index.ts';
import type { PinKind } from '../../hal/boards/platform.ts';
import { formatCurrent, formatShare } from '../../tools/network/figures.ts';
import { platformOf, workingPins } from '../../tools/network/pins.ts';
import { type Region, REGIONS } from '../../tools/network/regions.ts';
import { code, codeList, table } from './markdown.ts';

const PIN_NAMES: Partial<Record<PinKind, string>> = {
  adcPins: 'An analogue pin',
  pwmPins: 'A pin that can dim',
  anyPins: 'Any pins',
};
const RADIO_LINES = ['sck', 'miso', 'mosi', 'cs', 'irq', 'reset', 'busy', 'ce'] as const;

const boards: [string, BoardProfile][] = Object.entries(BOARDS);
const espruinoBoards = boards.filter(([, { platform }]) => platform !== 'linux');
const regions: [string, Region][] = Object.entries(REGIONS);

function connection({ addresses, buses, pins, otherPins, driver }: DeviceManifest): string {
  const hex = addresses?.map((address) => `0x${address.toString(16)}`);
  if (hex) return `I2C, at ${hex.length > 2 ? `${hex[0]} to ${hex.at(-1)}` : hex.join(' or ')}`;
  if (driver && buses?.includes('oneWire')) return '1-Wire';
  return PIN_NAMES[pins] ?? (otherPins ? 'Two digital pins' : 'A digital pin');
}

function reports({ states, quantities, kind, driver }: DeviceManifest): string {
  if (!driver) return 'Its `values`';
  if (states) return states.join(' or ');
  const plain = kind === 'counter' ? 'a total' : 'a number';
  return quantities!({})
    .map(({ name, unit = plain }) => (name ? `${code(name)} (${unit})` : unit))
    .join(', ');
}

function takes({ commands, highestLevel = 1, driver }: DeviceManifest): string {
  const highest = driver ? highestLevel : code('max');
  return commands?.form ?? `on, off, toggle${highest === 1 ? '' : ` or 0 to ${highest}`}`;
}

function deviceTable(
  types: Record<string, DeviceManifest>,
  heading: string,
  describe: (manifest: DeviceManifest) => string,
): string {
  const rows = Object.entries(types).map(([type, manifest]) => [
    codeList([type, ...(manifest.spellings ?? [])]),
    connection(manifest),
    describe(manifest),
    codeList(Object.keys(manifest.keys)),
  ]);
  return table(['`type`', 'Connects to', heading, 'Its own keys'], rows);
}

function boardRow([name, board]: [string, BoardProfile]): string[] {
  const { espruinoBoards: builds, keepsRam } = platformOf(board);
  const asleep = formatCurrent(board.power.asleepMicroamps);
  return [code(name), board.title, board.chip, codeList(builds), asleep, keepsRam ? 'Yes' : 'No'];
}

function freePinRow([name, board]: [string, BoardProfile]): string[] {
  const { pulledUpAtBoot = [], drivenAtBoot = [] } = platformOf(board);
  const digital = workingPins(board, 'inputPins');
  const quiet = digital.filter((pin) => ![...pulledUpAtBoot, ...drivenAtBoot].includes(pin));
  return [code(name), ...[workingPins(board, 'adcPins'), digital, quiet].map((pins) => pins.join(', '))];
}

export const PART_TABLES: Record<string, (() => string) | undefined> = {
  sensors: () => deviceTable(SENSOR_TYPES, 'Reports', reports),
  outputs: () => deviceTable(OUTPUT_TYPES, 'Commands', takes),
  boards: () =>
    table(
      ['`board`', 'What it is', 'Radio', 'Espruino build', 'Asleep', 'Keeps its RAM asleep'],
      espruinoBoards.map(boardRow),
    ),
  'radio-pins': () =>
    table(
      ['`board`', ...RADIO_LINES.map((line) => line.toUpperCase()), 'Battery'],
      boards.map(([name, { wiring }]) => [
        code(name),
        ...RADIO_LINES.map((line) => wiring.radioPins[line]),
        wiring.batteryPin,
      ]),
    ),
  'free-pins': () =>
    table(['`board`', 'Analogue', 'Digital', 'Quiet at boot'], espruinoBoards.map(freePinRow)),
  regions: () =>
    table(
      ['`region`', 'Frequency, MHz', 'Bandwidth, kHz', 'Power, dBm'],
      regions.map(([name, { defaults }]) => [
        code(name),
        defaults.frequencyMHz,
        defaults.bandwidthKHz,
        defaults.powerDbm,
      ]),
    ),
  'sub-bands': () =>
    table(
      ['Region', 'Sub-band, MHz', 'Duty cycle', 'Power'],
      regions.flatMap(([name, { subBands }]) =>
        subBands.map(({ fromMHz, toMHz, dutyCycle, maxPowerDbm, narrow }) => [
          name,
          `${fromMHz} to ${toMHz}`,
          formatShare(dutyCycle),
          `${maxPowerDbm} dBm${narrow ? `; ${narrow.maxPowerDbm} dBm under ${narrow.belowKHz} kHz` : ''}`,
        ]),
      ),
    ),
};
