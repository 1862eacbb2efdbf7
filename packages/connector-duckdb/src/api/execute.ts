import { backOff, hasCode, LochanError } from '@lochan/core/internal';
import { LeftOutOfGroup, pinCache, type Turn } from '@lochan/engine-duckdb/internal';
import type { Statement } from '@lochan/sql';
import { statementError } from '../planner/duckdb-calls.js';
import type { Notice } from '../session/api.js';
import { GroupWrite } from '../session/group-write.js';
import type { ExecuteOptions, Outcome, Parameter } from '../session/host-api.js';
import { interruptible } from '../session/interrupt.js';
import { OpenTables } from '../session/open-tables.js';
import type { Reply } from '../session/reply.js';
import { dropScratch } from '../session/scratch-table.js';
import { type SessionState, type StatementContext, throwIfCancelled } from '../session/state.js';
import { dispatch } from '../statements/dispatch.js';
import { type OpenRows, openRows } from './open-rows.js';
import { awaitTurn } from './write-turn.js';

/** How often a statement that has not yet written starts again, when its snapshot expires under it. */
const EXPIRY_RETRIES = 3;

export interface Executed {
  readonly reply: Reply;
  readonly notices: readonly Notice[];
  readonly rows: OpenRows | undefined;
}

/** Converts an executed statement into the Outcome that a server or a shell receives. */
export function outcomeOf({ reply: { command, rowCount }, notices, rows }: Executed): Outcome {
  return { command, rowCount, notices, columns: rows?.columns ?? [], rows: rows?.stream };
}

/** The context for one attempt at a statement. It shares the transaction's open tables, if there is a transaction. */
export function newStatementContext(
  session: SessionState,
  statement: Statement,
  mode: StatementContext['mode'],
  parameters: readonly Parameter[] = [],
  signal?: AbortSignal,
): StatementContext {
  const openTables = session.transaction?.openTables ?? new OpenTables(session.engine, session.connection);
  return { session, statement, mode, parameters, signal, openTables, notices: [], planned: [] };
}

function endsTransaction(statement: Statement): boolean {
  return (
    statement.kind === 'commit' ||
    statement.kind === 'rollback' ||
    (statement.kind === 'savepoint' && statement.action === 'rollback')
  );
}

/** Throws if the transaction has failed, unless the statement is a COMMIT or a ROLLBACK. */
export function refuseInFailedTransaction({ transaction }: SessionState, statement: Statement): void {
  if (!transaction?.hasFailed || endsTransaction(statement)) return;
  throw new LochanError(
    'transaction_failed',
    'A statement of this transaction has failed, so no other can run. Write ROLLBACK.',
  );
}

function joinGroup({ session, openTables }: StatementContext, turn: Turn): GroupWrite | undefined {
  if (!turn.shared) return undefined;
  openTables.shareOpening(turn.shared.opened);
  return new GroupWrite(session, openTables, turn, turn.shared);
}

/** Executes the statement and, outside a transaction, commits it. Commits and rollbacks are never interrupted. */
async function executeAndCommit(context: StatementContext): Promise<Reply> {
  const { session, statement, signal, openTables, group } = context;
  if (endsTransaction(statement)) return dispatch(context, statement);
  const isAutocommit = session.transaction === undefined;
  const reply = await interruptible(session.connection, signal, () => dispatch(context, statement));
  if (!isAutocommit || (openTables.written.length === 0 && !group?.isHeld)) return reply;
  try {
    throwIfCancelled(signal);
    context.notices.push(...(await (group?.isHeld ? group : openTables).commit()));
    return reply;
  } catch (error) {
    if (reply.scratch) await dropScratch(session.connection, reply.scratch);
    throw error;
  }
}

/** Runs a statement. Outside a transaction it retries after a commit conflict or the expiry of its snapshot. */
export async function execute(
  session: SessionState,
  statement: Statement,
  parameters: readonly Parameter[],
  { signal, project, onNotice, isBatch }: ExecuteOptions,
  rewrite?: (context: StatementContext) => Promise<Statement>,
): Promise<Executed> {
  refuseInFailedTransaction(session, statement);
  if (!rewrite && parameters.length !== statement.parameterCount) {
    throw new LochanError(
      'invalid_argument',
      `The statement has ${statement.parameterCount} parameters, and was given ${parameters.length} values.`,
    );
  }
  const isAutocommit = session.transaction === undefined;
  const started = Date.now();
  for (let attempt = 0, hasLost = false; ; attempt++) {
    const turn = await awaitTurn(session, statement, hasLost, signal);
    const base = newStatementContext(session, statement, 'execute', parameters, signal);
    let context = { ...base, onNotice, isBatch, group: turn && joinGroup(base, turn) };
    const release = pinCache();
    try {
      if (rewrite)
        context = { ...context, statement: await interruptible(session.connection, signal, () => rewrite(context)) };
      const reply = await executeAndCommit(context);
      turn?.leave();
      const rows = await openRows(context, reply, project, release);
      if (rows) await rows.stream.start();
      else release();
      return { reply, notices: context.notices, rows };
    } catch (error) {
      release();
      turn?.leave();
      if (isAutocommit) await context.openTables.abort();
      const isLeftOut = error instanceof LeftOutOfGroup;
      hasLost ||= hasCode(error, 'conflict') && !(isLeftOut && error.wasOvertaken && attempt === 0);
      if (isLeftOut) continue;
      const failure = await context.openTables.diagnoseExpiry(statementError(context, error));
      const hasExpired = failure.code === 'snapshot_expired' && hasCode(failure.cause, 'file_not_found');
      const mayRetry =
        Date.now() - started < context.openTables.retryTimeoutMs || (hasExpired && attempt < EXPIRY_RETRIES);
      if (!isAutocommit || !mayRetry || !(hasExpired || hasCode(error, 'conflict'))) throw failure;
      await backOff(attempt);
    }
  }
}
