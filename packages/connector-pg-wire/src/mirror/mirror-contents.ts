import type { ListedTable } from '@lochan/connector-duckdb/internal';
import { LochanError } from '@lochan/core';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { CLIENT_OID, OWNER_OID } from './base-image.js';
import { MirrorError } from './client-messages.js';
import { fitsName, isSchemaName, type TableOids } from './object-ids.js';
import type { PostgresWorker } from './postgres-worker.js';
import { defaultsDdl, tableDdl, tableName } from './table-ddl.js';

/** The lake as one client sees it. */
export interface LakeView {
  readonly user: string;
  readonly readOnly: boolean;
  /** The name by which the client asked for the Postgres database. */
  readonly catalog: string;
  readonly databases: readonly string[];
  readonly tables: readonly ListedTable[];
}

/** The name of the role in which a client's queries run. Postgres keeps some for itself. */
export function roleOf(user: string): string {
  return fitsName(user) && !/^(pg_|(public|none)$)/.test(user) ? user : 'client';
}

/** What a mirror holds, and the way from there to what a client should see. */
export class MirrorContents {
  private identity = '';
  private databases = new Set<string>();
  /** A fingerprint of each table's schema, by its quoted name. */
  private tables = new Map<string, string>();

  constructor(private readonly oids: TableOids) {}

  copy(): MirrorContents {
    const copy = new MirrorContents(this.oids);
    copy.identity = this.identity;
    copy.databases = new Set(this.databases);
    copy.tables = new Map(this.tables);
    return copy;
  }

  async update(postgres: PostgresWorker, view: LakeView, onError: (error: unknown) => void): Promise<void> {
    await this.updateIdentity(postgres, view);
    const databases = new Set(view.databases.filter(isSchemaName));
    const tables = view.tables.filter(({ database, table }) => databases.has(database) && fitsName(table));
    const names = new Set(tables.map(tableName));
    const gone = [...this.tables.keys()].filter((name) => !names.has(name));
    const statements = [
      ...gone.map((name) => `DROP TABLE IF EXISTS ${name}`),
      ...[...this.databases].filter((name) => !databases.has(name)).map((name) => `DROP SCHEMA ${quoteName(name)}`),
      ...[...databases]
        .filter((name) => !this.databases.has(name))
        .map((name) => `CREATE SCHEMA ${quoteName(name)} GRANT USAGE ON SCHEMA ${quoteName(name)} TO PUBLIC`),
    ];
    if (statements.length > 0) await postgres.run(statements);
    for (const name of gone) this.tables.delete(name);
    this.databases = databases;
    for (const table of tables) await this.updateTable(postgres, table, onError);
  }

  /** PGlite opens its database by this name. */
  async prepareToSave(postgres: PostgresWorker): Promise<void> {
    await this.updateIdentity(postgres, { user: 'client', readOnly: true, catalog: 'template1' });
  }

  /** One role and one database stand for those of every client, and are renamed as needed. */
  private async updateIdentity(
    postgres: PostgresWorker,
    { user, readOnly, catalog }: Omit<LakeView, 'databases' | 'tables'>,
  ): Promise<void> {
    const identity = JSON.stringify([user, readOnly, catalog]);
    if (identity === this.identity) return;
    const role = roleOf(user);
    const rename = (oid: number, name: string) =>
      `UPDATE pg_authid SET rolname = ${quoteText(name)} WHERE oid = ${oid}`;
    await postgres.run([
      rename(OWNER_OID, 'pg_lochan_owner'),
      rename(CLIENT_OID, role),
      rename(OWNER_OID, role === 'lochan' ? 'lochan_owner' : 'lochan'),
      readOnly ? `REVOKE pg_write_all_data FROM ${quoteName(role)}` : `GRANT pg_write_all_data TO ${quoteName(role)}`,
      `UPDATE pg_database SET datname = ${quoteText(catalog)}`,
    ]);
    this.identity = identity;
  }

  private async updateTable(postgres: PostgresWorker, table: ListedTable, onError: (error: unknown) => void) {
    const name = tableName(table);
    const { fields, primaryKeys, comment } = table.schema;
    const fingerprint = JSON.stringify([fields, primaryKeys, comment]);
    if (this.tables.get(name) === fingerprint) return;
    const refusal = (statements: readonly string[]): Promise<MirrorError | undefined> =>
      postgres.run(statements).then(
        () => undefined,
        (error: unknown) => (error instanceof MirrorError ? error : Promise.reject(error)),
      );
    let error: MirrorError | undefined;
    for (const statements of tableDdl(table, this.oids.of(table))) error ??= await refusal(statements);
    if (error) {
      await refusal([`DROP TABLE ${name}`]);
      onError(new LochanError('not_supported', `pg_catalog cannot show ${name}: ${error.message}`));
    } else for (const statement of defaultsDdl(table)) await refusal([statement]);
    this.tables.set(name, fingerprint);
  }
}
