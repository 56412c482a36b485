import { parse } from 'csv-parse/sync';
import { UserError } from '../../user-error.ts';
import { fold, quote, suggestion } from '../text/problems.ts';
import type { Report } from '../text/problems.ts';
import { linkSchema } from './schema.ts';
import type { LinkEntry } from './schema.ts';
import { readTextFile } from '../text/text-file.ts';
import { validate } from '../text/validate.ts';

/** A link, and the way to report a problem at the place where it was written. */
export interface ListedLink {
  entry: LinkEntry;
  report: Report;
}

interface Row {
  line: number;
  cells: string[];
}

const MAX_TABLE_BYTES = 4 * 1024 * 1024;
const MAX_TITLE_LINES = 50;
const DELIMITERS = [',', ';', '\t', '|', ' '];
const COLUMNS = ['from', 'to', 'delivery', 'rssi'];
const REQUIRED_COLUMNS = COLUMNS.slice(0, 3);

/** Without case, quotes or a unit in brackets. */
const columnName = (cell: string): string => fold(cell.replace(/["']|[([].*/g, ''));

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

/** The header, then every row that holds something. */
function readRows(path: string): Row[] {
  const lines = readTextFile(path, MAX_TABLE_BYTES).split('\n');
  const header = findHeader(lines);
  if (!header) throw new UserError(`${path} has no header. Start it with the line "${COLUMNS.join(',')}".`);
  const { index, delimiter } = header;
  const rows: Row[] = [];
  try {
    parse(lines.map((line, at) => (at < index ? '' : line)).join('\n'), {
      delimiter,
      comment: '#',
      comment_no_infix: true,
      relax_column_count: true,
      relax_quotes: true,
      on_record: (record: string[], { lines: line }) => {
        const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
        if (cells.some(Boolean))
          rows.push({ line, cells: delimiter === ' ' ? cells.filter(Boolean) : cells });
        return null;
      },
    });
  } catch (error) {
    throw new UserError(`${path} is not valid CSV (${(error as Error).message}). Check its quotes.`);
  }
  return rows;
}

/** Throws UserError if the file is no links table at all, and reports what is wrong with single rows. */
export function readLinksTable(path: string, reportAt: (line: number) => Report): ListedLink[] {
  const [header, ...rows] = readRows(path);
  if (rows.length === 0) throw new UserError(`${path} lists no links. Add rows below its header.`);
  const names = header.cells.map(columnName);
  names.forEach((name, index) => {
    // Other columns are notes, unless one looks like a slip for a column that is missing.
    const hint = suggestion(
      name,
      COLUMNS.filter((column) => !names.includes(column)),
    );
    if (hint) reportAt(header.line)([], `unknown column ${quote(name)}. ${hint}Rename or remove it.`);
    if (COLUMNS.includes(name) && names.indexOf(name) < index) {
      reportAt(header.line)([], `there are two columns named ${quote(name)}. Remove one.`);
    }
  });
  const inPercent = header.cells[names.indexOf('delivery')]?.includes('%');
  return rows.flatMap(({ line, cells }) => {
    const report = reportAt(line);
    if (cells.slice(names.length).some(Boolean)) {
      report(
        [],
        'this row has more values than the header has columns. Remove the rest, or write decimal points.',
      );
      return [];
    }
    const values = Object.fromEntries(COLUMNS.map((column) => [column, cells[names.indexOf(column)] ?? '']));
    if (inPercent && /\d$/.test(values.delivery)) values.delivery += '%';
    const entry = validate(linkSchema, values, report);
    return entry ? [{ entry, report }] : [];
  });
}
