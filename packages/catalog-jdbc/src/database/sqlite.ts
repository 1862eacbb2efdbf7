import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { FileAddress } from '@lochan/core/internal';
import Database from 'libsql';
import { driverErrorCode, type Failure, type SqlDatabase, type Statement } from './sql-database.js';

/** The driver waits for other processes with the thread blocked, so longer waits are left to the caller. */
const BUSY_MILLIS = 100;

function classify(error: unknown): Failure | undefined {
  const code = driverErrorCode(error);
  if (code === 'SQLITE_CONSTRAINT_PRIMARYKEY' || code === 'SQLITE_CONSTRAINT_UNIQUE') return 'duplicate';
  if (code.startsWith('SQLITE_BUSY') || code.startsWith('SQLITE_LOCKED')) return 'busy';
  if (code.startsWith('SQLITE_READONLY')) return 'denied';
  return error instanceof Error && error.message.startsWith('no such table') ? 'no-table' : undefined;
}

export function openSqlite({ path }: FileAddress): SqlDatabase {
  mkdirSync(dirname(path), { recursive: true });
  const database = new Database(path);
  database.exec(`PRAGMA busy_timeout = ${BUSY_MILLIS}`);
  const run = ({ sql, values }: Statement) => database.prepare(sql).run([...values]).changes;

  /**
   * `begin` takes the file's lock. The driver never resets a prepared statement that finds the file locked, and that
   * one would from then on keep other processes from writing.
   */
  function inTransaction<T>(begin: string, action: () => T): T {
    try {
      database.exec(begin);
      const result = action();
      database.exec('COMMIT');
      return result;
    } finally {
      if (database.inTransaction) database.exec('ROLLBACK');
    }
  }

  return {
    dialect: { lockAge: "strftime('%s', 'now') - strftime('%s', acquired_at)", lockStamp: 'CAST(acquired_at AS TEXT)' },
    classify,
    async query({ sql, values }) {
      const read = () =>
        database
          .prepare(sql)
          .raw()
          .all([...values]) as unknown[][];
      return inTransaction('BEGIN; SELECT 1 FROM sqlite_master LIMIT 1', read);
    },
    async execute(statements) {
      return inTransaction('BEGIN IMMEDIATE', () => statements.map(run)[0] ?? 0);
    },
    async close() {
      database.close();
    },
  };
}
