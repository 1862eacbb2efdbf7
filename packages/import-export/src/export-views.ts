import { copyFile, mkdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { LochanError, messageOf, pinView, type Table, withScannedPartitions } from '@lochan/core/internal';
import { cacheDirectory, pinCache, quoteName, quoteReadPath, readSql } from '@lochan/engine-duckdb/internal';
import { tokenize } from '@lochan/sql';

/** The query with its files from the local cache, which may go at any time, replaced by copies that stay. */
async function outsideCache(table: Table, sql: string, folder: string | undefined): Promise<string> {
  const cache = cacheDirectory();
  const inCache = quoteReadPath(cache).slice(0, -1);
  let rewritten = sql;
  for (const { text, value, offset } of tokenize(sql).reverse()) {
    if (!text.startsWith(inCache)) continue;
    if (folder === undefined) {
      throw new LochanError(
        'not_supported',
        `DuckDB cannot read the files of ${table.displayName} as and where they are. Name a folder for readable copies with --copy-to.`,
      );
    }
    const copy = resolve(folder, basename(value));
    try {
      await mkdir(folder, { recursive: true });
      await copyFile(join(cache, basename(value)), copy);
    } catch (cause) {
      throw new LochanError('io_error', `Cannot write ${copy}: ${messageOf(cause)}`, { cause });
    }
    rewritten = rewritten.slice(0, offset) + quoteReadPath(copy) + rewritten.slice(offset + text.length);
  }
  return rewritten;
}

/**
 * SQL that makes, in any DuckDB, a view of each table at its current snapshot. Databases become schemas, and the tables of
 * `default` can be named without one.
 */
export async function exportViews(tables: readonly Table[], copyTo: string | undefined): Promise<string> {
  const release = pinCache();
  try {
    const statements = new Set<string>();
    for (const table of tables) {
      const view = await withScannedPartitions(await pinView(table));
      const sql = await outsideCache(table, (await readSql(view)).sql, copyTo);
      const { database } = table.name;
      const bare = quoteName(table.displayName.slice(database.length + 1));
      const name = `${quoteName(database)}.${bare}`;
      statements.add(`CREATE SCHEMA IF NOT EXISTS ${quoteName(database)};`);
      const pinned = view.snapshot ? `Snapshot ${view.snapshot.id}` : 'No commits yet';
      statements.add(`-- ${pinned}\nCREATE OR REPLACE VIEW ${name} AS ${sql};`);
      if (database === 'default') statements.add(`CREATE OR REPLACE VIEW main.${bare} AS FROM ${name};`);
    }
    return [...statements].map((statement) => `${statement}\n`).join('');
  } finally {
    release();
  }
}
