import { ALWAYS, LochanError, type Predicate, sumOf, typeText } from '@lochan/core/internal';
import {
  checkedRowsSql,
  type HeldContent,
  holdChanges,
  type PendingWrite,
  quoteName,
  shownType,
  type WriteSite,
} from '@lochan/engine-duckdb/internal';
import { type Fragment, joinFragments, nameToken, type Statement, sql } from '@lochan/sql/internal';
import { anyOf } from '../../planner/plan-predicate.js';
import { planQuery } from '../../planner/plan-query.js';
import type { Reply } from '../../session/reply.js';
import { dropScratch, scratchName } from '../../session/scratch-table.js';
import type { PlannedQuery, StatementContext } from '../../session/state.js';
import { groupOf, refuseIfLogged, rowsToChange, type Target } from './target.js';

export type WriteStatement = Statement<'insert' | 'update' | 'delete' | 'merge'>;

/** Hands the SQL of the rows to the table's write, and gives how many rows that touched. */
export type Apply = (write: PendingWrite, sql: string) => Promise<number>;

/** Like `Apply`, for a group commit. Undefined if the statement must commit by itself. */
type Hold = (site: WriteSite, sql: string) => Promise<HeldContent | undefined> | undefined;

/** SQL for the rows that RETURNING reads: the table's columns, which come first in every kind of write. */
function writtenRowsSql({ table }: Target, scratch: string, context: StatementContext): string {
  const { fields } = table.schema;
  if (context.mode !== 'execute') {
    return `(SELECT ${fields.map(({ name, type }) => `CAST(NULL AS ${shownType(type)}) AS ${quoteName(name)}`).join(', ')})`;
  }
  const rows = checkedRowsSql(table, `SELECT ${fields.map((_, index) => `#${index + 1}`).join(', ')} FROM ${scratch}`);
  return `(SELECT * FROM (${rows}) AS written(${fields.map(({ name }) => quoteName(name)).join(', ')}))`;
}

/** Replaces the engine's numbered column (`x3`) in a cast error with the column's name and type. */
function withColumnName(error: unknown, { table }: Target): unknown {
  if (!(error instanceof LochanError)) return error;
  const [phrase, index] = / when casting from source column x(\d+)/.exec(error.message) ?? [];
  const field = table.schema.fields[Number(index)];
  if (!phrase || !field) return error;
  const message = `The column "${field.name}" of ${table.displayName} is ${typeText(field.type)}. ${error.message.replace(phrase, '')}.`;
  return new LochanError(error.code, message, { cause: error.cause });
}

/** Writes the planned rows. With RETURNING they are computed once, for the write and for the result. */
export async function applyRows(
  context: StatementContext,
  statement: WriteStatement,
  target: Target,
  rows: PlannedQuery,
  apply: Apply,
  hold: Hold,
): Promise<Reply> {
  const write = async (text: string) => {
    try {
      const held = await groupOf(context, target)?.hold(target.table, async (site) => hold(site, text));
      return held ?? (await apply(await context.openTables.write(target.table), text));
    } catch (error) {
      throw withColumnName(error, target);
    }
  };
  const command = statement.kind.toUpperCase();
  const { connection } = context.session;
  refuseIfLogged(target.table, command);
  if (!statement.returning) {
    return context.mode === 'execute' ? { command, rowCount: await write(rows.sql) } : { command };
  }
  const scratch = scratchName();
  const returned = sql`${statement.with} SELECT ${statement.returning} FROM ${target.relation}`;
  const query = await planQuery(context, returned, {
    isResult: true,
    target: writtenRowsSql(target, scratch, context),
  });
  if (context.mode !== 'execute') return { command, query };
  try {
    await connection.run(`CREATE TEMP TABLE ${scratch} AS SELECT * FROM (${rows.sql})`);
    // RETURNING must not be what fails once the write is committed.
    await connection.run(query.sql);
    return {
      command,
      query,
      scratch,
      rowCount: await write(`SELECT * FROM ${scratch}`),
    };
  } catch (error) {
    await dropScratch(connection, scratch);
    throw error;
  }
}

export type Action = 'insert' | 'update' | 'delete';

/** The columns of one changed row for `PendingWrite.change`: its values, its action, its file and position. */
export function changeColumns(row: readonly Fragment[], action: Action, identity: readonly Fragment[]): Fragment[] {
  const actions = { insert: sql`'insert'`, update: sql`'update'`, delete: sql`'delete'` };
  return [...row, actions[action], ...identity];
}

export const NO_IDENTITY: readonly Fragment[] = [sql`CAST(NULL AS VARCHAR)`, sql`CAST(NULL AS BIGINT)`];

/** A select list with generated aliases, so that no column's name can shadow another or hold a subquery's SQL. */
export function selectList(columns: readonly Fragment[]): Fragment {
  return joinFragments(columns.map((column, index) => sql`${column} AS ${nameToken(`lochan:${index}`)}`));
}

/**
 * Plans a query of `changeColumns` rows, which reads `target.relation`, and applies them to the table. The query must
 * give the same without the stored rows that do not pass `wanted`.
 */
export async function applyChanges(
  context: StatementContext,
  statement: WriteStatement,
  target: Target,
  changes: Fragment,
  wanted = ALWAYS,
): Promise<Reply> {
  const query = statement.with.length > 0 ? sql`${statement.with} SELECT * FROM (${changes})` : changes;
  const source = await rowsToChange(context, target, wanted);
  const rows = await planQuery(context, query, { isWritten: true, target: source });
  // Any other read of the lake, as by a subquery or RETURNING, may be one of this table.
  const read = (): Predicate => {
    const readsOnlyTarget = sumOf(context.planned, ({ lakeReads }) => lakeReads) === source.filters.length;
    const isSerializable = context.session.transaction?.modes.isolation === 'serializable';
    return readsOnlyTarget && !isSerializable ? anyOf(source.filters) : ALWAYS;
  };
  const apply: Apply = async (write, text) => {
    const { inserted, updated, deleted } = await write.change({ sql: text }, read());
    return inserted + updated + deleted;
  };
  return applyRows(context, statement, target, rows, apply, (site, text) => holdChanges(site, text, read()));
}
