import { joinFragments, nameToken, render, type Statement, sql } from '@lochan/sql/internal';
import { nativeReply, runNative } from '../../planner/native-statement.js';
import { bindParameters } from '../../planner/parameters.js';
import { refuseIfConfined } from '../../session/confinement.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { withFileRows } from './file-rows.js';
import { insert } from './insert.js';
import { listedFields } from './insert-rows.js';
import { findTarget } from './target.js';

type Copy = Statement<'copy'>;

/** DuckDB reads the file into a temporary table, whose rows are then inserted. */
async function copyFrom(context: StatementContext, statement: Copy): Promise<Reply> {
  const { table: name, columns, file, source, parameterCount } = statement;
  const written = { name, alias: undefined, options: {} };
  const target = await findTarget(context, written);
  if (!target) return nativeReply(context, 'COPY', render(bindParameters(source.tokens, context.parameters)));
  const { fields } = target.table.schema;
  const listed = columns ? listedFields(context, fields, columns) : fields;
  return withFileRows(context, bindParameters(file, context.parameters), listed, async (query) => {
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
