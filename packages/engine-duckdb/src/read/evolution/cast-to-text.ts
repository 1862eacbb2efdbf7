import {
  type DataType,
  isBinary,
  isFloating,
  isScalar,
  isText,
  isTimestamp,
  multisetAsMap,
  type ScalarType,
  type TemporalType,
} from '@lochan/core/internal';
import { structMember, transformList } from '../../sql-text/map-leaves.js';
import { wallClockOf } from './wall-clock.js';

/** Java writes the same shortest digits as DuckDB, but as `1.5E10` outside the range from 0.001 to ten million. */
function floatText(value: string): string {
  const plain = `CAST(abs(${value}) AS VARCHAR)`;
  const mantissa = `split_part(${plain}, 'e', 1)`;
  const allDigits = `replace(${mantissa}, '.', '')`;
  const digits = `trim(${allDigits}, '0')`;
  const leadingZeros = `(length(${allDigits}) - length(ltrim(${allDigits}, '0')))`;
  const written = `coalesce(TRY_CAST(split_part(${plain}, 'e', 2) AS INTEGER), 0)`;
  const exponent = `${written} + length(split_part(${mantissa}, '.', 1)) - 1 - ${leadingZeros}`;
  const sign = `CASE WHEN ${value} < 0 THEN '-' ELSE '' END`;
  return `CASE WHEN isnan(${value}) THEN 'NaN' WHEN isinf(${value}) THEN ${sign} || 'Infinity'
    WHEN ${value} = 0 OR (abs(${value}) >= 1e-3 AND abs(${value}) < 1e7) THEN CAST(${value} AS VARCHAR)
    ELSE ${sign} || ${digits}[1] || '.' || coalesce(nullif(${digits}[2:], ''), '0') || 'E' || (${exponent}) END`;
}

/** The fraction has the type's digits, and more if the value has more. */
function timestampText(value: string, type: TemporalType): string {
  const { micros, nanos } = wallClockOf(value, type);
  const nine = `strftime(${micros}, '%f') || lpad(CAST(${nanos} AS VARCHAR), 3, '0')`;
  const fraction = `left(${nine}, ${type.precision}) || rtrim((${nine})[${type.precision + 1}:], '0')`;
  return `(strftime(${micros}, '%Y-%m-%d %H:%M:%S') || rtrim('.' || ${fraction}, '.'))`;
}

/** The fraction ends with the value's last digit that is not 0, and has at least one digit and at most the type's. */
function timeText(value: string, precision: number): string {
  const clock = `make_timestamp(epoch_us(${value}))`;
  const seconds = `strftime(${clock}, '%H:%M:%S')`;
  if (precision === 0) return seconds;
  return `(${seconds} || '.' || left(coalesce(nullif(rtrim(strftime(${clock}, '%g'), '0'), ''), '0'), ${precision}))`;
}

function scalarText(value: string, type: ScalarType): string {
  if (isText(type)) return value;
  if (isBinary(type)) return `decode(${value}, 'replace')`;
  if (isFloating(type)) return floatText(value);
  if (isTimestamp(type)) return timestampText(value, type);
  if (type.kind === 'TIME') return timeText(value, type.precision);
  if (type.kind === 'DATE') return `strftime(${value}, '%Y-%m-%d')`;
  const text = `CAST(${value} AS VARCHAR)`;
  // DuckDB leaves out the 0 before the point when the type has no digit there.
  const isAllFraction = type.kind === 'DECIMAL' && type.scale === type.precision;
  return isAllFraction ? `regexp_replace(${text}, '^(-?)[.]', '\\10.')` : text;
}

/** SQL for the text into which Java Paimon casts a value. */
export function castToText(value: string, declared: DataType, depth = 0): string {
  const type = multisetAsMap(declared);
  if (isScalar(type)) return scalarText(value, type);
  const part = (inner: string, innerType: DataType) => `coalesce(${castToText(inner, innerType, depth + 1)}, 'null')`;
  const enclosed = (open: string, parts: string, close: string) =>
    `CASE WHEN ${value} IS NOT NULL THEN concat('${open}', array_to_string(${parts}, ', '), '${close}') END`;
  if (type.kind === 'ROW') {
    const members = type.fields.map((field) => part(structMember(value, field.name), field.type));
    return enclosed('{', `[${members.join(', ')}]`, '}');
  }
  if (type.kind !== 'MAP') {
    const elements = transformList(value, depth, (item) => part(item, type.element));
    return enclosed('[', elements, ']');
  }
  const entries = transformList(`map_entries(${value})`, depth, (entry) => {
    return `${part(structMember(entry, 'key'), type.key)} || ' -> ' || ${part(structMember(entry, 'value'), type.value)}`;
  });
  return enclosed('{', entries, '}');
}
