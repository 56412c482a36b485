import { stringify } from 'yaml';
import { boardsSchema } from '../network/file/boards.ts';
import { fold } from '../network/text/problems.ts';
import type { Figures, Findings, Verdict } from './findings.ts';
import type { Entry } from './target.ts';

const milliseconds = (value: number): string => `${Number(value.toFixed(2))} ms`;

const FORMATS: Record<keyof Figures, [label: string, format: (value: number) => string]> = {
  variableBlocks: ['Variable blocks', String],
  referenceLoop: ['Reference loop', milliseconds],
  timerDelay: ['Timer delay', milliseconds],
  interruptDelay: ['Interrupt delay', milliseconds],
  bootTime: ['Boot time', (value) => milliseconds(Math.round(value))],
  // It is a bound, so it is rounded up.
  clockError: ['Sleep clock error', (value) => `${Math.ceil(value * 10_000) / 100}%`],
};

const row = (label: string, text: string): string => `${label.padEnd(19)}${text}`;
const verdictRow = (label: string, { outcome, detail }: Verdict): string =>
  row(label, `${outcome}: ${detail}`);

/** A table for the reader, and `base` with the figures added, as YAML that a network file accepts. */
export function report({ figures, aes, radio }: Findings, base: Entry): { table: string; yaml: string } {
  const entry = { ...base };
  const rows = (Object.keys(FORMATS) as (keyof Figures)[]).map((key) => {
    const [label, format] = FORMATS[key];
    const figure = figures[key];
    if ('missing' in figure) return row(label, `not measured: ${figure.missing}`);
    const text = format(figure.value);
    // The file may spell the key in its own way.
    const spelling = Object.keys(entry).find((written) => fold(written) === fold(key)) ?? key;
    if (!boardsSchema.safeParse([{ ...entry, [spelling]: text }]).success)
      return row(label, `${text}, which no board should give: left out`);
    entry[spelling] = text;
    return row(label, figure.remark ? `${text} (${figure.remark})` : text);
  });
  return {
    table: [...rows, verdictRow('AES', aes), verdictRow('Radio', radio)].join('\n'),
    yaml: stringify({ boards: [entry] }, { schema: 'failsafe' }).trimEnd(),
  };
}
