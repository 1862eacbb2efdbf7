import { MYSQL_AUTOCOMMIT, mysqlConnectionOptions, type ServerAddress } from '@lochan/core/internal';
import { createPool, type PoolConnection, type ResultSetHeader, type RowDataPacket } from 'mysql2/promise';
import { driverErrorCode, type Failure, type SqlDatabase, type Statement } from './sql-database.js';

const FAILURES: Readonly<Record<string, Failure>> = {
  ER_DUP_ENTRY: 'duplicate',
  ER_TABLE_EXISTS_ERROR: 'duplicate',
  ER_NO_SUCH_TABLE: 'no-table',
  ER_BAD_DB_ERROR: 'no-database',
  ER_NO_DB_ERROR: 'no-database',
  ER_ACCESS_DENIED_ERROR: 'login',
  ER_ACCESS_DENIED_NO_PASSWORD_ERROR: 'login',
  ER_DBACCESS_DENIED_ERROR: 'denied',
  ER_TABLEACCESS_DENIED_ERROR: 'denied',
  ER_OPTION_PREVENTS_STATEMENT: 'denied',
  ER_LOCK_DEADLOCK: 'busy',
  ER_LOCK_WAIT_TIMEOUT: 'busy',
  ER_SERVER_SHUTDOWN: 'disconnected',
  ER_CLIENT_INTERACTION_TIMEOUT: 'disconnected',
  PROTOCOL_CONNECTION_LOST: 'disconnected',
};

export function openMysql(address: ServerAddress, poolSize: number): SqlDatabase {
  const { mode, options } = mysqlConnectionOptions(address);
  const timeout = Number(address.properties.socketTimeout ?? 60_000) || undefined;
  const prepared = new WeakSet<object>();
  const newPool = (ssl: typeof options.ssl) =>
    createPool({ ...options, ssl, database: address.database, connectionLimit: poolSize });
  let pool = newPool(options.ssl);

  async function connect(): Promise<PoolConnection> {
    const tried = pool;
    try {
      return await tried.getConnection();
    } catch (error) {
      if (mode !== 'prefer' || driverErrorCode(error) !== 'HANDSHAKE_NO_SSL_SUPPORT') throw error;
      if (pool === tried) pool = newPool(undefined);
      return pool.getConnection();
    }
  }

  async function withConnection<T>(use: (connection: PoolConnection) => Promise<T>): Promise<T> {
    const connection = await connect();
    try {
      // The pool wraps a connection anew each time that it lends it.
      if (!prepared.has(connection.connection)) await connection.query({ sql: MYSQL_AUTOCOMMIT, timeout });
      prepared.add(connection.connection);
      return await use(connection);
    } catch (error) {
      // Only an error that the server sent leaves the connection in a known state.
      if (!(error instanceof Error && 'sqlState' in error && error.sqlState)) connection.destroy();
      throw error;
    } finally {
      connection.release();
    }
  }

  async function transact(connection: PoolConnection, statements: readonly Statement[]): Promise<number> {
    const isBatch = statements.length > 1;
    const counts: number[] = [];
    try {
      if (isBatch) await connection.beginTransaction();
      for (const { sql, values } of statements) {
        counts.push((await connection.execute<ResultSetHeader>({ sql, timeout }, [...values]))[0].affectedRows);
      }
      if (isBatch) await connection.commit();
    } catch (error) {
      if (isBatch) await connection.query({ sql: 'ROLLBACK', timeout }).catch(() => connection.destroy());
      throw error;
    }
    return counts[0] ?? 0;
  }

  return {
    dialect: {
      lockAge: 'TIMESTAMPDIFF(SECOND, acquired_at, NOW())',
      lockStamp: 'CAST(UNIX_TIMESTAMP(acquired_at) AS CHAR)',
      // InnoDB allows a key 3072 bytes, and counts four for each character.
      longKeyPart: (column) => `${column}(192)`,
    },
    classify: (error) => FAILURES[driverErrorCode(error)],
    query: ({ sql, values }) =>
      withConnection(async (connection) => {
        const [rows] = await connection.execute<RowDataPacket[][]>({ sql, timeout, rowsAsArray: true }, [...values]);
        return rows;
      }),
    execute: (statements) => withConnection((connection) => transact(connection, statements)),
    close: () => pool.end(),
  };
}
