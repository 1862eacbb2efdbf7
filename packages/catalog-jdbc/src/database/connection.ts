import {
  describeAddress,
  integerOption,
  type JdbcAddress,
  LochanError,
  messageOf,
  networkFailureReason,
  type OptionMap,
  parseJdbcAddress,
  readCatalogOption,
  withoutSecrets,
  withRetries,
} from '@lochan/core/internal';
import type { Dialect, Failure, SqlDatabase, Statement } from './sql-database.js';

/** About half a minute of pauses. */
const BUSY_ATTEMPTS = 12;

async function openDatabase(address: JdbcAddress, poolSize: number): Promise<SqlDatabase> {
  switch (address.kind) {
    case 'sqlite':
      return (await import('./sqlite.js')).openSqlite(address);
    case 'postgresql':
      return (await import('./postgres.js')).openPostgres(address, poolSize);
    case 'mysql':
      return (await import('./mysql.js')).openMysql(address, poolSize);
  }
}

/** Turns a driver's error into a LochanError. It is not kept as the cause, as it can hold the connection's settings. */
function catalogError(address: JdbcAddress, error: unknown, failure: Failure | undefined): LochanError {
  if (error instanceof LochanError) return error;
  const server = describeAddress(address);
  const password = address.kind === 'sqlite' ? undefined : address.properties.password;
  const detail = networkFailureReason(error) ?? withoutSecrets(messageOf(error), [password]);
  if (failure === 'duplicate') return new LochanError('duplicate_key', `The catalog has that entry: ${detail}`);
  if (failure === 'no-table') return new LochanError('object_not_found', `${server} lacks a catalog table: ${detail}`);
  if (failure === 'denied') return new LochanError('permission_denied', `${server} denies access: ${detail}`);
  if (failure === 'busy') {
    const remedy = address.kind === 'sqlite' ? 'Stop it, or share a catalog on PostgreSQL or MySQL.' : 'Try again.';
    return new LochanError('lock_timeout', `Another program keeps ${server} locked (${detail}). ${remedy}`);
  }
  if (failure === 'login') {
    const remedy = 'Check the options jdbc.user and jdbc.password.';
    return new LochanError('authentication_failed', `${server} refused the login (${detail}). ${remedy}`);
  }
  if (failure === 'no-database') {
    const remedy = 'Create it, or correct the option uri.';
    return new LochanError('catalog_not_found', `${server} lacks the catalog's database (${detail}). ${remedy}`);
  }
  if (failure === 'disconnected' || networkFailureReason(error) || /timeout/i.test(detail)) {
    const remedy = 'Check that it is running, and the option uri.';
    return new LochanError('connection_failed', `Cannot reach ${server}: ${detail}. ${remedy}`);
  }
  return new LochanError('io_error', `Cannot use the catalog in ${server}: ${detail}`);
}

/** The catalog's database, with retries. Every failure is a LochanError; a taken key is `duplicate_key`. */
export class Connection {
  private constructor(
    private readonly address: JdbcAddress,
    private readonly database: SqlDatabase,
  ) {}

  static async open(options: OptionMap): Promise<Connection> {
    const address = parseJdbcAddress(options);
    const poolSize = readCatalogOption(options, 'client-pool-size', integerOption(1)) ?? 2;
    try {
      return new Connection(address, await openDatabase(address, poolSize));
    } catch (error) {
      throw catalogError(address, error, undefined);
    }
  }

  get dialect(): Dialect {
    return this.database.dialect;
  }

  /** The first column of each row, as text. */
  async query(statement: Statement): Promise<string[]> {
    return (await this.rows(statement)).map(([value]) => String(value));
  }

  /** A query is also repeated if its connection had gone stale. */
  rows(statement: Statement): Promise<unknown[][]> {
    const wasCut = (error: unknown) =>
      this.database.classify(error) === 'disconnected' || (error as NodeJS.ErrnoException).code === 'ECONNRESET';
    return this.#attempt(() => withRetries(3, wasCut, () => this.database.query(statement)));
  }

  execute(...statements: Statement[]): Promise<number> {
    return this.#attempt(() => this.database.execute(statements));
  }

  close(): Promise<void> {
    return this.database.close();
  }

  async #attempt<T>(run: () => Promise<T>): Promise<T> {
    try {
      return await withRetries(BUSY_ATTEMPTS, (error) => this.database.classify(error) === 'busy', run);
    } catch (error) {
      throw catalogError(this.address, error, this.database.classify(error));
    }
  }
}
