import type { ConnectionOptions } from 'node:tls';
import {
  messageOf,
  type OptionMap,
  parseTlsMode,
  readPemFile,
  type ServerAddress,
  type TlsMode,
} from '@lochan/core/internal';
import pg from 'pg';
import { driverErrorCode, type Failure, type SqlDatabase, type Statement } from './sql-database.js';

const FAILURES: Readonly<Record<string, Failure>> = {
  '23505': 'duplicate',
  '42P07': 'duplicate',
  '42710': 'duplicate',
  '42P01': 'no-table',
  '3D000': 'no-database',
  '28P01': 'login',
  '28000': 'login',
  '42501': 'denied',
  '25006': 'denied',
  '40001': 'busy',
  '40P01': 'busy',
  '55P03': 'busy',
  '57P01': 'disconnected',
  '57P02': 'disconnected',
  '57P03': 'disconnected',
  '57P05': 'disconnected',
};

function classify(error: unknown): Failure | undefined {
  if (/^SASL|^empty password/.test(messageOf(error))) return 'login';
  return /^Connection terminated unexpectedly/.test(messageOf(error))
    ? 'disconnected'
    : FAILURES[driverErrorCode(error)];
}

function tlsOptions(mode: TlsMode, properties: OptionMap): ConnectionOptions | false {
  if (mode === 'disable') return false;
  const file = (key: string) => (properties[key] ? readPemFile(properties[key], key) : undefined);
  return {
    rejectUnauthorized: mode.startsWith('verify'),
    ca: file('sslrootcert'),
    cert: file('sslcert'),
    key: file('sslkey'),
    ...(mode === 'verify-ca' && { checkServerIdentity: () => undefined }),
  };
}

function numbered({ sql, values }: Statement): pg.QueryArrayConfig {
  let count = 0;
  return { text: sql.replaceAll('?', () => `$${++count}`), values: [...values], rowMode: 'array' };
}

export function openPostgres({ host, port, database, properties }: ServerAddress, poolSize: number): SqlDatabase {
  const asksForTls = properties.ssl !== undefined && properties.ssl !== 'false';
  const mode = parseTlsMode(properties.sslmode ?? (asksForTls ? 'verify-full' : 'prefer'));
  // A lock's age is reckoned in the session's time zone, which Java's driver sets to that of its process.
  const timeZone = Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
  const prepared = new WeakSet<pg.PoolClient>();
  const newPool = (tls: TlsMode) =>
    new pg.Pool({
      host,
      port,
      database: database || undefined,
      user: properties.user,
      password: properties.password,
      ssl: tlsOptions(tls, properties),
      options: properties.options,
      application_name: properties.ApplicationName ?? 'lochan',
      max: poolSize,
      allowExitOnIdle: true,
      connectionTimeoutMillis: Number(properties.connectTimeout ?? 10) * 1000,
      query_timeout: Number(properties.socketTimeout ?? 60) * 1000,
    })
      // The pool drops a connection that breaks, and the call that used it fails by itself.
      .on('error', () => undefined)
      .on('connect', (client) => client.on('error', () => undefined));
  let pool = newPool(mode);

  async function connect(): Promise<pg.PoolClient> {
    const tried = pool;
    try {
      return await tried.connect();
    } catch (error) {
      if (mode !== 'prefer' || !messageOf(error).includes('does not support SSL')) throw error;
      if (pool === tried) pool = newPool('disable');
      return pool.connect();
    }
  }

  async function withClient<T>(use: (client: pg.PoolClient) => Promise<T>): Promise<T> {
    const client = await connect();
    let isBroken = false;
    try {
      if (!prepared.has(client)) {
        const set =
          "SELECT set_config('TimeZone', $1, false), set_config('search_path', coalesce($2, current_setting('search_path')), false)";
        await client.query(set, [timeZone, properties.currentSchema ?? null]);
        prepared.add(client);
      }
      return await use(client);
    } catch (error) {
      isBroken = !(error instanceof pg.DatabaseError) || error.severity !== 'ERROR';
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  async function transact(client: pg.PoolClient, statements: readonly Statement[]): Promise<number> {
    const isBatch = statements.length > 1;
    const counts: number[] = [];
    try {
      if (isBatch) await client.query('BEGIN');
      for (const each of statements) counts.push((await client.query(numbered(each))).rowCount ?? 0);
      if (isBatch) await client.query('COMMIT');
    } catch (error) {
      if (isBatch && error instanceof pg.DatabaseError) await client.query('ROLLBACK');
      throw error;
    }
    return counts[0] ?? 0;
  }

  return {
    dialect: { lockAge: 'EXTRACT(EPOCH FROM AGE(NOW(), acquired_at))', lockStamp: 'CAST(acquired_at AS TEXT)' },
    classify,
    query: (each) => withClient(async (client) => (await client.query(numbered(each))).rows),
    execute: (statements) => withClient((client) => transact(client, statements)),
    close: () => pool.end(),
  };
}
