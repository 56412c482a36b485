// Units of a flow, such as kW or L/min, and what each is of a total in another unit.

interface Amount {
  /** Only amounts of one kind can be converted. */
  of: 'energy' | 'volume' | 'length';
  size: number;
}

const amounts = (of: Amount['of'], sizes: Record<string, number>): [string, Amount][] =>
  Object.entries(sizes).map(([unit, size]) => [unit, { of, size }]);

const AMOUNTS = new Map([
  ...amounts('energy', { Wh: 1, kWh: 1e3, MWh: 1e6 }),
  ...amounts('volume', { mL: 1e-3, L: 1, 'm³': 1e3, gal: 3.785411784, 'ft³': 28.316846592 }),
  ...amounts('length', {
    mm: 1e-3,
    cm: 1e-2,
    m: 1,
    km: 1e3,
    in: 0.0254,
    ft: 0.3048,
    mi: 1609.344,
    nmi: 1852,
  }),
]);
const SECONDS = new Map(Object.entries({ s: 1, min: 60, h: 3600, d: 86_400 }));
const SHORT_FORMS = new Map(
  Object.entries({ W: 'Wh/h', kW: 'kWh/h', mph: 'mi/h', kn: 'nmi/h', Hz: '/s', rpm: '/min' }),
);

export interface RateUnit {
  /** What one of the total's unit a second is in the rate's. */
  factor: number;
  /** Home Assistant's. */
  deviceClass?: string;
}

function classOf(rate: string, amount: Amount | undefined): string | undefined {
  if (rate === 'Hz') return 'frequency';
  if (amount?.of === 'length') return /^(mm|in)\/[hd]$/.test(rate) ? 'precipitation_intensity' : 'wind_speed';
  return amount && (amount.of === 'energy' ? 'power' : 'volume_flow_rate');
}

/** Undefined if `rate` is no flow of `unit`. */
export function readRateUnit(rate: string, unit: string = ''): RateUnit | undefined {
  const [, flowing, time = ''] = /^(.*)\/(\w+)$/.exec(SHORT_FORMS.get(rate) ?? rate) ?? [];
  const seconds = SECONDS.get(time);
  const [from, to] = [AMOUNTS.get(unit), AMOUNTS.get(flowing)];
  if (!seconds) return undefined;
  const deviceClass = classOf(rate, to);
  if (flowing === unit || (flowing === '' && !from)) return { factor: seconds, deviceClass };
  return from && from.of === to?.of ? { factor: (seconds * from.size) / to.size, deviceClass } : undefined;
}
