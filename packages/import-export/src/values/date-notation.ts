import type { DataType, ScalarType } from '@lochan/core/internal';
import { quoteText, shownType } from '@lochan/engine-duckdb/internal';
import type { ReadOptions } from '../staging/import-options.js';
import { fullMatchSql, letBindingSql, type Notation, type PlainForm } from './notation.js';

const ZONE = String.raw`Z|UTC|[+-]\d\d(?::?\d\d)?`;
const ISO = String.raw`\d{4}-\d\d-\d\d([T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-]\d\d(:\d\d)?)?)?`;
const TIME = String.raw`([01]?\d|2[0-3]):([0-5]\d)(:[0-5]\d(?:[.,]\d+)?)?[ \x{202f}]?([AaPp][Mm])? ?(${ZONE})?`;
const PARTS = `^(.*?)(?:(?:T|,? +)${TIME})?$`;
const ZONED = `.*:\\d\\d(\\.\\d+)?(${ZONE})`;

const isIso = (text: string) => `(${fullMatchSql(text, ISO)} AND TRY_CAST(left(${text}, 10) AS DATE) IS NOT NULL)`;

function dayOf(text: string, order: string): string {
  const dayAndMonth = order === 'dmy' ? '%d %m' : '%m %d';
  const spellings: readonly (readonly [pattern: string, formats: readonly string[]])[] = [
    [String.raw`\d{4}[-/.年]\d\d?[-/.月]\d\d?日?`, ['%Y %m %d']],
    [String.raw`\d\d?[-/.]\d\d?[-/.]\d{4}`, [`${dayAndMonth} %Y`]],
    [String.raw`\d\d?/\d\d?/\d\d`, [`${dayAndMonth} %y`]],
    [String.raw`\d\d?[-. ]+[A-Za-z]+[-., ]+\d{4}`, ['%d %b %Y', '%d %B %Y']],
    [String.raw`\d\d?-[A-Za-z]{3}-\d\d`, ['%d %b %y']],
    [String.raw`[A-Za-z]+\.? \d\d?,? \d{4}`, ['%b %d %Y', '%B %d %Y']],
  ];
  const words = `trim(regexp_replace(${text}, '[-/., 年月日]+', ' ', 'g'))`;
  const cases = spellings.map(
    ([pattern, formats]) =>
      `WHEN ${fullMatchSql(text, pattern)} THEN try_strptime(${words}, [${formats.map(quoteText)}])`,
  );
  return `strftime(CASE ${cases.join(' ')} END, '%Y-%m-%d')`;
}

function spelledOut(text: string, order: string): string {
  const hour = `CASE WHEN _p.half = '' THEN TRY_CAST(_p.hour AS INTEGER)
    ELSE TRY_CAST(_p.hour AS INTEGER) % 12 + CASE WHEN upper(_p.half) = 'PM' THEN 12 ELSE 0 END END`;
  const time = `' ' || lpad(CAST(${hour} AS VARCHAR), 2, '0') || ':' || _p.minute
    || CASE WHEN _p.second = '' THEN ':00' ELSE replace(_p.second, ',', '.') END || replace(_p.zone, 'UTC', 'Z')`;
  return letBindingSql(
    '_p',
    `regexp_extract(${text}, ${quoteText(PARTS)}, ['day', 'hour', 'minute', 'second', 'half', 'zone'])`,
    `${dayOf('_p.day', order)} || CASE WHEN _p.hour = '' THEN '' ELSE ${time} END`,
  );
}

function inFormat(text: string, format: string): string {
  if (format !== 'excel') {
    const parsed = `try_strptime(${text}, ${quoteText(format)})`;
    return `CAST(${/%-?[HIcXT]/.test(format) ? parsed : `CAST(${parsed} AS DATE)`} AS VARCHAR)`;
  }
  // Day 60 is a 29 February 1900 that never was, so only later numbers count from this origin.
  const days = `TRY_CAST(replace(${text}, ',', '.') AS DOUBLE)`;
  return `CASE WHEN ${days} BETWEEN 61 AND 2958465
    THEN CAST(TIMESTAMP '1899-12-30' + to_seconds(round(${days} * 86400)) AS VARCHAR) END`;
}

const FINER_THAN_MICROS = `bool_or(regexp_matches(c, '\\.\\d{6}0*[1-9]'))`;
const TYPE_CHOICE = `CASE WHEN max(length(c)) = 10 THEN 'DATE'
  WHEN bool_and(${fullMatchSql('c', ZONED)}) THEN CASE WHEN NOT ${FINER_THAN_MICROS} THEN 'TIMESTAMPTZ' END
  WHEN bool_or(${fullMatchSql('c', ZONED)}) THEN NULL
  WHEN NOT ${FINER_THAN_MICROS} THEN 'TIMESTAMP'
  WHEN count(TRY_CAST(c AS TIMESTAMP_NS)) = count(c) THEN 'TIMESTAMP_NS' END`;

function cast(text: string, type: ScalarType): string {
  if (type.kind === 'DATE') {
    return letBindingSql(
      '_c',
      text,
      `CASE WHEN ${fullMatchSql('_c', '.{10}(.00:00:00(\\.0+)?Z?)?')} THEN TRY_CAST(left(_c, 10) AS DATE) END`,
    );
  }
  const plain = `TRY_CAST(_c AS ${shownType(type)})`;
  const inUtc = `TRY_CAST(timezone('UTC', TRY_CAST(_c AS TIMESTAMPTZ)) AS ${shownType(type)})`;
  const hasOffset = fullMatchSql('_c', '.*:\\d\\d(\\.\\d+)?[+-].*');
  return letBindingSql(
    '_c',
    text,
    type.kind === 'TIMESTAMP' ? `CASE WHEN ${hasOffset} THEN ${inUtc} ELSE ${plain} END` : plain,
  );
}

const PLAIN_DAY = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const PLAIN_TIME = String.raw`${PLAIN_DAY}[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`;
const PLAIN_SPELLINGS = [
  { kind: 'DATE', type: 'DATE', pattern: PLAIN_DAY },
  { kind: 'TIMESTAMP', type: 'TIMESTAMP', pattern: PLAIN_TIME },
  { kind: 'TIMESTAMP_LTZ', type: 'TIMESTAMPTZ', pattern: String.raw`${PLAIN_TIME}(?:Z|[+-]\d\d(?::\d\d)?)` },
];

function plainForms(target: DataType | undefined): PlainForm[] {
  return PLAIN_SPELLINGS.filter(({ kind }) => !target || target.kind === kind).map(({ type, pattern }) => ({
    type: target ? shownType(target) : type,
    pattern,
  }));
}

/** Dates and times in ISO order, day or month first, or with the month's English name. */
export function dateNotation({ dateOrder, dateFormat }: Pick<ReadOptions, 'dateOrder' | 'dateFormat'>): Notation {
  return {
    noun: 'a date',
    conventions: dateOrder ? [dateOrder] : ['dmy', 'mdy'],
    plainForms: (target) => (dateFormat ? [] : plainForms(target)),
    isNeutral: (text) => (dateFormat ? 'false' : isIso(text)),
    canonical(text, order) {
      const usual = `CASE WHEN ${isIso(text)} THEN ${text} ELSE ${spelledOut(text, order)} END`;
      return dateFormat ? `coalesce(${inFormat(text, dateFormat)}, ${usual})` : usual;
    },
    resolveAmbiguity(cell, shown) {
      if (shown.size === 1) return [...shown][0];
      // No country that writes dots puts the month first.
      return shown.size === 0 && /^\d+\.\d+\./.test(cell.value) ? 'dmy' : undefined;
    },
    ambiguityMessage: 'may have the day or the month first. Use --date-order dmy or --date-order mdy',
    remedy: "Give its pattern with --date-format, such as '%Y%m%d', or 'excel' for a spreadsheet's day numbers",
    inferTypeSql: TYPE_CHOICE,
    cast,
  };
}
