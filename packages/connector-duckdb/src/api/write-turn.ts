import type { Turn } from '@lochan/engine-duckdb/internal';
import { is, type Statement } from '@lochan/sql/internal';
import { temporaryNameOf } from '../planner/native-table.js';
import { addressOf } from '../planner/table-name.js';
import { catalogNumber } from '../session/pinned-tables.js';
import { BRANCH } from '../session/setting-definitions.js';
import type { SessionState } from '../session/state.js';

type Write = Statement<'insert' | 'update' | 'delete' | 'merge'>;

/** Whether the statement is of a kind that usually writes a few rows. An INSERT from a query may never end. */
function isSmallWrite(statement: Statement): statement is Write {
  if (statement.kind === 'insert')
    return !statement.overwrite && (!statement.query || is(statement.query[0], 'VALUES'));
  return statement.kind === 'update' || statement.kind === 'delete';
}

function readsItsTarget(statement: Statement): statement is Write {
  return statement.kind === 'merge' || (statement.kind === 'insert' && statement.onConflict !== undefined);
}

/** Names the table without opening it. Undefined for a temporary table, or a name that the statement will refuse. */
function queueName(session: SessionState, { target }: Write): string | undefined {
  if (session.temporaryTables.has(temporaryNameOf(target.name) ?? '')) return undefined;
  try {
    const { catalog, name, folder, branch = session.settings.get(BRANCH) } = addressOf(session, target.name);
    return JSON.stringify([catalogNumber(catalog.warehouse), name, folder, branch]).toLowerCase();
  } catch {
    return undefined;
  }
}

/**
 * Waits until an autocommit write may start. Small ones share a round. One that has lost to another write gets a round
 * to itself, so that it cannot lose again to a small write of this process.
 */
export function awaitTurn(
  session: SessionState,
  statement: Statement,
  hasLost: boolean,
  signal: AbortSignal | undefined,
): Promise<Turn> | undefined {
  const isQueued = !session.transaction && (isSmallWrite(statement) || (hasLost && readsItsTarget(statement)));
  const name = isQueued ? queueName(session, statement) : undefined;
  return name === undefined ? undefined : session.engine.writeQueue.join(name, { isExclusive: hasLost, signal });
}
