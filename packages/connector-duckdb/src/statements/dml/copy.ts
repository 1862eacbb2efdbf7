import type { Field } from '@lochan/core/internal';
import { arrivingType, quoteName, shownType } from '@lochan/engine-duckdb/internal';
import { type Fragment, is, joinFragments, nameToken, render, type Statement, sql } from '@lochan/sql/internal';
import { castTo, hasStructs } from '../../planner/column-values.js';
import { nativeReply, runNative } from '../../planner/native-statement.js';
import { bindParameters } from '../../planner/parameters.js';
import { rawToken } from '../../planner/source.js';
import { refuseIfConfined } from '../../session/confinement.js';
import type { Reply } from '../../session/reply.js';
import { withScratchTable } from '../../session/scratch-table.js';
import type { StatementContext } from '../../session/state.js';
import { insert } from './insert.js';
import { listedFields } from './insert-rows.js';
import { findTarget } from './target.js';

type Copy = Statement<'copy'>;

/** COPY drops the members of a Parquet file's structs that a column lacks. This query fails if there are any. */
function structCheck([path, ...options]: Fragment, fields: readonly Field[]): Fragment | undefined {
  const isParquet = [path, ...options].some((token) => /(^|\.)parquet$/i.test(token?.value ?? ''));
  const casts = fields.flatMap(({ type }, at) => (hasStructs(type) ? [castTo([rawToken(`#${at + 1}`)], type)] : []));
  if (!path || !isParquet || casts.length === 0) return undefined;
  return sql`SELECT ${joinFragments(casts)} FROM read_parquet(${path}) LIMIT 1`;
}

/** DuckDB reads the file into a temporary table of the same columns, whose rows are then inserted. */
async function copyFrom(context: StatementContext, statement: Copy): Promise<Reply> {
  const { connection } = context.session;
  const { table: name, columns, file, source, parameterCount } = statement;
  const written = { name, alias: undefined, options: {} };
  const target = await findTarget(context, written);
  const load = (table: Fragment) => nativeReply(context, 'COPY', render(bindParameters(table, context.parameters)));
  if (!target) return load(source.tokens);
  const { fields } = target.table.schema;
  // DuckDB applies a format only to columns that it reads as timestamps.
  const typeOf = file.some((token) => is(token, 'TIMESTAMPFORMAT', 'TIMESTAMP_FORMAT')) ? shownType : arrivingType;
  const listed = columns ? listedFields(context, fields, columns) : fields;
  const typed = listed.map((field) => `CAST(NULL AS ${typeOf(field.type)}) AS ${quoteName(field.name)}`);
  return withScratchTable(connection, `SELECT ${typed.join(', ')} LIMIT 0`, async (scratch) => {
    await load(sql`COPY ${rawToken(scratch)} FROM ${file}`);
    const check = structCheck(file, listed);
    if (check) await load(check);
    const query = sql`SELECT * FROM ${rawToken(scratch)}`;
    const clauses = {
      with: [],
      overwrite: false,
      partition: [],
      byName: true,
      columns: undefined,
      onConflict: undefined,
      orReplace: false,
      returning: undefined,
    };
    return {
      ...(await insert(context, { kind: 'insert', source, parameterCount, target: written, query, ...clauses })),
      command: 'COPY',
    };
  });
}

/** Handles COPY of a table from or to a file. */
export async function copy(context: StatementContext, statement: Copy): Promise<Reply> {
  refuseIfConfined(context.session.options, 'COPY with a file');
  if (statement.direction === 'from') return copyFrom(context, statement);
  const { table, columns, file } = statement;
  const name = joinFragments(
    table.parts.map((part) => [nameToken(part, table.offset)]),
    sql`.`,
  );
  const list = columns
    ? joinFragments(columns.map(({ parts, offset }) => [nameToken(parts.join('.'), offset)]))
    : sql`*`;
  return runNative(context, 'COPY', sql`COPY (SELECT ${list} FROM ${name}) TO ${file}`);
}
