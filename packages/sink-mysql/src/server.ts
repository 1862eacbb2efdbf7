import {
  describeAddress,
  type ErrorCode,
  LochanError,
  MYSQL_AUTOCOMMIT,
  messageOf,
  mysqlConnectionOptions,
  networkFailureReason,
  type OptionMap,
  parseJdbcAddress,
  type ServerAddress,
  withoutSecrets,
} from '@lochan/core/internal';
import { createPool, type Pool, type PoolConnection } from 'mysql2/promise';

const URL_OPTION = 'tidb.database.url';
export const MAX_CONNECTIONS = 64;

/** Without these modes, a server cuts a value to fit and only warns, and it stores a key of 0 under a new number. */
const SESSION_SETUP = `${MYSQL_AUTOCOMMIT}, time_zone = '+00:00',
  sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES', 'NO_AUTO_VALUE_ON_ZERO')`;

/** By the start of the server's SQLSTATE. */
const CODES: readonly (readonly [string, ErrorCode])[] = [
  ['28', 'authentication_failed'],
  ['42S02', 'table_not_found'],
  ['42S22', 'column_not_found'],
  ['22001', 'value_too_long'],
  ['22003', 'value_out_of_range'],
  ['22', 'invalid_value'],
  ['01', 'invalid_value'],
  ['23', 'invalid_value'],
  ['08', 'connection_failed'],
];

const DRIVER_CODES: Readonly<Record<string, ErrorCode>> = {
  ER_DUP_ENTRY: 'duplicate_key',
  ER_BAD_NULL_ERROR: 'null_not_allowed',
  ER_NO_DEFAULT_FOR_FIELD: 'null_not_allowed',
  ER_BAD_DB_ERROR: 'database_not_found',
  ER_DBACCESS_DENIED_ERROR: 'permission_denied',
  ER_TABLEACCESS_DENIED_ERROR: 'permission_denied',
  ER_LOCK_WAIT_TIMEOUT: 'lock_timeout',
  ER_LOCK_DEADLOCK: 'lock_timeout',
  PROTOCOL_CONNECTION_LOST: 'connection_failed',
};

function addressOf(options: OptionMap): ServerAddress {
  const url = options[URL_OPTION]?.replace(/^jdbc:tidb:/, 'jdbc:mysql:') ?? '';
  const address = /^jdbc:(mysql|mariadb):/.test(url) ? parseJdbcAddress({ [URL_OPTION]: url }, URL_OPTION) : undefined;
  if (address?.kind !== 'mysql') {
    throw new LochanError('invalid_option', `The option ${URL_OPTION} must be jdbc:mysql://HOST:PORT/DATABASE.`);
  }
  const { 'tidb.username': user, 'tidb.password': password } = options;
  return { ...address, properties: { ...(user && { user }), ...(password && { password }), ...address.properties } };
}

/** The connections to one server. */
export class Server {
  private constructor(
    private readonly address: ServerAddress,
    private readonly pool: Pool,
  ) {}

  static async open(options: OptionMap): Promise<Server> {
    const address = addressOf(options);
    const { mode, options: connection } = mysqlConnectionOptions(address);
    for (let { ssl } = connection; ; ssl = undefined) {
      const pool = createPool({
        ...connection,
        ssl,
        // A write holds several at once, so with a limit two writes could each wait for the other's.
        connectionLimit: 0,
        maxPreparedStatements: 16,
      });
      const server = new Server(address, pool);
      try {
        (await pool.getConnection()).release();
        return server;
      } catch (error) {
        await pool.end().catch(() => undefined);
        const lacksTls = (error as NodeJS.ErrnoException).code === 'HANDSHAKE_NO_SSL_SUPPORT';
        if (!lacksTls || mode !== 'prefer') throw server.explain(error);
      }
    }
  }

  /** Runs the action on connections of its own. After a failure they are dropped, with any open transaction. */
  async withConnections<T>(count: number, action: (connections: PoolConnection[]) => Promise<T>): Promise<T> {
    const connections: PoolConnection[] = [];
    try {
      while (connections.length < count) connections.push(await this.pool.getConnection());
      await Promise.all(connections.map((connection) => connection.query(SESSION_SETUP)));
      const result = await action(connections);
      for (const connection of connections) connection.release();
      return result;
    } catch (error) {
      for (const connection of connections) connection.destroy();
      throw this.explain(error);
    }
  }

  private explain(error: unknown): LochanError {
    if (error instanceof LochanError) return error;
    const { code = '', sqlState = '' } = error as { code?: string; sqlState?: string };
    const place = describeAddress(this.address);
    const unreachable = networkFailureReason(error);
    if (unreachable) return new LochanError('connection_failed', `Cannot reach ${place}: ${unreachable}.`);
    return new LochanError(
      DRIVER_CODES[code] ?? CODES.find(([start]) => sqlState.startsWith(start))?.[1] ?? 'io_error',
      withoutSecrets(`${place} said: ${messageOf(error)}`, [this.address.properties.password]),
    );
  }

  close(): Promise<void> {
    return this.pool.end().catch(() => undefined);
  }
}
