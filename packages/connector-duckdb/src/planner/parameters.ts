import { type DataType, findField, isFloating, LochanError, multisetAsMap } from '@lochan/core/internal';
import { quoteBytes, quoteText, temporalOf } from '@lochan/engine-duckdb/internal';
import { type Fragment, generated, parameterIndex, stringToken, type Token } from '@lochan/sql/internal';
import { type Parameter, SqlExpression } from '../session/host-api.js';

const MAX_DEPTH = 100;

interface TypedParameter extends Token {
  readonly columnType?: DataType;
}

/** If the value is a lone parameter, marks it with the type that it goes to. */
export function forColumn(value: Fragment, columnType: DataType): Fragment {
  const [token] = value;
  const marked: TypedParameter | false = value.length === 1 && token?.kind === 'parameter' && { ...token, columnType };
  return marked ? [marked] : value;
}

/** The type with which `forColumn` marked a parameter. */
export function columnTypeOf(token: TypedParameter): DataType | undefined {
  return token.columnType;
}

function numberLiteral(value: number | bigint, place: DataType | undefined): string {
  if (Object.is(value, -0) && place && isFloating(place)) return "CAST('-0.0' AS DOUBLE)";
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return value < 0 ? `(${value})` : String(value);
  // A DECIMAL takes the number's digits, as it does from a stream writer: as a DOUBLE, 1.005 would round down.
  return place?.kind === 'DECIMAL' ? `'${value}'` : `CAST('${value}' AS DOUBLE)`;
}

function nestedLiteral(value: object, place: DataType | undefined, depth: number): string | undefined {
  const inner = (item: Parameter, type: DataType | undefined) => {
    const text = literal(item, type, depth + 1);
    // The items of a list must have one type, and some may be text.
    return type?.kind === 'DECIMAL' && place?.kind !== 'ROW' ? `CAST(${text} AS VARCHAR)` : text;
  };
  if (Array.isArray(value))
    return `[${value.map((item) => inner(item, place?.kind === 'ARRAY' ? place.element : undefined)).join(', ')}]`;
  if (value instanceof Map) {
    const map = place?.kind === 'MAP' ? place : undefined;
    return `MAP {${[...value].map(([key, item]) => `${inner(key, map?.key)}: ${inner(item, map?.value)}`).join(', ')}}`;
  }
  const members = Object.entries(value).map(
    ([name, item]) =>
      `${quoteText(name)}: ${inner(item, findField(place?.kind === 'ROW' ? place.fields : [], name)?.type)}`,
  );
  return members.length > 0 ? `{${members.join(', ')}}` : undefined;
}

/** `place` is the type that the value goes to or is compared with, if that is known. */
function literal(value: Parameter | undefined, place: DataType | undefined, depth: number): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return quoteText(value);
  const temporal = value instanceof Date || typeof value === 'bigint' ? temporalOf(value, place) : undefined;
  if (temporal) return `CAST('${temporal.text}' AS ${temporal.type})`;
  if (typeof value === 'number' || typeof value === 'bigint') return numberLiteral(value, place);
  if (value instanceof SqlExpression) return `(${value.sql})`;
  if (value instanceof Uint8Array) return quoteBytes(value);
  const isNested = typeof value === 'object' && depth < MAX_DEPTH;
  const nested = isNested ? nestedLiteral(value, place && multisetAsMap(place), depth) : undefined;
  if (nested) return nested;
  throw new LochanError(
    'invalid_argument',
    `${String(value)} cannot be the value of a parameter. For no value, pass null.`,
  );
}

/** Whether the value, at any depth, holds a Date or, if asked, a bigint, which is how results give a TIME. */
export function holdsTemporal(value: unknown, withTimes: boolean, depth = 0): boolean {
  if (value instanceof Date || (withTimes && typeof value === 'bigint')) return true;
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || depth >= MAX_DEPTH) return false;
  const items = value instanceof Map ? [...value] : Object.values(value);
  return items.some((item) => holdsTemporal(item, withTimes, depth + 1));
}

/**
 * Replaces each parameter with its value as a literal, so that filters on parameters prune files too. With
 * `leavesTemporal`, those whose meaning depends on a type that is not yet known stay, for `bindByContext`.
 */
export function bindParameters(query: Fragment, values: readonly Parameter[], leavesTemporal = false): Fragment {
  if (values.length === 0) return query;
  return query.flatMap((token) => {
    const index = token.kind === 'parameter' ? parameterIndex(token) : values.length;
    if (index >= values.length) return token;
    const [value, place] = [values[index], columnTypeOf(token)];
    if (typeof value === 'string') return stringToken(value, token.offset);
    if (leavesTemporal && !place && holdsTemporal(value, true)) return token;
    return generated(literal(value, place, 0), token.offset);
  });
}
