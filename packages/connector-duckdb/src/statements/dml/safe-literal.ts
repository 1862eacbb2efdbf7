// Decides without DuckDB whether a literal certainly fits a column, so that its INSERT can be queued.
import { type DataType, isFineTimestamp, isText } from '@lochan/core/internal';
import { integerBits } from '@lochan/engine-duckdb/internal';
import { closingBracket, type Fragment, is } from '@lochan/sql/internal';
import { type Literal, literalOf } from './literal-rows.js';

interface Constant extends Literal {
  /** The type that it is cast to on its way, in capitals; empty if there is none. */
  readonly via: string;
}

const ZONED = 'TIMESTAMPTZ';
const DAY = /^[1-9]\d{3}-\d\d-\d\d$/;
const TIME = /^[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?$/;
const OFFSET = /(Z|[+-](0\d|1[0-4])(:[0-5]\d)?)$/;

function withCast(value: Fragment, type: Fragment): Constant | undefined {
  const literal = literalOf(value);
  const via = type.map(({ text }) => text.toUpperCase()).join('');
  return literal && { ...literal, via: via === 'TIMESTAMPWITHTIMEZONE' ? ZONED : via };
}

/** Parses a literal with an optional cast, in the forms that `bindParameters` and client drivers write. */
function constantOf(cell: Fragment): Constant | undefined {
  const closes = (at: number) => is(cell[at], '(') && closingBracket(cell, at) === cell.length - 1;
  if (closes(0)) return withCast(cell.slice(1, -1), []);
  if (is(cell[0], 'CAST') && closes(1) && is(cell[3], 'AS')) return withCast(cell.slice(2, 3), cell.slice(4, -1));
  if (is(cell[1], '::') && cell.length === 3) return withCast(cell.slice(0, 1), cell.slice(2));
  if (!is(cell[0], 'MAKE_TIMESTAMPTZ') || !closes(1)) return withCast(cell, []);
  const [, millis] = /^(\d{1,14})000$/.exec(cell.length === 4 && cell[2]?.kind === 'number' ? cell[2].text : '') ?? [];
  return millis === undefined
    ? undefined
    : { kind: 'string', text: new Date(Number(millis)).toISOString(), via: ZONED };
}

/** Whether the type holds the number with no rounding. */
function holdsExactly(text: string, type: string): boolean {
  const [, whole, fraction = ''] = /^-?(\d{1,38})(?:\.(\d{1,38}))?$/.exec(text) ?? [];
  if (whole === undefined || whole.length + fraction.length > 38) return false;
  const bits = integerBits(type);
  if (bits) return fraction === '' && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
  if (type === 'DOUBLE') return whole.length + fraction.length <= 15;
  const [, precision, scale] = (/^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? []).map(Number);
  if (precision === undefined || scale === undefined || precision < 1 || precision > 38) return false;
  return fraction.length <= scale && whole.replace(/^0+/, '').length <= precision - scale;
}

function isDay(text: string): boolean {
  return DAY.test(text) && new Date(text).toJSON()?.startsWith(text) === true;
}

function isTime(text: string): boolean {
  return isDay(text.slice(0, 10)) && (text.length === 10 || TIME.test(text.slice(10)));
}

const isInstant = (text: string) => text.length > 19 && OFFSET.test(text) && isTime(text.replace(OFFSET, ''));

function fits({ kind, text, via }: Constant, type: DataType): boolean {
  const isNumber = kind !== 'boolean' && !/^-0*\.?0*$/.test(text);
  const arrives = () => isNumber && (via === '' || holdsExactly(text, via));
  const isString = (...casts: string[]) => kind === 'string' && (via === '' || casts.includes(via));
  if (isText(type))
    return isString('VARCHAR', 'TEXT') && text.length <= type.length && !/[\0\p{Surrogate}]/u.test(text);
  switch (type.kind) {
    case 'BOOLEAN':
      return (
        (kind === 'boolean' || kind === 'string') &&
        /^(true|false|t|f)$/.test(text) &&
        (via === '' || via === 'BOOLEAN')
      );
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'BIGINT':
      return arrives() && holdsExactly(text, type.kind);
    case 'DECIMAL': {
      // A double is scaled before it is rounded, which is exact up to 15 digits.
      const precision = via === 'DOUBLE' ? Math.min(type.precision, 15) : type.precision;
      return arrives() && holdsExactly(text, `DECIMAL(${precision},${type.scale})`);
    }
    case 'FLOAT':
    case 'DOUBLE':
      return (
        /^-?\d{1,18}(\.\d{1,20})?(e[+-]?[01]?\d)?$/.test(text) &&
        isNumber &&
        (via === 'DOUBLE' || via === type.kind || arrives())
      );
    case 'DATE':
      return isString('DATE') && isDay(text);
    case 'TIMESTAMP':
      return !isFineTimestamp(type) && (via === ZONED ? isInstant(text) : isString('TIMESTAMP') && isTime(text));
    case 'TIMESTAMP_LTZ':
      return !isFineTimestamp(type) && isString(ZONED) && isInstant(text);
    default:
      return false;
  }
}

/**
 * The literal's text if it certainly fits the column, null for an allowed NULL, else undefined. For a TIMESTAMP column,
 * the text has a zone offset only if the literal is an instant.
 */
export function literalTextIfSafe(cell: Fragment, type: DataType): string | null | undefined {
  const constant = constantOf(cell);
  if (constant?.kind === 'null') {
    const isKnown =
      /^(|BOOLEAN|VARCHAR|DOUBLE|FLOAT|DATE|TIMESTAMP(TZ)?)$/.test(constant.via) || integerBits(constant.via);
    return type.nullable && isKnown ? null : undefined;
  }
  return constant && fits(constant, type) ? constant.text : undefined;
}

/** SQL that converts a `literalTextIfSafe` text, for the types where a plain cast would give another value. */
export function safeLiteralSql(text: string, type: DataType): string {
  if (type.kind === 'FLOAT') return `CAST(${text} AS DOUBLE)`;
  if (type.kind !== 'TIMESTAMP') return text;
  const local = `CAST(CAST(${text} AS TIMESTAMPTZ) AS TIMESTAMP)`;
  return `CASE WHEN regexp_matches(${text}[11:], '[Z+-]') THEN ${local} ELSE CAST(${text} AS TIMESTAMP) END`;
}
