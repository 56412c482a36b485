// Digits as people group them, and the two meanings of 1,000.

const DECIMAL = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/;
/** One mark between all thousands, then perhaps another before the fraction. */
const GROUPED = /^([+-]?[1-9]\d{0,2}([,. _'’])\d{3}(?:\2\d{3}){0,5})(?:(?!\2)[.,](\d+))?$/;

export interface Readings {
  /** With its point or comma taken for the decimal mark. */
  decimal?: number;
  /** With its first mark taken to part the thousands. */
  grouped?: number;
}

/** Only numerals such as 1,000 and 1.000 have both. */
export function readingsOf(numeral: string): Readings {
  const [, thousands, mark, fraction = '0'] = GROUPED.exec(numeral) ?? [];
  return {
    decimal: DECIMAL.test(numeral) ? Number(numeral.replace(',', '.')) : undefined,
    grouped: thousands ? Number(`${thousands.replaceAll(mark, '')}.${fraction}`) : undefined,
  };
}

/** Cause and cure, if the text holds a numeral with two readings. */
export function ambiguityIn(text: string): string | undefined {
  const numeral = /(?<![\d.,])-?[1-9]\d{0,2}[.,]\d{3}(?![\d.,])/.exec(text)?.[0] ?? '';
  const { decimal, grouped } = readingsOf(numeral);
  if (grouped === undefined) return undefined;
  const mark = numeral.includes(',') ? 'comma' : 'point';
  return `"${numeral}" can be ${decimal} or ${grouped}. Write the one that you mean, with no ${mark} before three digits.`;
}
