import { type Cursor, is, nameOf } from '@lochan/sql/internal';

type ColumnChoice = readonly string[] | 'all';

export interface CopyOptions {
  readonly format: 'text' | 'csv' | 'binary';
  readonly delimiter: string;
  readonly nullText: string;
  readonly header: boolean | 'match';
  readonly quote: string;
  readonly escape: string;
  readonly forceQuote: ColumnChoice;
  readonly forceNull: ColumnChoice;
  readonly forceNotNull: ColumnChoice;
}

/** Whether a COPY option's column list (or `*`) includes the column, ignoring case. */
export function isChosen(choice: ColumnChoice, column: string): boolean {
  return choice === 'all' || choice.some((name) => name.toLowerCase() === column.toLowerCase());
}

type Written = Map<string, string | ColumnChoice>;

const TEXT_OPTIONS = ['delimiter', 'null', 'header'];
const CSV_OPTIONS = [...TEXT_OPTIONS, 'quote', 'escape', 'force_quote', 'force_null', 'force_not_null'];
const OPTIONS_BY_FORMAT = { text: TEXT_OPTIONS, csv: CSV_OPTIONS, binary: [] as string[] };

function readOption(cursor: Cursor): [string, string | ColumnChoice] {
  const name = cursor.name().toLowerCase();
  if (cursor.accept('*')) return [name, 'all'];
  if (cursor.at('(')) return [name, cursor.parenthesized(() => cursor.name())];
  return [name, is(cursor.peek(), ',', ')') ? 'true' : nameOf(cursor.next())];
}

/** The spelling from before Postgres 9, such as `WITH CSV HEADER DELIMITER AS ';'`, which is still the most typed. */
function readBareOption(cursor: Cursor): [string, string | ColumnChoice] {
  const format = cursor.acceptAny('BINARY', 'CSV');
  if (format) return ['format', format];
  if (cursor.accept('FORCE')) {
    const name = cursor.accept('NOT', 'NULL') ? 'not_null' : cursor.name().toLowerCase();
    return [`force_${name}`, cursor.accept('*') ? 'all' : cursor.list(() => cursor.name())];
  }
  const name = cursor.name().toLowerCase();
  if (name === 'header' || name === 'freeze') return [name, 'true'];
  cursor.accept('AS');
  return [name, cursor.string()];
}

function readWritten(cursor: Cursor): Written {
  cursor.accept('WITH');
  const written: Written = new Map(cursor.at('(') ? cursor.parenthesized(() => readOption(cursor)) : []);
  while (!cursor.done && !cursor.at('WHERE')) written.set(...readBareOption(cursor));
  return written;
}

/** Reads the options that follow STDIN or STDOUT. */
export function readCopyOptions(cursor: Cursor): CopyOptions {
  const { offset } = cursor;
  const refuse = (message: string) => cursor.error('invalid_option', message, offset);
  const written = readWritten(cursor);
  const text = (name: string, otherwise: string) => String(written.get(name) ?? otherwise);
  const format = text('format', 'text').toLowerCase();
  if (format !== 'text' && format !== 'csv' && format !== 'binary') {
    throw refuse(`COPY has no format "${format}". Use text, csv or binary.`);
  }
  for (const name of written.keys()) {
    if (!['format', 'encoding', 'freeze', ...OPTIONS_BY_FORMAT[format]].includes(name)) {
      throw refuse(`COPY in the ${format} format has no option "${name}".`);
    }
  }
  if (!/^utf-?8$/i.test(text('encoding', 'utf8'))) throw refuse('The only encoding of COPY is UTF8.');
  const character = (name: string, otherwise: string): string => {
    const value = text(name, otherwise);
    if (Buffer.byteLength(value) !== 1 || '\r\n'.includes(value)) {
      throw refuse(`The ${name} of COPY must be one ASCII character, and not a line end.`);
    }
    return value;
  };
  const columns = (name: string): ColumnChoice => {
    const value = written.get(name) ?? [];
    return typeof value === 'string' && value !== 'all' ? [value] : value;
  };
  const header = text('header', 'false').toLowerCase();
  if (!/^(true|on|1|false|off|0|match)$/.test(header)) throw refuse('The header of COPY is true, false or match.');
  const delimiter = character('delimiter', format === 'csv' ? ',' : '\t');
  const quote = character('quote', '"');
  if (format === 'csv' ? delimiter === quote : /[\\.a-z0-9]/.test(delimiter)) {
    throw refuse(`The delimiter of COPY cannot be "${delimiter}".`);
  }
  return {
    format,
    delimiter,
    nullText: text('null', format === 'csv' ? '' : '\\N'),
    header: header === 'match' ? header : /^(true|on|1)$/.test(header),
    quote,
    escape: character('escape', quote),
    forceQuote: columns('force_quote'),
    forceNull: columns('force_null'),
    forceNotNull: columns('force_not_null'),
  };
}
