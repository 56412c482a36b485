import { CsvError, parse } from 'csv-parse/sync';
import { UserError } from '../../user-error.ts';
import { fold, quote, suggestion } from '../text/problems.ts';
import type { Report } from '../text/problems.ts';
import { linkSchema } from './schema.ts';
import type { LinkEntry } from './schema.ts';
import { readTextFile } from '../text/text-file.ts';
import { unquote } from '../text/typographic-quotes.ts';
import { validate } from '../text/validate.ts';

/** A link, and the way to report a problem at the place where it was written. */
export interface ListedLink {
  entry: LinkEntry;
  report: Report;
}

export type TakeLink = (link: ListedLink) => void;

interface Row {
  line: number;
  cells: string[];
}

interface Columns {
  names: string[];
  isDeliveryInPercent: boolean;
}

const MAX_TABLE_BYTES = 4 * 1024 * 1024;
const MAX_LINE_CHARACTERS = 65_536;
const BLANK_ROW = /^[\s,;|]*$/;
const MAX_TITLE_LINES = 50;
const DELIMITERS = [',', ';', '\t', '|', ' '];
const COLUMNS = ['from', 'to', 'delivery', 'rssi'];
const REQUIRED_COLUMNS = COLUMNS.slice(0, 3);

/** Without case, quotes or a unit in brackets. */
const columnName = (cell: string): string => fold(unquote(cell.trim()).replace(/["']|[([].*/g, ''));

function findHeader(lines: string[]): { index: number; delimiter: string } | undefined {
  for (const [index, line] of lines.slice(0, MAX_TITLE_LINES).entries()) {
    const delimiter = DELIMITERS.find((candidate) => {
      const names = line.split(candidate).map(columnName);
      return REQUIRED_COLUMNS.every((column) => names.includes(column));
    });
    if (delimiter) return { index, delimiter };
  }
  return undefined;
}

/** Gives `take` the header, then every row that holds something. */
function readRows(path: string, take: (row: Row) => void): void {
  const lines = readTextFile(path, MAX_TABLE_BYTES).split('\n');
  const header = findHeader(lines);
  if (!header) throw new UserError(`${path} has no header. Start it with the line "${COLUMNS.join(',')}".`);
  const { index, delimiter } = header;
  const wide = lines.findIndex((line) => line.length > MAX_LINE_CHARACTERS);
  if (wide >= 0)
    throw new UserError(
      `${path}:${wide + 1}: the line is too long for a link. Check that it is the right file.`,
    );
  try {
    parse(lines.map((line, at) => (at < index || BLANK_ROW.test(line) ? '' : line)).join('\n'), {
      delimiter,
      comment: '#',
      comment_no_infix: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      on_record: (record: string[], { lines: line }) => {
        const cells = record.map((cell) => unquote(cell.trim()));
        if (cells.some(Boolean)) take({ line, cells: delimiter === ' ' ? cells.filter(Boolean) : cells });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UserError(`${path} is not valid CSV (${error.message}). Check its quotes.`);
  }
}

function readHeader(header: Row, report: Report): Columns {
  const names = header.cells.map(columnName);
  names.forEach((name, index) => {
    // Other columns are notes, unless one looks like a slip for a column that is missing.
    const hint = suggestion(
      name,
      COLUMNS.filter((column) => !names.includes(column)),
    );
    if (hint) report([], `unknown column ${quote(name)}. ${hint}Rename or remove it.`);
    if (COLUMNS.includes(name) && names.indexOf(name) < index) {
      report([], `there are two columns named ${quote(name)}. Remove one.`);
    }
  });
  return { names, isDeliveryInPercent: header.cells[names.indexOf('delivery')]?.includes('%') };
}

function readLink(
  cells: string[],
  { names, isDeliveryInPercent }: Columns,
  report: Report,
): LinkEntry | undefined {
  if (cells.slice(names.length).some(Boolean)) {
    report(
      [],
      'this row has more values than the header has columns. Remove the rest, or write decimal points.',
    );
    return undefined;
  }
  const values = Object.fromEntries(COLUMNS.map((column) => [column, cells[names.indexOf(column)] ?? '']));
  if (!values.from || !values.to) {
    report([], 'this row lacks "from" or "to". Fill it in, or remove the row.');
    return undefined;
  }
  if (isDeliveryInPercent && /\d$/.test(values.delivery)) values.delivery += '%';
  return validate(linkSchema, values, report);
}

/**
 * Gives `take` each link as it is read, so that a hopeless table is not read to its end.
 * Throws UserError if the file is no links table at all, and reports what is wrong with single rows.
 */
export function readLinksTable(path: string, reportAt: (line: number) => Report, take: TakeLink): void {
  let columns: Columns | undefined;
  let rowCount = 0;
  readRows(path, (row) => {
    const report = reportAt(row.line);
    const entry = columns && readLink(row.cells, columns, report);
    columns ??= readHeader(row, report);
    if (entry) take({ entry, report });
    rowCount++;
  });
  if (rowCount < 2) throw new UserError(`${path} lists no links. Add rows below its header.`);
}
