// Values that statements give for a table's columns.
import {
  containsType,
  type DataType,
  type Datum,
  type ErrorCode,
  type Field,
  isFloating,
  type PartitionSpec,
  type Table,
  typeText,
} from '@lochan/core/internal';
import { arrivingCast, arrivingType, datumOf, raise, shownType, storedValue } from '@lochan/engine-duckdb/internal';
import {
  errorAt,
  type Fragment,
  generated,
  is,
  joinFragments,
  type PartitionValue,
  sql,
  stringToken,
} from '@lochan/sql/internal';
import type { StatementContext } from '../session/state.js';
import { castableTypes } from './castable-types.js';
import { forColumn } from './parameters.js';
import { evaluate } from './plan-query.js';
import { rawToken } from './source.js';

export const hasStructs = (type: DataType): boolean => containsType(type, ({ kind }) => kind === 'ROW');

/** DuckDB parses the number 1e999 as infinity. As text, a FLOAT or DOUBLE column refuses it. */
export function withOverflowAsText(value: Fragment, type: DataType): Fragment {
  const [number, ...rest] = is(value[0], '-', '+') ? value.slice(1) : value;
  const overflows =
    isFloating(type) && rest.length === 0 && number?.kind === 'number' && Number(number.text) === Infinity;
  return overflows ? [stringToken(number.text, number.offset)] : value;
}

/**
 * Whether a plain CAST stands in for `arrivingCast`: for literals on which the two agree, which keeps long lists short,
 * and for expressions with parameters, whose types DuckDB cannot infer from several casts.
 */
function castsPlainly([token, ...rest]: Fragment, type: DataType): boolean {
  if (rest.length > 0) return [token, ...rest].some((each) => each?.kind === 'parameter');
  return token?.kind === 'number' || is(token, 'NULL') || (token?.kind === 'string' && !containsType(type, isFloating));
}

/**
 * Casts a value on its way into a column, which is the first step of the engine's rule (write/check-values.ts). A struct
 * with extra members fails, since DuckDB would silently drop them.
 */
export function castTo(value: Fragment, type: DataType): Fragment {
  const given = forColumn(withOverflowAsText(value, type), type);
  const cast = castsPlainly(given, type)
    ? sql`${generated('CAST', value[0]?.offset)}((${given}) AS ${generated(arrivingType(type))})`
    : withEngineSql(given, (text) => arrivingCast(text, type));
  if (!hasStructs(type) || (value.length === 1 && value[0]?.kind === 'string')) return cast;
  const message = `A struct has a member that ${typeText(type)} lacks. Rename it, or add it to the column.`;
  const fits = sql`regexp_full_match(lower(typeof((${given}))), ${stringToken(castableTypes(type))})`;
  return sql`CASE WHEN ${fits} THEN ${cast} ELSE ${raiseExpression('type_mismatch', message)} END`;
}

/** A column's own value, in the type that `castTo` gives, so that the two can be branches of one CASE or UNION. */
export function keptValue(column: Fragment, type: DataType): Fragment {
  return arrivingType(type) === shownType(type) ? column : sql`CAST(${column} AS ${generated(arrivingType(type))})`;
}

/** Wraps a fragment in SQL of the engine's, which takes and gives text. The fragment may be computed many times. */
export function withEngineSql(value: Fragment, wrap: (value: string) => string): Fragment {
  // No name holds a NUL, and `quoteText` writes none.
  const pieces = wrap('\0').split('\0');
  return joinFragments(
    // The space keeps a piece such as `)` from being taken for one of the query's own brackets.
    pieces.map((piece) => (piece ? [rawToken(`${piece} `, value[0]?.offset)] : [])),
    sql`(${value})`,
  );
}

/** The exact value that a column stores for the result of `castTo`. */
export function asStored(cast: Fragment, { name, type }: { name?: string; type: DataType }): Fragment {
  return withEngineSql(cast, (value) => storedValue(value, type, name ? `the column "${name}"` : 'the column'));
}

/** An expression that fails the statement if it is reached. */
export function raiseExpression(code: ErrorCode, message: string): Fragment {
  return generated(raise(code, message));
}

/** The text of the column's default, or null. Paimon stores an instant as the local time of the process. */
export function defaultValueText({ defaultValue, type }: Field): string | null {
  if (defaultValue === undefined || defaultValue.toUpperCase() === 'NULL') return null;
  const text = defaultText(defaultValue);
  const [, day, clock = '00:00:00', fraction = ''] = /^([\d-]{10})(?:[ T]([\d:]{8})(\.\d+)?)?$/.exec(text) ?? [];
  const instant = type.kind === 'TIMESTAMP_LTZ' && day ? new Date(`${day}T${clock}`).toJSON() : null;
  return instant ? `${instant.slice(0, 19)}${fraction}+00` : text;
}

/** The column's default, or NULL. */
export function defaultOf(field: Field): Fragment {
  const text = defaultValueText(field);
  return castTo(text === null ? sql`NULL` : [stringToken(text)], field.type);
}

/** A stored default without its quotes. Paimon adds them, and escapes nothing inside. */
export function defaultText(stored: string): string {
  return /^'.*'$/s.test(stored) ? stored.slice(1, -1) : stored;
}

/** Evaluates a constant expression as the value that the column stores for it. */
export async function constantDatum(
  context: StatementContext,
  value: Fragment,
  type: DataType,
  name?: string,
): Promise<Datum> {
  const stored = sql`SELECT ${asStored(sql`given`, { name, type })} FROM (SELECT ${castTo(value, type)} AS given)`;
  const [constant] = await evaluate(context, [stored]);
  return datumOf(constant ?? null, type);
}

/** The values of a PARTITION clause. Columns without a value are left out, or refused. */
export async function partitionSpecOf(
  context: StatementContext,
  table: Table,
  clause: readonly PartitionValue[],
  needsValues = true,
): Promise<PartitionSpec> {
  const spec = new Map<string, Datum>();
  for (const { column, value } of clause) {
    const field = table.partitioning.requireField(column.parts.join('.'));
    if (value) spec.set(field.name, await constantDatum(context, value, field.type, field.name));
    else if (needsValues)
      throw errorAt(
        context.statement.source.script,
        column.offset,
        'syntax_error',
        `Give a value: ${field.name} = ...`,
      );
  }
  return spec;
}
