// One partitioned COPY writes hundreds of buckets on all threads. It does not promise to keep the order of its rows,
// and does lose it in a few files, where a bucket spans two threads or starts at the end of a vector. So the keys of
// every file are read back, and only the files that are in order are stored. The caller writes the other buckets again.
import { mkdirSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { FileEntry, Table } from '@lochan/core/internal';
import { duckDbError } from '../connection/duckdb-error.js';
import type { Workspace } from '../connection/workspace.js';
import { asFileError, CACHE_REMEDY } from '../files/file-error.js';
import { scratchPath } from '../files/local-cache.js';
import { adoptFile, writeSplitParquet } from '../files/parquet/write-parquet.js';
import { columnOf, keyTerms } from '../merge-engines/row-columns.js';
import { quoteReadPath } from '../sql-text/quote.js';
import { fileOptionsOf } from './file-formats.js';
import { type FileTarget, type NewFiles, TOLERANCE } from './new-files.js';
import type { PartitionNumbers } from './partition-numbers.js';
import { storedColumns, storedColumnsSql } from './stored-columns.js';
import { summarizeFile } from './summarize-file.js';

/** One number for a row's _part and _bucket. */
export const BUCKET_NUMBER = '(CAST(_part AS BIGINT) << 32) + _bucket';

interface SplitCopy {
  readonly workspace: Workspace;
  readonly table: Table;
  readonly partitions: PartitionNumbers;
  readonly files: NewFiles;
}

/** The positions in `paths` of the files whose keys do not strictly ascend. */
async function unsortedFiles({ workspace, table }: SplitCopy, paths: readonly string[]): Promise<Set<number>> {
  if (paths.length === 0) return new Set();
  const sources = storedColumns(table).map(({ source }) => source);
  const keys = table.shape.keyFields.map((field) => columnOf(table, field));
  const stored = `SELECT ${keys.map((key) => `c${sources.indexOf(key)} AS ${key}`).join(', ')}, file_index, file_row_number
    FROM read_parquet([${paths.map(quoteReadPath).join(', ')}], hive_partitioning = false)`;
  const terms = keyTerms(table);
  const key = terms.length === 1 ? terms.join() : `row(${terms.join(', ')})`;
  const follows = `lag(file_index) OVER () = file_index AND lag(file_row_number) OVER () = file_row_number - 1
    AND lag(${key}) OVER () < ${key}`;
  const found = await workspace.rows(
    `SELECT DISTINCT file_index FROM (FROM (${stored}) QUALIFY file_row_number > 0 AND (${follows}) IS NOT TRUE)`,
  );
  return new Set(found.map(([index]) => Number(index)));
}

/** Writes most buckets of a sorted query as one data file each. Those that get no file are left to the caller. */
export async function splitCopy(copy: SplitCopy, sql: string, target: FileTarget): Promise<FileEntry[]> {
  const { workspace, table, partitions, files } = copy;
  const folder = scratchPath('buckets');
  const fields = storedColumns(table).map(({ field }) => field);
  try {
    mkdirSync(folder, { recursive: true });
    const written = await writeSplitParquet(workspace.connection, {
      query: `SELECT ${storedColumnsSql(table)}, ${BUCKET_NUMBER} AS _number FROM (${sql}) AS _held`,
      splitBy: '_number',
      fields,
      tableOptions: fileOptionsOf(table, target),
      localPath: folder,
    }).catch((error) => Promise.reject(duckDbError(asFileError(error, folder, CACHE_REMEDY))));
    const mostBytes = table.shape.targetFileSize * (1 + TOLERANCE);
    const whole = written.flatMap(({ value, localPaths: [localPath, another] }) =>
      localPath && !another && statSync(localPath).size <= mostBytes ? { value, localPath } : [],
    );
    const unsorted = await unsortedFiles(
      copy,
      whole.map(({ localPath }) => localPath),
    );
    const entries: FileEntry[] = [];
    for (const { value, localPath } of whole.filter((_, index) => !unsorted.has(index))) {
      const address = { partition: partitions.keyOf(Number(value >> 32n)), bucket: Number(BigInt.asUintN(32, value)) };
      const summary = await summarizeFile(workspace, table, localPath, adoptFile(localPath, fields));
      entries.push(await files.store({ ...files.name(address, target, 'parquet'), localPath }, summary));
    }
    return entries;
  } finally {
    await files.synced().finally(() => rm(folder, { recursive: true, force: true }));
  }
}
