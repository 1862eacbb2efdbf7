// The column types, each with its edge values and with what the manual says that a column of it stores.
import type { Random } from './random.js';

export type Family =
  'boolean' | 'integer' | 'decimal' | 'float' | 'text' | 'bytes' | 'date' | 'time' | 'timestamp' | 'zoned' | 'nested';

export interface ColumnType {
  readonly family: Family;
  /** As CREATE TABLE spells it. */
  readonly name: string;
  /** The DuckDB type in which users see it. */
  readonly shown: string;
  /** Literals that it holds exactly, each a different value. They mean the same in DuckDB and in Postgres. */
  readonly exact: readonly string[];
  /** Literals of other types, and those that it rounds, cuts or refuses. */
  readonly edges: readonly string[];
  /** SQL from a value of the shown type to the stored value. It fails for a value that the column refuses. */
  readonly store: (value: string) => string;
  /** The type of the elements, of the map's values, or of the row's member `a`. */
  readonly inner?: { readonly nesting: Nesting; readonly type: ColumnType };
}

export const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;
const unchanged = (value: string) => value;
const refusing = (condition: string, value: string) =>
  `CASE WHEN ${condition} THEN error('does not fit') ELSE ${value} END`;

const NUMBERS = [
  '2.5',
  '2.5e0',
  '-0.5',
  '1.005e0',
  '1.005',
  '26.370471',
  "'7'",
  '1e2',
  '3000000000',
  '3.4e39',
  'true',
  '16777217',
];

function integer(name: string, bits: bigint): ColumnType {
  const limit = 2n ** (bits - 1n);
  const exact = [0, 1, -1, 2, 7, 100, limit - 1n, -limit, limit / 2n + 1n].map(String);
  return { family: 'integer', name, shown: name, exact, edges: [...NUMBERS, String(limit)], store: unchanged };
}

function decimal(precision: number, scale: number): ColumnType {
  const name = `DECIMAL(${precision}, ${scale})`;
  const greatest = `${'9'.repeat(precision - scale)}.${'9'.repeat(scale)}`.replace(/\.$/, '');
  const fractions = scale > 0 ? ['0.1', '-2.5', `0.${'0'.repeat(scale - 1)}3`] : [];
  const exact = ['0', '1', '-1', '7', greatest, `-${greatest}`, ...fractions].map(quoted);
  return { family: 'decimal', name, shown: name, exact, edges: NUMBERS, store: unchanged };
}

function float(name: string, shown: string, extremes: string[]): ColumnType {
  const exact = ['0', '1', '0.1', '-2.5', '16777216', 'NaN', 'Infinity', '-Infinity', ...extremes].map(quoted);
  return { family: 'float', name, shown, exact, edges: [...NUMBERS, "'-0.0'"], store: unchanged };
}

/** Statistics keep 16 characters, and UTF-16 orders the last two differently from UTF-8. */
const TEXTS = [
  '',
  ' ',
  'a',
  'A',
  'a ',
  'ab',
  "o'k",
  'a/b=c%',
  'null',
  '__DEFAULT_PARTITION__',
  'é',
  'sixteen letters, then a',
  'sixteen letters, then b',
  '\uFFFD',
  '😀',
];
const DIGITS = ['0', '1', '7', '9', '10', '-1', '300', '3000000000'];

function text(name: string, length = Infinity, texts = TEXTS): ColumnType {
  const exact = texts.filter((one) => [...one].length <= length).map(quoted);
  const edges = ['7', '007', '1.50', '1e2', 'true', "DATE '2024-01-31'", "'a\\b'", "'a' || chr(0)", "'abcdefghijk'"];
  const store = length === Infinity ? unchanged : (value: string) => refusing(`length(${value}) > ${length}`, value);
  return { family: 'text', name, shown: 'VARCHAR', exact, edges, store };
}

function bytes(name: string, length = Infinity): ColumnType {
  const fitting = ['', '00', '61', '7f', '80', 'ff', 'ff00', 'ff'.repeat(17)].filter((hex) => hex.length <= length * 2);
  const store =
    length === Infinity ? unchanged : (value: string) => refusing(`octet_length(${value}) > ${length}`, value);
  const exact = fitting.map((hex) => `from_hex('${hex}')`);
  return { family: 'bytes', name, shown: 'BLOB', exact, edges: ["'abcde'", "'\\xFF'"], store };
}

/** Cuts the fraction of a second in the value's text, which rounds down before 1970 too. */
const cutTo = (digits: number, value: string, shown: string) =>
  `if(contains(${value}::VARCHAR, '.'), regexp_replace(${value}::VARCHAR, '(\\.\\d{${digits}})\\d+', '\\10')::${shown}, ${value})`;
const fraction = (digits: number) => (digits > 0 ? `.${'987654321'.slice(0, digits)}` : '');

function time(precision: number): ColumnType {
  const exact = ['00:00:00', '10:00:00', '12:30:01', `23:59:59${fraction(precision)}`].map(quoted);
  const edges = ["'10:00:00.123456'", "TIME '10:00:00.9999'", "'24:00:00'", "TIMESTAMP '2024-01-31 10:00:00.5'"];
  const store = (value: string) => refusing(`${value} = TIME '24:00:00'`, cutTo(precision, value, 'TIME'));
  return { family: 'time', name: `TIME(${precision})`, shown: 'TIME', exact, edges, store };
}

const MOMENTS = [
  "'infinity'",
  "DATE '2024-01-31'",
  "TIMESTAMP '2024-01-31 23:59:59.5'",
  "TIMESTAMPTZ '2024-01-31 23:30:00+00'",
];

function timestamp(precision: number, family: 'timestamp' | 'zoned'): ColumnType {
  const isZoned = family === 'zoned';
  const shown = isZoned ? 'TIMESTAMPTZ' : precision > 6 ? 'TIMESTAMP_NS' : 'TIMESTAMP';
  const digits = fraction(isZoned ? Math.min(precision, 6) : precision);
  const far = precision > 6 ? [] : ['0001-01-02 00:00:00', '1582-10-10 00:00:00', '9999-12-30 23:59:59'];
  const near = [
    '1970-01-01 00:00:00',
    '2024-01-31 00:00:00',
    `2024-01-31 10:00:00${digits}`,
    `1969-12-31 23:59:58${digits}`,
    '2024-11-03 05:30:00',
    '2024-11-03 06:30:00',
  ];
  const literal = (moment: string) => quoted(isZoned ? `${moment}+00` : moment);
  const edges = [...MOMENTS, ...['2024-01-01 00:00:00.123456789', '1960-01-01 00:00:00.555555'].map(literal)];
  const store = (value: string) => refusing(`NOT isfinite(${value})`, cutTo(precision, value, shown));
  const name = `${isZoned ? 'TIMESTAMP_LTZ' : 'TIMESTAMP'}(${precision})`;
  return { family, name, shown, exact: [...near, ...far].map(literal), edges, store };
}

export const BOOLEAN: ColumnType = {
  family: 'boolean',
  name: 'BOOLEAN',
  shown: 'BOOLEAN',
  exact: ['true', 'false'],
  edges: ['1', '0', "'t'", '2.5', "'maybe'"],
  store: unchanged,
};
const DATE: ColumnType = {
  family: 'date',
  name: 'DATE',
  shown: 'DATE',
  exact: ['1970-01-01', '1969-12-31', '2024-01-31', '2024-02-29', '0001-01-01', '1582-10-10', '9999-12-31'].map(quoted),
  edges: [...MOMENTS, "'2024-02-30'", "'2024-01-31 10:00:00'"],
  store: (value) => refusing(`NOT isfinite(${value})`, value),
};
export const INT = integer('INT', 32n);
export const DOUBLE = float('DOUBLE', 'DOUBLE', ['1.7976931348623157e308', '5e-324', '9007199254740992']);
export const STRING = text('STRING');
/** Wide enough that no history's sum overflows. */
export const SUMMABLE = [INT, integer('BIGINT', 64n), decimal(10, 2), decimal(38, 10), DOUBLE];

export const SCALARS: readonly ColumnType[] = [
  BOOLEAN,
  ...SUMMABLE,
  integer('TINYINT', 8n),
  integer('SMALLINT', 16n),
  decimal(4, 1),
  decimal(10, 4),
  decimal(18, 0),
  decimal(19, 2),
  float('FLOAT', 'REAL', ['3.4028235e38', '1e-45']),
  STRING,
  text('STRING', Infinity, DIGITS),
  text('VARCHAR(2)', 2),
  text('CHAR(10)', 10),
  bytes('BYTES'),
  bytes('VARBINARY(2)', 2),
  DATE,
  ...[0, 3].map(time),
  ...[0, 3, 4, 6, 7, 9].map((precision) => timestamp(precision, 'timestamp')),
  ...[0, 3, 6, 9].map((precision) => timestamp(precision, 'zoned')),
];

export type Nesting = 'array' | 'map' | 'row';

/** Each family is as likely as any other. Over the wire CHAR is Postgres's padded type, so `isPortable` leaves it out. */
export function randomScalar(random: Random, isPortable: boolean): ColumnType {
  const types = SCALARS.filter(({ name }) => !(isPortable && name.startsWith('CHAR')));
  const family = random.pick([...new Set(types.map((type) => type.family))]);
  return random.pick(types.filter((type) => type.family === family));
}

/** Whether its values come as the same text from the library, from DuckDB and over the wire. */
export const hasPlainText = ({ family }: ColumnType) => ['integer', 'decimal', 'text'].includes(family);
export const isNumber = ({ family }: ColumnType) => ['integer', 'decimal', 'float'].includes(family);
export const isMoment = ({ family }: ColumnType) => ['date', 'timestamp', 'zoned'].includes(family);

/** The model's SQL for what a column of the type stores when it is given `value`. */
export const stored = (type: ColumnType, value: string) => type.store(`CAST(${value} AS ${type.shown})`);
