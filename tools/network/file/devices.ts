// A node's `sensors` and `outputs`.
import { DEVICE_TYPES, OUTPUT_TYPES } from '../../../firmware/devices/index.ts';
import {
  type EntryChecks,
  type OtherPin,
  type Quantity,
  scaledQuantity,
} from '../../../firmware/devices/manifest.ts';
import type { BoardProfile, DisplayBus } from '../../../hal/boards/board.ts';
import { channelCount, MAX_CHANNELS } from '../channels.ts';
import { type Device, isOutput } from '../device.ts';
import { assignTags } from '../layout.ts';
import { onLevelOf } from '../output-levels.ts';
import { freePins, platformOf } from '../pins.ts';
import { formatDuration } from '../text/duration.ts';
import { fold, type KeyPath, quote, type Report } from '../text/problems.ts';
import type { DeviceEntry } from './device-schema.ts';
import { PACE_KEYS, resolvePace } from './pace.ts';
import { type Claim, pinClaims } from './pin-claims.ts';

const DEFAULT_WARM_UP_MS = 10;
const NO_PIN = -1;

interface NodeEntry {
  role: string;
  sensors?: DeviceEntry[];
  outputs?: DeviceEntry[];
}

export interface Surroundings {
  board: BoardProfile;
  sleeps: boolean;
  /** Whether the node reboots to sleep. */
  losesRam: boolean;
  /** The folder of the network file. */
  folder: string;
  report: Report;
}

interface Listed {
  entry: DeviceEntry;
  path: KeyPath;
}

/** As the file spells it. */
const typeName = (type: DeviceEntry['type']): string => type.replace('-output', '');

function quantitiesOf(entry: DeviceEntry): Quantity[] {
  return DEVICE_TYPES[entry.type].quantities?.(entry) ?? [scaledQuantity({}, 0, 1, 0)];
}

const pinKeyOf = (entry: DeviceEntry): string =>
  [DEVICE_TYPES[entry.type].pinKey, 'sda'].find((key) => key && entry[key as 'pin'] !== undefined) ?? 'pin';
const firstPinOf = (entry: DeviceEntry): number | undefined => entry[pinKeyOf(entry) as 'pin'];
const otherPinsOf = (entry: DeviceEntry): OtherPin[] => DEVICE_TYPES[entry.type].otherPins?.(entry) ?? [];

function i2cAddress({ entry, path }: Listed, report: Report): number | undefined {
  const { addresses } = DEVICE_TYPES[entry.type];
  const address = entry.address === undefined ? addresses?.[0] : Number(entry.address);
  if (address === undefined || (addresses?.includes(address) ?? (address >= 8 && address < 120)))
    return address;
  const cure = addresses?.map((each) => `0x${each.toString(16)}`).join(' or ') ?? 'one from 0x08 to 0x77';
  report([...path, 'address'], `${quote(entry.address)} is not an address of this sensor. Write ${cure}.`);
  return undefined;
}

/** Two chips on one line must have addresses that tell them apart, and a board has one I2C bus. */
function checkBus(device: Device, earlier: Device[], path: KeyPath, report: Report): void {
  const { scl, address, rom } = device.options;
  const isI2c = scl !== undefined;
  for (const { name, pin, type, options } of earlier) {
    const isOnI2c = isI2c && options.scl !== undefined;
    const sharesWire = DEVICE_TYPES[type].sharesPin && device.type === type && pin === device.pin;
    if (isOnI2c && (pin !== device.pin || options.scl !== scl))
      return report(
        path,
        `a node has one I2C bus, and ${quote(name)} has it on D${pin} and D${options.scl}. Use those.`,
      );
    if (
      isOnI2c
        ? options.address === address
        : sharesWire && (!rom || !options.rom || rom.join() === options.rom.join())
    )
      return report(
        path,
        `nothing tells it from ${quote(name)} on the same line. Give each its own "address".`,
      );
  }
}

/** The display's bus, if the lines that are given are its own. A sensor that gives none stays off it. */
function joinedDisplay({ displayBus }: BoardProfile, sda?: number, scl?: number): DisplayBus | undefined {
  if (!displayBus || (sda ?? scl) === undefined) return undefined;
  const isOnIt = (sda ?? displayBus.sda) === displayBus.sda && (scl ?? displayBus.scl) === displayBus.scl;
  return isOnIt ? displayBus : undefined;
}

function resolveI2c(
  listed: Listed,
  earlier: Device[],
  claim: (claim: Omit<Claim, 'holder'>) => number,
  { board, report }: Surroundings,
): { sda: number; scl: number; address: number | undefined } {
  const { entry, path } = listed;
  const bus = earlier.find(({ options }) => options.scl !== undefined);
  const wanted = { sda: firstPinOf(entry) ?? bus?.pin, scl: entry.scl ?? bus?.options.scl };
  const display = joinedDisplay(board, wanted.sda, wanted.scl);
  const take = (line: 'sda' | 'scl', key: string): number =>
    claim({
      pin: display?.[line] ?? wanted[line],
      kind: 'inputPins',
      sharedAs: line,
      joinsDisplay: !!display,
      path: [...path, key],
    });
  const [sda, scl, address] = [take('sda', pinKeyOf(entry)), take('scl', 'scl'), i2cAddress(listed, report)];
  if (display && address === display.address)
    report(
      [...path, 'address'],
      `the display of the ${board.title} has 0x${address.toString(16)} on these pins. Use another address, or other pins.`,
    );
  return { sda, scl, address };
}

function checkTiming({ entry, path }: Listed, { board, report }: Surroundings): void {
  const { coarsestEdgeMicros = Infinity, startUpMs = 0 } = DEVICE_TYPES[entry.type];
  const { edgeTickMicros = 1 } = platformOf(board);
  if (edgeTickMicros > coarsestEdgeMicros)
    report(
      [...path, 'type'],
      `the ${board.title} times a pin's edges in steps of ${Math.round(edgeTickMicros)} µs, and a ${entry.type} needs ${coarsestEdgeMicros} µs or less to tell its bits apart. Use a sensor on I2C, or an ESP32.`,
    );
  if (entry.warmUp !== undefined && entry.warmUp < startUpMs)
    report(
      [...path, 'warmUp'],
      `this sensor takes ${formatDuration(startUpMs)} to start. Write at least that, or take this out.`,
    );
}

function checkKeys({ entry, path }: Listed, report: Report): void {
  const { type } = entry;
  const refuse = (key: string, message: string): void => report([...path, key], message);
  const { kind, keys } = DEVICE_TYPES[type];
  const known = Object.keys({ ...keys, ...((kind === 'sensor' || kind === 'counter') && PACE_KEYS) });
  const foreign = Object.keys(entry).filter((key) => !['type', 'name', 'id', 'pin', ...known].includes(key));
  for (const key of foreign)
    refuse(
      key,
      `${type in OUTPUT_TYPES ? 'an output' : 'a sensor'} of type ${typeName(type)} has ${key === 'inverted' ? 'no two levels to swap' : 'no such setting'}. Take it out.`,
    );
  if (foreign.length > 0) return;
  if (entry.warmUp !== undefined && entry.powerPin === undefined)
    refuse('warmUp', 'it counts from when "powerPin" goes high. Add that, or take this out.');
  if (pinKeyOf(entry) !== 'pin' && entry.pin !== undefined)
    refuse('pin', `it says the same as "${pinKeyOf(entry)}". Keep one of the two.`);
}

function resolveDevice(
  listed: Listed,
  earlier: Device[],
  claim: (claim: Claim) => number,
  around: Surroundings,
): Device {
  const { entry, path } = listed;
  const { report } = around;
  const { type } = entry;
  const kind = DEVICE_TYPES[type];
  checkKeys(listed, report);
  checkTiming(listed, around);
  const namesakes = earlier.filter((device) => device.type === type).length;
  if (namesakes === kind.mostPerNode)
    report(
      path,
      `a node can have ${kind.mostPerNode} ${type}${namesakes > 1 ? 's' : ''}. Move this one to another node.`,
    );
  const name = entry.name ?? `${type === 'custom-output' ? 'output' : type}${namesakes ? namesakes + 1 : ''}`;
  if (earlier.some((device) => fold(device.name) === fold(name)))
    report([...path, 'name'], `this node has another sensor or output named ${quote(name)}. Rename one.`);
  const { id = name } = entry;
  const namesake = earlier.find((device) => fold(device.id) === fold(id) && fold(device.name) !== fold(name));
  if (namesake)
    report(
      [...path, entry.id === undefined ? 'name' : 'id'],
      `${quote(namesake.name)} is known as ${quote(id)} too. Give one of the two another "id".`,
    );

  const isI2c =
    kind.addresses !== undefined ||
    ('scl' in kind.keys && (entry.sda ?? entry.scl ?? entry.address) !== undefined);
  const i2c = isI2c && resolveI2c(listed, earlier, (line) => claim({ ...line, holder: name }), around);
  const take = (key: string, pin: number | undefined, pins: Claim['kind'], sharedAs?: string): number =>
    claim({ pin, kind: pins, holder: name, sharedAs, path: [...path, key] });
  const hasNoPin =
    kind.isPinOptional &&
    entry.pin === undefined &&
    (isOutput({ type }) || otherPinsOf(entry).length > 0 || freePins(around.board, kind.pins).length === 0);
  const pin = i2c
    ? i2c.sda
    : hasNoPin
      ? NO_PIN
      : take(
          pinKeyOf(entry),
          firstPinOf(entry),
          around.losesRam && kind.events ? 'wakePins' : kind.pins,
          kind.sharesPin ? type : undefined,
        );
  const device: Device = { type, name, id, tag: 0, pin, quantities: quantitiesOf(entry), options: {} };
  const { options } = device;
  if (i2c) Object.assign(options, { scl: i2c.scl, address: i2c.address });
  for (const other of otherPinsOf(entry))
    options.pins = {
      ...options.pins,
      [other.name]: claim({ ...other, holder: name, path: [...path, ...other.path] }),
    };
  if (entry.powerPin !== undefined)
    Object.assign(options, {
      powerPin: take('powerPin', entry.powerPin, 'outputPins', 'power'),
      warmUpMs: entry.warmUp ?? kind.startUpMs ?? DEFAULT_WARM_UP_MS,
    });
  const checks: EntryChecks = {
    sleeps: around.sleeps,
    folder: around.folder,
    report: (at, message) => report([...path, ...at], message),
  };
  const { file, ...own } = kind.resolve?.(entry, checks) ?? {};
  Object.assign(options, own);
  if (file) device.file = file;
  resolvePace(entry, device, around.sleeps, checks.report);
  if (kind.states || kind.isTwoLevel) device.inverted = entry.inverted ?? false;
  if (isOutput(device))
    device.initial = kind.initialLevel ?? (entry.atPowerOn === 'on' ? onLevelOf(device) : 0);
  if (entry.atPowerOn) device.atPowerOn = entry.atPowerOn;
  checkBus(device, earlier, path, report);
  return device;
}

/** Sensors, then outputs: the order of their channels. `path` leads to the node. */
export function resolveDevices(node: NodeEntry, path: KeyPath, around: Surroundings): Device[] {
  const { board, report } = around;
  const canSample = node.role !== 'coordinator' && freePins(board, 'adcPins').length > 0;
  const { sensors = canSample ? [{ type: 'adc' as const }] : [], outputs = [] } = node;
  if (board.platform === 'linux' && node.role === 'coordinator' && sensors.length + outputs.length > 0) {
    report(
      [...path, sensors.length > 0 ? 'sensors' : 'outputs'],
      `only the radio of a ${board.title} is used. Move them to another node.`,
    );
    return [];
  }
  const all: Listed[] = [
    ...sensors.map((entry, index) => ({ entry, path: [...path, 'sensors', index] })),
    ...outputs.map((entry, index) => ({ entry, path: [...path, 'outputs', index] })),
  ];
  const channels = channelCount({
    devices: all.map(({ entry }) => ({ type: entry.type, quantities: quantitiesOf(entry) })),
  });
  if (channels > MAX_CHANNELS) {
    report(
      [...path, node.sensors ? 'sensors' : 'outputs'],
      `with its supply voltage this node has ${channels} channels, and ${MAX_CHANNELS} is the most. Move some devices to another node.`,
    );
    return [];
  }
  const claim = pinClaims(
    board,
    all.flatMap(({ entry }) => [
      firstPinOf(entry),
      entry.scl,
      entry.powerPin,
      ...otherPinsOf(entry).map(({ pin }) => pin),
    ]),
    report,
  );
  const devices: Device[] = [];
  for (const listed of all) devices.push(resolveDevice(listed, devices, claim, around));
  assignTags(devices);
  return devices;
}
