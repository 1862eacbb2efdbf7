import type { TransactionModes } from '../syntax/clauses.js';
import type { StatementBody } from '../syntax/statement.js';
import type { Cursor } from './cursor.js';

const LEVELS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'] as const;

/** Parses the isolation level and READ ONLY or READ WRITE of BEGIN or SET TRANSACTION. */
export function parseTransactionModes(cursor: Cursor): TransactionModes {
  let modes: TransactionModes = {};
  while (!cursor.done) {
    if (cursor.accept('ISOLATION', 'LEVEL')) {
      const isolation = LEVELS.find((level) => cursor.accept(...level.toUpperCase().split(' ')));
      if (!isolation) throw cursor.expected('an isolation level');
      modes = { ...modes, isolation };
    } else if (cursor.accept('READ', 'ONLY')) modes = { ...modes, readOnly: true };
    else if (cursor.accept('READ', 'WRITE')) modes = { ...modes, readOnly: false };
    else if (!cursor.accept('NOT', 'DEFERRABLE') && !cursor.acceptAny('DEFERRABLE', ',')) break;
  }
  return modes;
}

export function parseBegin(cursor: Cursor): StatementBody {
  if (cursor.at('STATEMENT', 'SET')) {
    throw cursor.error('not_supported', 'Statement sets are not supported. Put the INSERTs between BEGIN and COMMIT.');
  }
  cursor.acceptAny('TRANSACTION', 'WORK');
  return { kind: 'begin', modes: parseTransactionModes(cursor) };
}

function parseChain(cursor: Cursor): boolean {
  return !cursor.accept('AND', 'NO', 'CHAIN') && cursor.accept('AND', 'CHAIN');
}

export function parseCommit(cursor: Cursor): StatementBody {
  cursor.acceptAny('TRANSACTION', 'WORK');
  return { kind: 'commit', chain: parseChain(cursor) };
}

export function parseSavepoint(cursor: Cursor, action: 'create' | 'release' | 'rollback'): StatementBody {
  if (action !== 'create' && cursor.peek(1)) cursor.accept('SAVEPOINT');
  const folds = cursor.peek()?.kind === 'word';
  const name = cursor.name();
  return { kind: 'savepoint', action, name: folds ? name.toLowerCase() : name };
}

export function parseRollback(cursor: Cursor): StatementBody {
  cursor.acceptAny('TRANSACTION', 'WORK');
  return cursor.accept('TO') ? parseSavepoint(cursor, 'rollback') : { kind: 'rollback', chain: parseChain(cursor) };
}
