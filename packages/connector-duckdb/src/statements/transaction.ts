import { LochanError } from '@lochan/core/internal';
import type { Statement, TransactionModes } from '@lochan/sql/internal';
import { OpenTables } from '../session/open-tables.js';
import type { Reply } from '../session/reply.js';
import { ISOLATION, READ_ONLY } from '../session/setting-definitions.js';
import { type SessionState, type StatementContext, warn } from '../session/state.js';
import { Transaction } from '../session/transaction.js';

const NO_TRANSACTION = 'There is no transaction in progress.';

/** A new implicit transaction, which BEGIN can make explicit. */
export function newTransaction({ engine, connection, settings }: SessionState): Transaction {
  return new Transaction(new OpenTables(engine, connection), settings, false);
}

async function start(session: SessionState, modes: TransactionModes): Promise<void> {
  const { settings } = session;
  const transaction = session.transaction ?? newTransaction(session);
  session.transaction = transaction;
  transaction.isExplicit = true;
  transaction.openTables.keepsSnapshots = true;
  const isolation = settings.get(`default_${ISOLATION}`) as TransactionModes['isolation'];
  await transaction.setModes({ isolation, readOnly: settings.get(`default_${READ_ONLY}`) === 'on', ...modes });
}

/** Handles BEGIN. Statements of an open implicit transaction become part of the new one. */
export async function begin(context: StatementContext, { modes }: Statement<'begin'>): Promise<Reply> {
  if (context.session.transaction?.isExplicit) warn(context, 'There is already a transaction in progress.');
  else await start(context.session, modes);
  return { command: 'BEGIN' };
}

/** Sets the isolation level and read-only mode of the open transaction, or the session's defaults for them. */
export async function setTransaction(
  context: StatementContext,
  { modes, session: forSession }: Statement<'set-transaction'>,
): Promise<Reply> {
  const { transaction, settings } = context.session;
  if (forSession) {
    if (modes.isolation) await settings.set(`default_${ISOLATION}`, modes.isolation);
    if (modes.readOnly !== undefined) await settings.set(`default_${READ_ONLY}`, String(modes.readOnly));
  } else if (transaction?.isExplicit) await transaction.setModes(modes);
  else warn(context, NO_TRANSACTION);
  return { command: 'SET' };
}

/** Handles COMMIT and ROLLBACK. COMMIT of a failed transaction rolls back. */
export async function endTransaction(
  context: StatementContext,
  { kind, chain }: Statement<'commit' | 'rollback'>,
): Promise<Reply> {
  const { session } = context;
  const { transaction } = session;
  if (!transaction?.isExplicit) warn(context, NO_TRANSACTION);
  const commits = kind === 'commit' && !transaction?.hasFailed;
  if (transaction) {
    const { modes } = transaction;
    session.transaction = undefined;
    if (commits) context.notices.push(...(await transaction.commit()));
    else await transaction.rollback();
    if (chain) await start(session, modes);
  }
  return { command: commits ? 'COMMIT' : 'ROLLBACK' };
}

/** Handles SAVEPOINT, RELEASE and ROLLBACK TO. */
export async function savepoint(
  { session: { transaction } }: StatementContext,
  { action, name }: Statement<'savepoint'>,
): Promise<Reply> {
  if (!transaction?.isExplicit)
    throw new LochanError('no_transaction', 'Savepoints exist only inside a transaction. Write BEGIN first.');
  if (action === 'create') await transaction.save(name);
  else if (action === 'release') transaction.release(name);
  else await transaction.rollbackTo(name);
  return { command: action === 'create' ? 'SAVEPOINT' : action.toUpperCase() };
}
