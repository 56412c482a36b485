// The classes and units that Home Assistant takes.
import type { Entity } from './entities.ts';
import { quote, suggestion } from './text/problems.ts';

export type StateClass = NonNullable<Entity['stateClass']>;

interface SensorClass {
  /** An empty text stands for no unit. Absent where any will do. */
  units?: string[];
  /** The first is the default for a value that is not a count. */
  stateClasses: StateClass[];
}

const TOTALS: StateClass[] = ['total_increasing', 'total'];
const measured = (...units: string[]): SensorClass => ({ units, stateClasses: ['measurement'] });
const summed = (...units: string[]): SensorClass => ({ units, stateClasses: TOTALS });
const either = (...units: string[]): SensorClass => ({ units, stateClasses: ['measurement', ...TOTALS] });
const prefixed = (unit: string, ...prefixes: string[]): string[] => [
  unit,
  ...prefixes.map((prefix) => prefix + unit),
];

const DENSITY = 'μg/m³';
const ENERGY = [
  ...prefixed('Wh', 'm', 'k', 'M', 'G', 'T'),
  ...prefixed('J', 'k', 'M', 'G'),
  ...prefixed('cal', 'k', 'M', 'G'),
];
const PRESSURE = [
  ...prefixed('Pa', 'm', 'h', 'k'),
  ...prefixed('bar', 'c', 'm'),
  'mmHg',
  'inHg',
  'inH₂O',
  'psi',
];
const SPEED = ['m/s', 'km/h', 'mph', 'kn', 'Beaufort', 'ft/s', 'in/s', 'mm/s', 'm/min'];
const RAINFALL = ['mm/h', 'mm/d', 'in/h', 'in/d'];
const GAS_VOLUME = ['m³', 'L', 'ft³', 'CCF', 'MCF'];
const VOLUME = [...GAS_VOLUME, 'mL', 'gal', 'fl. oz.'];
const BITS = prefixed('bit', 'k', 'M', 'G');
const BYTES = prefixed('B', 'k', 'M', 'G', 'Ki', 'Mi', 'Gi');

const SENSOR_CLASSES = new Map<string, SensorClass>(
  Object.entries({
    absolute_humidity: measured('g/m³', 'mg/m³'),
    apparent_power: measured(...prefixed('VA', 'm', 'k')),
    aqi: measured(''),
    area: either('m²', 'cm²', 'km²', 'mm²', 'in²', 'ft²', 'yd²', 'mi²', 'ac', 'ha'),
    atmospheric_pressure: measured(...PRESSURE),
    battery: measured('%'),
    blood_glucose_concentration: measured('mg/dL', 'mmol/L'),
    carbon_dioxide: measured('ppm'),
    carbon_monoxide: measured('ppm', 'mg/m³', DENSITY),
    conductivity: measured(...prefixed('S/cm', 'm', 'μ')),
    current: measured('A', 'mA'),
    data_rate: measured(...[...BITS, ...BYTES].map((unit) => `${unit}/s`)),
    data_size: either(...BITS, ...BYTES, ...[...'TPEZY'].flatMap((prefix) => [`${prefix}B`, `${prefix}iB`])),
    distance: either(...prefixed('m', 'm', 'c', 'k'), 'in', 'ft', 'yd', 'mi', 'nmi'),
    duration: either('d', 'h', 'min', 's', 'ms', 'μs'),
    energy: summed(...ENERGY),
    energy_distance: measured('kWh/100km', 'Wh/km', 'mi/kWh', 'km/kWh'),
    energy_storage: measured(...ENERGY),
    frequency: measured(...prefixed('Hz', 'k', 'M', 'G')),
    gas: summed(...GAS_VOLUME),
    humidity: measured('%'),
    illuminance: measured('lx'),
    irradiance: measured('W/m²', 'BTU/(h⋅ft²)'),
    moisture: measured('%'),
    monetary: { stateClasses: ['total'] },
    nitrogen_dioxide: measured(DENSITY),
    nitrogen_monoxide: measured(DENSITY),
    nitrous_oxide: measured(DENSITY),
    ozone: measured(DENSITY),
    ph: measured(''),
    pm1: measured(DENSITY),
    pm10: measured(DENSITY),
    pm25: measured(DENSITY),
    pm4: measured(DENSITY),
    power: measured(...prefixed('W', 'm', 'k', 'M', 'G', 'T')),
    power_factor: measured('%', ''),
    precipitation: either('mm', 'cm', 'in'),
    precipitation_intensity: measured(...RAINFALL),
    pressure: measured(...PRESSURE),
    reactive_energy: summed('varh', 'kvarh'),
    reactive_power: measured(...prefixed('var', 'm', 'k')),
    signal_strength: measured('dB', 'dBm'),
    sound_pressure: measured('dB', 'dBA'),
    speed: measured(...SPEED, ...RAINFALL),
    sulphur_dioxide: measured(DENSITY),
    temperature: measured('°C', '°F', 'K'),
    volatile_organic_compounds: measured(DENSITY, 'mg/m³'),
    volatile_organic_compounds_parts: measured('ppm', 'ppb'),
    voltage: measured(...prefixed('V', 'm', 'μ', 'k', 'M')),
    volume: summed(...VOLUME),
    volume_flow_rate: measured(
      'm³/h',
      'm³/min',
      'm³/s',
      'ft³/min',
      'L/h',
      'L/min',
      'L/s',
      'gal/h',
      'gal/min',
      'mL/s',
    ),
    volume_storage: measured(...VOLUME),
    water: summed(...GAS_VOLUME, 'gal'),
    weight: either(...prefixed('g', 'k', 'm', 'μ'), 'oz', 'lb', 'st'),
    wind_direction: { units: ['°'], stateClasses: ['measurement_angle'] },
    wind_speed: measured(...SPEED),
  } satisfies Record<string, SensorClass>),
);

const BINARY_CLASSES =
  `battery battery_charging carbon_monoxide cold connectivity door garage_door gas heat light lock
  moisture motion moving occupancy opening plug power presence problem running safety smoke sound tamper update
  vibration window`.split(/\s+/);

const COVER_CLASSES = 'awning blind curtain damper door garage gate shade shutter window'.split(' ');

/** For each class of a meter, that of a level such as a tank's. */
const LEVEL_CLASSES = new Map([
  ['volume', 'volume_storage'],
  ['water', 'volume_storage'],
  ['gas', 'volume_storage'],
  ['energy', 'energy_storage'],
]);

export interface Presentation {
  deviceClass?: string;
  stateClass?: StateClass;
  /** Why the class in the file is not passed on: Home Assistant would refuse the entity, or its statistics. */
  problem?: string;
}

const unknownClass = (name: string, known: string[], kind: string): string =>
  `Home Assistant has no class ${quote(name)} for ${kind}. ${suggestion(name, known) || 'Take it out, or look it up there.'}`.trim();

function problemOf({ unit = '', kind }: Entity, name: string, stateClass: StateClass): string | undefined {
  const known = SENSOR_CLASSES.get(name);
  if (!known) return unknownClass(name, [...SENSOR_CLASSES.keys()], 'a number');
  // The micro sign and the Greek letter look the same, and it takes both.
  if (known.units?.includes(unit.replace('\u00b5', '\u03bc')) === false) {
    const units = known.units.map((each) => each || 'no unit').join(', ');
    return `Home Assistant takes the class ${name} with ${units}, not with ${unit ? quote(unit) : 'no unit'}. Change "unit".`;
  }
  if (known.stateClasses.includes(stateClass)) return undefined;
  return kind === 'counter' && !known.stateClasses.some((each) => TOTALS.includes(each))
    ? `a pulse input gives a running total, and the class ${name} is for a momentary value. Take out "class".`
    : `Home Assistant takes the class ${name} with the stateClass ${known.stateClasses.join(' or ')}. Change that.`;
}

/** How Home Assistant is told of a sensor, counter, contact or cover. */
export function presentationOf(entity: Entity): Presentation {
  const { kind, deviceClass: named, stateClass: chosen } = entity;
  if (kind === 'binary') {
    if (named === undefined || BINARY_CLASSES.includes(named)) return { deviceClass: named ?? 'opening' };
    return { deviceClass: 'opening', problem: unknownClass(named, BINARY_CLASSES, 'a contact') };
  }
  if (kind === 'cover')
    return named === undefined || COVER_CLASSES.includes(named)
      ? { deviceClass: named }
      : { problem: unknownClass(named, COVER_CLASSES, 'a cover') };
  const plain = chosen ?? (kind === 'counter' ? 'total_increasing' : 'measurement');
  if (named === undefined) return { stateClass: plain };
  // A driver of one's own may read a meter, but a volume is then a tank's more often than not.
  const isLevel = chosen
    ? chosen === 'measurement'
    : kind === 'sensor' && (named === 'volume' || entity.device.type !== 'custom');
  const deviceClass = (isLevel && LEVEL_CLASSES.get(named)) || named;
  const allowed = SENSOR_CLASSES.get(deviceClass)?.stateClasses ?? [];
  const fitting = kind === 'counter' ? TOTALS.find((each) => allowed.includes(each)) : allowed.at(0);
  const stateClass = chosen ?? fitting ?? plain;
  const problem = problemOf(entity, deviceClass, stateClass);
  return problem ? { stateClass: plain, problem } : { deviceClass, stateClass };
}
