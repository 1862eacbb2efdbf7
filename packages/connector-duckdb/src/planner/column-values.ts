// Values that statements give for a table's columns.
import {
  childTypes,
  type DataType,
  type Datum,
  type ErrorCode,
  type Field,
  type PartitionSpec,
  type Table,
  typeText,
} from '@lochan/core/internal';
import { datumOf, raise, shownType } from '@lochan/engine-duckdb/internal';
import {
  errorAt,
  type Fragment,
  generated,
  isName,
  joinFragments,
  type PartitionValue,
  sql,
  stringToken,
} from '@lochan/sql/internal';
import type { StatementContext } from '../session/state.js';
import { evaluate } from './plan-query.js';

function memberNames(type: DataType): string[] {
  const own = type.kind === 'ROW' ? type.fields.map(({ name }) => name.toLowerCase().replaceAll('"', '""')) : [];
  return [...own, ...childTypes(type).flatMap(memberNames)];
}

/** A member's name in DuckDB's text for a type. The word that starts `TIMESTAMP WITH TIME ZONE` matches too. */
const MEMBER_NAME = stringToken('(?:struct\\(|, )("(?:[^"]|"")*"|\\w+) ');

/** Casts a value to a column's type. A struct with extra members fails, since DuckDB would silently drop them. */
export function castTo(value: Fragment, type: DataType, duckDbType = shownType(type)): Fragment {
  const cast = sql`${generated('CAST', value[0]?.offset)}((${value}) AS ${generated(duckDbType)})`;
  const members = memberNames(type);
  if (members.length === 0 || (value.length === 1 && !isName(value[0]))) return cast;
  const known = joinFragments(
    [...members.flatMap((name) => [name, `"${name}"`]), 'timestamp'].map((name) => [stringToken(name)]),
  );
  const message = `A struct has a member that ${typeText(type)} lacks. Rename it, or add it to the column.`;
  const given = sql`regexp_extract_all(lower(typeof((${value}))), ${MEMBER_NAME}, 1)`;
  return sql`CASE WHEN list_has_all([${known}], ${given}) THEN ${cast} ELSE ${raiseExpression('type_mismatch', message)} END`;
}

/** An expression that fails the statement if it is reached. */
export function raiseExpression(code: ErrorCode, message: string): Fragment {
  return generated(raise(code, message));
}

/** The column's default, or NULL. */
export function defaultOf({ defaultValue, type }: Field): Fragment {
  if (defaultValue === undefined || defaultValue.toUpperCase() === 'NULL') return castTo(sql`NULL`, type);
  return castTo([stringToken(defaultText(defaultValue))], type);
}

/** A stored default without its quotes. Paimon adds them, and escapes nothing inside. */
export function defaultText(stored: string): string {
  return /^'.*'$/s.test(stored) ? stored.slice(1, -1) : stored;
}

/** Evaluates a constant expression as a value of the given type. */
export async function constantDatum(context: StatementContext, value: Fragment, type: DataType): Promise<Datum> {
  const [constant] = await evaluate(context, [castTo(value, type)]);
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
    if (value) spec.set(field.name, await constantDatum(context, value, field.type));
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
