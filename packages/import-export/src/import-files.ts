import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { LakeSession } from '@lochan/connector-duckdb/internal';
import { hasCode, LochanError, required, type TableSchema, typeText } from '@lochan/core/internal';
import { duckDbError, quoteName, shownType } from '@lochan/engine-duckdb/internal';
import { checkKeys } from './check-keys.js';
import { stageCsv } from './csv/stage-csv.js';
import { stageDirectly } from './direct/stage-directly.js';
import {
  createTarget,
  findTarget,
  type ImportedColumn,
  type NewTableOptions,
  parseColumnType,
} from './import-target.js';
import { stageJson } from './json/stage-json.js';
import { matchColumns, resolveFlagColumns } from './match-columns.js';
import { type ImportSource, openSources, type SourceFile } from './source/source-files.js';
import { stageParquet } from './stage-parquet.js';
import { indexOfColumnName } from './staging/column-names.js';
import type { ReadOptions } from './staging/import-options.js';
import { checkCancelled, dropStaged, type Staging, temporaryName } from './staging/staged-rows.js';
import { tableReference } from './table-reference.js';
import { columnValues } from './values/column-values.js';

export interface ImportOptions extends ReadOptions, NewTableOptions {
  /** Replaces the table's rows. Otherwise rows are added, or upserted if the table has a primary key. */
  readonly overwrite?: boolean;
}

export interface ImportResult {
  readonly rowCount: number;
  readonly created: boolean;
  /** The columns that were filled. */
  readonly columns: readonly ImportedColumn[];
}

const STAGERS = { csv: stageCsv, json: stageJson, parquet: stageParquet };

function newStaging(
  session: LakeSession,
  files: readonly SourceFile[],
  scratchFolder: string,
  schema: TableSchema | undefined,
  options: ImportOptions,
): Staging {
  const given = Object.entries(options.columnTypes ?? {}).map(([name, type]) => ({
    name,
    type: parseColumnType(type),
  }));
  const settled = schema?.fields ?? given;
  const targetType = (column: string) =>
    settled[
      indexOfColumnName(
        settled.map(({ name }) => name),
        column,
      )
    ]?.type;
  for (const { name, type } of given) {
    const actual = targetType(name);
    if (actual && shownType(actual) === shownType(type)) continue;
    throw new LochanError('invalid_argument', `The table exists, and its column "${name}" is not as --type gives it.`);
  }
  const unit = files[0]?.family === 'parquet' ? 'row' : 'line';
  return {
    connection: session.connection,
    relation: quoteName(`import_${randomUUID()}`),
    scratchFolder,
    options,
    fields: schema?.fields,
    targetType,
    place: (file, line) => `${files[file]?.name}, ${unit} ${line}`,
    notice: (message) => options.onNotice?.(message),
  };
}

async function load(
  session: LakeSession,
  table: string,
  files: readonly SourceFile[],
  schema: TableSchema | undefined,
  options: ImportOptions,
  reading: Staging,
): Promise<ImportResult> {
  const staged = (await stageDirectly(files, reading)) ?? (await STAGERS[required(files[0]).family](files, reading));
  const staging = { ...reading, place: staged.place ?? reading.place };
  const names = staged.columns.map(({ name }) => name);
  if (!schema) resolveFlagColumns(names, Object.keys(options.columnTypes ?? {}), '--type');
  const primaryKey = schema?.primaryKeys ?? resolveFlagColumns(names, options.primaryKey ?? [], '--primary-key');
  const partitionBy = schema?.partitionKeys ?? resolveFlagColumns(names, options.partitionBy ?? [], '--partition-by');
  const matched = schema
    ? matchColumns(names, schema.fields, staging)
    : names.map((name, position) => ({ name, position, target: staging.targetType(name) }));
  const values = await columnValues(matched, staged, staging);
  await checkKeys(matched, values, primaryKey, staging);

  const view = temporaryName(staging, 'rows');
  const selected = values.map((value, at) => `${value} AS v${at}`).join(', ');
  await staging.connection.run(`CREATE TEMP VIEW ${view} AS SELECT ${selected} FROM ${staging.relation}`);
  const types = (await staging.connection.runAndReadAll(`DESCRIBE ${view}`)).getRows().map((row) => String(row[1]));
  const columns = matched.map(({ name, target }, at) => ({
    name,
    type: typeText(target ?? storableType(name, required(types[at]))),
  }));

  checkCancelled(options.signal);
  options.onProgress?.({ phase: 'writing' });
  const notices = schema ? [] : await createTarget(session, table, columns, { ...options, primaryKey, partitionBy });
  const target = `${tableReference(table)} (${columns.map(({ name }) => quoteName(name)).join(', ')})`;
  try {
    const sql = `INSERT ${options.overwrite ? 'OVERWRITE' : 'INTO'} ${target} SELECT * FROM ${view}`;
    const result = await session.sql(sql, [], { signal: options.signal });
    for (const message of [...notices, ...result.notices.map((notice) => notice.message)]) staging.notice(message);
    return { rowCount: result.rowCount ?? 0, created: !schema, columns };
  } catch (error) {
    if (!schema && !hasCode(error, 'commit_unknown')) await dropIfEmpty(session, table);
    throw error;
  }
}

function storableType(column: string, type: string) {
  try {
    return parseColumnType(type);
  } catch (cause) {
    const message = `The column "${column}" is of type ${type}, which a table cannot hold. Give another with --type.`;
    throw new LochanError('not_supported', message, { cause });
  }
}

/** Drops the table that a failed import created, unless another writer has put rows in it meanwhile. */
async function dropIfEmpty(session: LakeSession, table: string): Promise<void> {
  const rows = await (await session.sql(`SELECT 1 FROM ${tableReference(table)} LIMIT 1`)).rows();
  if (rows.length === 0) await session.sql(`DROP TABLE ${tableReference(table)}`);
}

/**
 * Loads files into a table in one commit, and creates the table if there is none. Every value is checked first, and
 * the first that its column cannot hold exactly is reported with its line and column.
 */
export async function importFiles(
  session: LakeSession,
  table: string,
  sources: readonly ImportSource[],
  options: ImportOptions = {},
): Promise<ImportResult> {
  const schema = await findTarget(session, table, options);
  const scratchFolder = await mkdtemp(join(tmpdir(), 'lochan-import-'));
  const interrupt = () => session.connection.interrupt();
  options.signal?.addEventListener('abort', interrupt);
  try {
    const files = await openSources(sources, scratchFolder, options);
    const staging = newStaging(session, files, scratchFolder, schema, options);
    try {
      return await load(session, table, files, schema, options, staging);
    } catch (error) {
      if (error instanceof LochanError) throw error;
      checkCancelled(options.signal);
      if (!(error instanceof Error && 'syscall' in error)) throw duckDbError(error);
      const message = `The import failed: ${error.message}. It keeps working copies in ${tmpdir()}; TMPDIR moves them.`;
      throw new LochanError('io_error', message, { cause: error });
    } finally {
      await dropStaged(staging);
    }
  } finally {
    options.signal?.removeEventListener('abort', interrupt);
    await rm(scratchFolder, { recursive: true, force: true });
  }
}
