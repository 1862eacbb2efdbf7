import { LochanError } from '@lochan/core/internal';
import { joinFragments, nameToken, type QualifiedName, type Statement, sql } from '@lochan/sql/internal';
import { columnsOf } from '../../planner/duckdb-calls.js';
import { runNativeDdl } from '../../planner/native-statement.js';
import { temporaryNameOf } from '../../planner/native-table.js';
import { bindParameters } from '../../planner/parameters.js';
import { planQuery } from '../../planner/plan-query.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';

function keyOf(name: QualifiedName): string {
  const key = temporaryNameOf(name);
  if (key !== undefined) return key;
  throw new LochanError(
    'invalid_name',
    `A temporary object belongs to no database, so it cannot be named ${name.parts.join('.')}.`,
  );
}

const taken = (name: string) =>
  new LochanError('table_exists', `This session already has a temporary table or view ${name}. Drop it first.`);

export async function createTemporaryTable(
  context: StatementContext,
  { name, query }: Statement<'create-table'>,
): Promise<Reply> {
  const { session } = context;
  const key = keyOf(name);
  if (session.views.has(key)) throw taken(key);
  const reply = await runNativeDdl(context, 'CREATE TABLE', query);
  session.temporaryTables.add(key);
  return reply;
}

export async function createView(
  context: StatementContext,
  { name, ifExists, columns, query }: Statement<'create-view'>,
): Promise<Reply> {
  const { views, temporaryTables, namespace } = context.session;
  const key = keyOf(name);
  const old = views.get(key);
  if (temporaryTables.has(key) || (old && ifExists === 'fail')) throw taken(key);
  if (old && ifExists === 'skip') return { command: 'CREATE VIEW' };
  const names = joinFragments(columns.map((column) => [nameToken(column)]));
  const named = columns.length > 0 ? sql`SELECT * FROM (${query}) AS named(${names})` : query;
  await columnsOf(context, await planQuery(context, named, { shapeOnly: true }));
  views.set(key, { name: name.parts.at(-1) ?? key, query: bindParameters(named, context.parameters), namespace });
  return { command: 'CREATE VIEW' };
}
