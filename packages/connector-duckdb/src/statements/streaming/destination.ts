import { LochanError, type SinkRows } from '@lochan/core/internal';
import { retractionRefusal } from '@lochan/engine-duckdb/internal';
import { type Fragment, type Statement, sql } from '@lochan/sql/internal';
import { statementError } from '../../planner/duckdb-calls.js';
import { notifyNow, type StatementContext } from '../../session/state.js';
import type { StreamScope } from '../../session/stream-scope.js';
import { selectList } from '../dml/apply-rows.js';
import { withEvolvedSchema } from '../dml/evolve-schema.js';
import { insertedRows } from '../dml/insert-rows.js';
import { findTarget, type Target } from '../dml/target.js';
import { prepareSinkInsert, type SinkAddress, sinkRows } from './sink-target.js';
import { TableWriter } from './table-writer.js';
import { checkUpdateColumnsGiven, updatedFields } from './write-rules.js';

type Insert = Statement<'insert'>;

/** A query to run at once, and the kind of all its rows. */
export interface RowsOfKind {
  readonly sql: string;
  readonly kind: number;
}

export interface OpenDestination {
  /** The position in the source that was committed with the last rows. */
  readonly position: string | undefined;
  /** Stores the rows, with the position where it can. Gives how many they were. */
  store(changes: AsyncIterable<RowsOfKind>, position: string): Promise<number>;
}

/** Where a streaming INSERT puts its rows. */
export interface Destination {
  readonly query: Fragment;
  /** The folder of the branch, for a lake table. */
  readonly root?: string;
  /** Why it cannot take updates, or undefined if it can. */
  readonly refusal: string | undefined;
  /** `name` is that of the statement's stream, if it has one. */
  open(scope: StreamScope, name: string | undefined): Promise<OpenDestination>;
}

const ACTIONS = ['add', 'replaced', 'add', 'delete'] as const;

/** The destination of a streaming INSERT into another database. */
export async function sinkDestination(
  context: StatementContext,
  statement: Insert,
  address: SinkAddress,
): Promise<Destination> {
  const { writer, query } = await prepareSinkInsert(context, statement, address);
  const refusal = writer.takesUpdates ? undefined : "Updates need 'tidb.write_mode' = 'upsert' and a unique key.";
  const open = async ({ connection, signal }: StreamScope) => ({
    position: undefined,
    async store(changes: AsyncIterable<RowsOfKind>) {
      let total = 0;
      const count = (rows: number) => {
        total += rows;
      };
      async function* rows(): AsyncGenerator<SinkRows> {
        try {
          for await (const change of changes)
            yield* sinkRows(connection, change.sql, ACTIONS[change.kind] ?? 'add', signal, count);
        } catch (error) {
          throw statementError(context, error);
        }
      }
      await writer.write(rows());
      return total;
    },
  });
  return { query, refusal, open };
}

/** The query for an INSERT's rows, in all the columns of its table. */
export async function tableRows(context: StatementContext, statement: Insert, target: Target): Promise<Fragment> {
  const updated = updatedFields(target);
  const { values, from, given } = await insertedRows(
    context,
    statement,
    target,
    (field) => updated?.includes(field) ?? true,
  );
  checkUpdateColumnsGiven(target, given);
  return sql`${statement.with} SELECT ${selectList(values)} ${from}`;
}

/** Refuses OVERWRITE, OR REPLACE, ON CONFLICT and RETURNING. `what` starts the error's sentence. */
export function refuseBatchOnlyClauses({ overwrite, orReplace, onConflict, returning }: Insert, what: string): void {
  if (overwrite || orReplace || onConflict || returning)
    throw new LochanError('not_supported', `${what} cannot have OVERWRITE, OR REPLACE, ON CONFLICT or RETURNING.`);
}

/** The destination of a streaming INSERT into a lake table, which commits each batch with its position. */
export async function tableDestination(context: StatementContext, written: Insert): Promise<Destination> {
  refuseBatchOnlyClauses(written, 'An INSERT from a stream');
  const found = await findTarget(context, written.target);
  if (!found) throw new LochanError('not_supported', 'A stream can be inserted only into a lake table or a sink.');
  let [statement, target] = [written, found];
  if (found.options.get('write.merge-schema')) {
    await withEvolvedSchema(context, written, found, async ({ columns, byName }, merged) => {
      [statement, target] = [{ ...written, columns, byName }, merged];
      return { command: 'INSERT' };
    });
  }
  const { table, options } = target;
  const dropsRetractions = options.get('ignore-delete') || updatedFields(target) !== undefined;
  return {
    query: await tableRows(context, statement, target),
    root: table.branchRoot,
    refusal: dropsRetractions ? undefined : retractionRefusal(table)?.replace(' Use DELETE or UPDATE.', ''),
    async open(scope, user) {
      const session = { ...context.session, connection: scope.connection };
      const notify = (message: string) => notifyNow(context, message);
      const writer = await TableWriter.open(session, {
        statement,
        user,
        isComplete: false,
        signal: scope.signal,
        notify,
      });
      scope.onClose(() => writer.close());
      return {
        position: writer.last?.state,
        async store(changes, position) {
          let total = 0;
          for await (const change of changes)
            total += await writer.add(target, `SELECT *, ${change.kind} FROM (${change.sql})`);
          await writer.checkpoint(undefined, position);
          return total;
        },
      };
    },
  };
}
