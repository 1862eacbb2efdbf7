import { quoteName, shownType } from '@lochan/engine-duckdb/internal';
import { type Fragment, joinFragments, nameToken, render, type Statement, sql } from '@lochan/sql/internal';
import { nativeReply, runNative } from '../../planner/native-statement.js';
import { bindParameters } from '../../planner/parameters.js';
import { rawToken } from '../../planner/source.js';
import { refuseIfConfined } from '../../session/confinement.js';
import type { Reply } from '../../session/reply.js';
import { withScratchTable } from '../../session/scratch-table.js';
import type { Run } from '../../session/state.js';
import { insert } from './insert.js';
import { listedFields } from './insert-rows.js';
import { findTarget } from './target.js';

type Copy = Statement<'copy'>;

/** DuckDB reads the file into a temporary table of the same columns, whose rows are then inserted. */
async function copyFrom(run: Run, statement: Copy): Promise<Reply> {
  const { connection } = run.session;
  const { table: name, columns, file, source, parameterCount } = statement;
  const written = { name, alias: undefined, options: {} };
  const target = await findTarget(run, written);
  const load = (table: Fragment) => nativeReply(run, 'COPY', render(bindParameters(table, run.parameters)));
  if (!target) return load(source.tokens);
  const { fields } = target.table.schema;
  const typed = (columns ? listedFields(run, fields, columns) : fields).map(
    (field) => `CAST(NULL AS ${shownType(field.type)}) AS ${quoteName(field.name)}`,
  );
  return withScratchTable(connection, `SELECT ${typed.join(', ')} LIMIT 0`, async (scratch) => {
    await load(sql`COPY ${rawToken(scratch)} FROM ${file}`);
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
      ...(await insert(run, { kind: 'insert', source, parameterCount, target: written, query, ...clauses })),
      command: 'COPY',
    };
  });
}

/** Handles COPY of a table from or to a file. */
export async function copy(run: Run, statement: Copy): Promise<Reply> {
  refuseIfConfined(run.session.options, 'COPY with a file');
  if (statement.direction === 'from') return copyFrom(run, statement);
  const { table, columns, file } = statement;
  const name = joinFragments(
    table.parts.map((part) => [nameToken(part, table.offset)]),
    sql`.`,
  );
  const list = columns
    ? joinFragments(columns.map(({ parts, offset }) => [nameToken(parts.join('.'), offset)]))
    : sql`*`;
  return runNative(run, 'COPY', sql`COPY (SELECT ${list} FROM ${name}) TO ${file}`);
}
