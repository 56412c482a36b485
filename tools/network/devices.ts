// A node's `sensors` and `outputs`.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { ADC_FULL_SCALE } from '../../firmware/devices/adc.ts';
import { oneWireCrc } from '../../firmware/devices/ds18b20.ts';
import type { BoardProfile } from '../../hal/boards/board.ts';
import { MOST_DIMMERS } from '../../hal/boards/platforms.ts';
import { channelCount, MAX_CHANNELS } from './channels.ts';
import type { DeviceEntry } from './device-schema.ts';
import { type Device, DEVICE_TYPES, type Quantity } from './device-types.ts';
import { type Claim, pinClaims } from './pin-claims.ts';
import { freePins } from './pins.ts';
import { fold, type KeyPath, quote, type Report } from './problems.ts';

const DEFAULT_WARM_UP_MS = 10;
const DEFAULT_DEBOUNCE_MS = 10;
const MOST_DECIMALS = 4;
/** The first byte of the address of a DS18B20, and of a DS18S20. */
const THERMOMETER_FAMILIES = [0x28, 0x10];
/** For a custom sensor on a board with no pin to spare, such as one that reads the processor's thermometer. */
const NO_PIN = -1;

interface NodeEntry {
  role: string;
  sensors?: DeviceEntry[];
  outputs?: DeviceEntry[];
}

export interface Surroundings {
  board: BoardProfile;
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

/** Enough digits to show one step of a converter, or one pulse exactly. */
function defaultDecimals(type: DeviceEntry['type'], step: number): number {
  const digits =
    type === 'pulse'
      ? step.toFixed(6).replace(/0+$/, '').split('.')[1].length
      : Math.ceil(-Math.log10(Math.abs(step)));
  return Math.max(0, Math.min(MOST_DECIMALS, digits));
}

function quantitiesOf(entry: DeviceEntry): Quantity[] {
  const { unit, class: deviceClass, range, perPulse = 1 } = entry;
  if (entry.values) {
    return entry.values.map(({ name, unit, decimals = 0, class: deviceClass }) => ({
      name,
      unit,
      deviceClass,
      decimals,
      scale: 10 ** decimals,
    }));
  }
  const [low, high] = range ?? [0, ADC_FULL_SCALE];
  const factor = entry.type === 'adc' ? (high - low) / ADC_FULL_SCALE : perPulse;
  const { decimals = defaultDecimals(entry.type, factor) } = entry;
  return [
    ...(DEVICE_TYPES[entry.type].quantities ?? [
      { unit, deviceClass, decimals, scale: 1, factor, offset: low },
    ]),
  ];
}

function i2cAddress({ entry, path }: Listed, report: Report): number | undefined {
  const { addresses } = DEVICE_TYPES[entry.type];
  const address = entry.address === undefined ? addresses?.[0] : Number(entry.address);
  if (address === undefined || (addresses?.includes(address) ?? (address >= 8 && address < 120)))
    return address;
  const cure = addresses?.map((each) => `0x${each.toString(16)}`).join(' or ') ?? 'one from 0x08 to 0x77';
  report([...path, 'address'], `${quote(entry.address)} is not an address of this sensor. Write ${cure}.`);
  return undefined;
}

function oneWireRom({ entry, path }: Listed, report: Report): number[] | undefined {
  if (entry.address === undefined) return undefined;
  const rom = [...Buffer.from(entry.address.replace(/^0x|[\s:-]/gi, ''), 'hex')];
  if (rom.length !== 8 || !THERMOMETER_FAMILIES.includes(rom[0]) || oneWireCrc(rom))
    report(
      [...path, 'address'],
      `${quote(entry.address)} is not a DS18B20's address. Write its 16 hexadecimal digits, from 28 to the CRC, in quotes. A DS18S20's begins with 10.`,
    );
  return rom;
}

function customFile({ entry, path }: Listed, { folder, report }: Surroundings): string {
  const file = resolve(folder, (entry.file ?? '').replaceAll('\\', '/'));
  if (!entry.file || !entry.values)
    report(path, 'a custom sensor needs "file" and "values". Add what is missing.');
  else if (!file.endsWith('.ts') || !existsSync(file))
    report(
      [...path, 'file'],
      `there is no TypeScript file ${quote(entry.file)}. Give its path from the network file.`,
    );
  return file;
}

/** Two chips on one line must have addresses that tell them apart, and a board has one I2C bus. */
function checkBus(device: Device, earlier: Device[], path: KeyPath, report: Report): void {
  const { scl, address, rom } = device.options;
  const isI2c = scl !== undefined;
  for (const { name, pin, type, options } of earlier) {
    const isOnI2c = isI2c && options.scl !== undefined;
    const sharesWire = type === 'ds18b20' && device.type === type && pin === device.pin;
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

function checkKeys({ entry, path }: Listed, report: Report): void {
  const { type, range, values = [] } = entry;
  const refuse = (key: string, message: string): void => report([...path, key], message);
  const foreign = Object.keys(entry).filter(
    (key) => !['type', 'name', 'pin', ...DEVICE_TYPES[type].keys].includes(key),
  );
  for (const key of foreign)
    refuse(
      key,
      `a sensor of type ${type} has ${key === 'inverted' ? 'no two levels to swap' : 'no such setting'}. Take it out.`,
    );
  if (foreign.length > 0) return;
  if (entry.warmUp !== undefined && entry.powerPin === undefined)
    refuse('warmUp', 'it counts from when "powerPin" goes high. Add that, or take this out.');
  if (entry.sda !== undefined && entry.pin !== undefined)
    refuse('pin', 'it says the same as "sda". Keep one of the two.');
  if (range && range[0] === range[1])
    refuse('range', 'both ends are the same. Write the values at 0 V and at full scale.');
  if (new Set(values.map(({ name }) => fold(name))).size < values.length)
    refuse('values', 'two have the same name. Rename one.');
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
  const namesakes = earlier.filter((device) => device.type === type).length;
  if (type === 'dimmer' && namesakes === MOST_DIMMERS)
    report(path, `a node can have ${MOST_DIMMERS} dimmers. Move this one to another node.`);
  const name = entry.name ?? (namesakes ? `${type}${namesakes + 1}` : type);
  if (earlier.some((device) => fold(device.name) === fold(name)))
    report([...path, 'name'], `this node has another sensor or output named ${quote(name)}. Rename one.`);

  const isI2c =
    kind.addresses !== undefined ||
    (type === 'custom' && (entry.sda ?? entry.scl ?? entry.address) !== undefined);
  const bus = isI2c ? earlier.find(({ options }) => options.scl !== undefined) : undefined;
  const take = (key: string, pin: number | undefined, pins: Claim['kind'], sharedAs?: string): number =>
    claim({ pin, kind: pins, holder: name, sharedAs, path: [...path, key] });
  const hasNoPin =
    type === 'custom' && entry.pin === undefined && freePins(around.board, kind.pins).length === 0;
  const pin = isI2c
    ? take(entry.sda === undefined ? 'pin' : 'sda', entry.sda ?? entry.pin ?? bus?.pin, 'inputPins', 'sda')
    : hasNoPin
      ? NO_PIN
      : take(
          'pin',
          entry.pin,
          around.losesRam && kind.events ? 'wakePins' : kind.pins,
          type === 'ds18b20' ? type : undefined,
        );
  const device: Device = { type, name, pin, quantities: quantitiesOf(entry), options: {} };
  const { options } = device;
  if (isI2c)
    Object.assign(options, {
      scl: take('scl', entry.scl ?? bus?.options.scl, 'inputPins', 'scl'),
      address: i2cAddress(listed, report),
    });
  if (entry.powerPin !== undefined)
    Object.assign(options, {
      powerPin: take('powerPin', entry.powerPin, 'outputPins', 'power'),
      warmUpMs: entry.warmUp ?? DEFAULT_WARM_UP_MS,
    });
  if (entry.samples) options.samples = entry.samples;
  if (type === 'ds18b20') options.rom = oneWireRom(listed, report);
  if (type === 'pulse') options.debounceMs = entry.debounce ?? DEFAULT_DEBOUNCE_MS;
  if (type === 'custom') device.file = customFile(listed, around);
  if (kind.states) device.inverted = entry.inverted ?? false;
  if (entry.atPowerOn) device.initial = entry.atPowerOn === 'on' ? 1 : 0;
  checkBus(device, earlier, path, report);
  return device;
}

/** Sensors, then outputs: the order of their channels. `path` leads to the node. */
export function resolveDevices(node: NodeEntry, path: KeyPath, around: Surroundings): Device[] {
  const { board, report } = around;
  const canSample = freePins(board, 'adcPins').length > 0;
  const { sensors = canSample ? [{ type: 'adc' as const }] : [], outputs = [] } = node;
  if (node.role === 'coordinator') {
    if (node.sensors?.length)
      report([...path, 'sensors'], 'the coordinator takes no readings. Move them to another node.');
    if (outputs.length)
      report([...path, 'outputs'], 'the coordinator switches nothing. Move them to another node.');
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
    all.flatMap(({ entry }) => [entry.pin, entry.sda, entry.scl, entry.powerPin]),
    report,
  );
  const devices: Device[] = [];
  for (const listed of all) devices.push(resolveDevice(listed, devices, claim, around));
  return devices;
}
