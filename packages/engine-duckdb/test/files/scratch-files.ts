import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, vi } from 'vitest';
import { exactColumn } from '../../src/files/exact-column.js';
import { openDataFile } from '../../src/files/open-data-file.js';
import { writeDataFile } from '../../src/files/write-data-file.js';
import { quoteName, quoteText } from '../../src/sql-text/quote.js';

/** A connection far from UTC, a scratch folder and a cache of its own, for one test file. */
export async function openScratchFiles() {
  const directory = mkdtempSync(join(tmpdir(), 'lochan-files-'));
  vi.stubEnv('LOCHAN_CACHE_DIR', directory);
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(`SET TimeZone = 'America/New_York'`);
  afterAll(() => {
    instance.closeSync();
    rmSync(directory, { recursive: true });
  });
  let fileCount = 0;
  const newPath = (format) => join(directory, `file-${fileCount++}.${format}`);
  const storage = { localPath: (path) => path };
  return {
    connection,
    directory,
    newPath,
    texts: async (query) => (await connection.runAndReadAll(`SELECT COLUMNS(*)::VARCHAR FROM (${query})`)).getRows(),
    async write(query, fields, format = 'parquet', tableOptions = {}) {
      const localPath = newPath(format);
      await writeDataFile(connection, { query, fields, format, tableOptions, localPath });
      return localPath;
    },
    /** A query for the file's rows in exact types. */
    async scan(path, fields, more = {}) {
      const file = { storage, path, fields, tableOptions: {}, ...more, size: more.size ?? statSync(path).size };
      const { localPath, layout } = await openDataFile(file);
      const columns = fields.map((field, at) => `${exactColumn(quoteName(field.name), field.type, layout)} AS c${at}`);
      return `SELECT ${columns.join(', ')} FROM read_parquet(${quoteText(localPath)})`;
    },
  };
}
