import { randomUUID } from 'node:crypto';
import { link, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { sumOf } from '../../base/collection/sum-of.js';
import { hasCode } from '../../base/error/lochan-error.js';
import type { HiveFolder } from '../../catalog/catalog.js';
import { commit } from '../../commit/commit.js';
import { discardFiles } from '../../commit/discard-files.js';
import { retryOnConflict } from '../../commit/retry.js';
import type { Engine, ForeignFile } from '../../engine.js';
import { creationTimeNow } from '../../metadata/manifest/creation-time.js';
import type { FileEntry } from '../../metadata/manifest/entries.js';
import { NEW_FILE } from '../../metadata/manifest/entries.js';
import { applyStatsMode, type ColumnStats, encodeStats, statsModeOf } from '../../metadata/manifest/simple-stats.js';
import { encodeRow } from '../../schema/binary-row/binary-row.js';
import { parseDatum } from '../../schema/types/parse-datum.js';
import { NO_CHANGES } from '../../table/file-changes.js';
import type { Table } from '../../table/table.js';
import { checkFileColumns, checkTarget, migrationError } from './check-source.js';
import { listSourceFiles, type MigrationSource } from './hive-layout.js';

export interface Migrated {
  /** The source's files. They are still there, and the table no longer needs them. */
  readonly originals: readonly string[];
  readonly rowCount: number;
}

const UNKNOWN: ColumnStats = { min: null, max: null, nullCount: null };

/** Hard-links a local file to the target, or else copies it. A move could not be undone after a crash. */
async function linkOrCopy({ storage, path }: ForeignFile, target: string, mayLink: boolean): Promise<void> {
  const [from, to] = [storage.localPath(path), storage.localPath(target)];
  if (from !== undefined && to !== undefined) {
    await storage.makeDirectory(dirname(target));
    // A link fails between two file systems. Uploading a file onto itself only makes it durable.
    const source = mayLink
      ? await link(from, to)
          .then(() => to)
          .catch(() => from)
      : from;
    return storage.upload(source, target);
  }
  const scratch = await mkdtemp(join(tmpdir(), 'lochan-migrate-'));
  try {
    await storage.download(path, join(scratch, 'file'));
    await storage.upload(join(scratch, 'file'), target);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Statistics of partition columns stay unknown, which tells readers that the file lacks those columns. */
function valueStats({ schema, options }: Table, columns: readonly ColumnStats[] = []) {
  const limited = schema.fields.map((field, i) => {
    const { name, type } = field;
    const mode = statsModeOf(options, field);
    return schema.partitionKeys.includes(name) ? UNKNOWN : applyStatsMode(columns[i] ?? UNKNOWN, type, mode);
  });
  return encodeStats(
    schema.fields.map(({ type }) => type),
    limited,
  );
}

function unmeasuredEntry(table: Table, { values }: HiveFolder, { size, format }: ForeignFile): FileEntry {
  const partition = table.partitioning.types.map((type, i) => (values[i] == null ? null : parseDatum(values[i], type)));
  return {
    partition: table.partitioning.keyOf(partition),
    bucket: 0,
    totalBuckets: -1,
    file: {
      ...NEW_FILE,
      // Readers look closer at a file that is not named as Paimon's writers name theirs.
      fileName: `${table.options.get('data-file.prefix')}${randomUUID()}-migrated.${format}`,
      fileSize: size,
      rowCount: 0,
      minKey: encodeRow([], []),
      maxKey: encodeRow([], []),
      keyStats: encodeStats([], []),
      valueStats: valueStats(table),
      minSequence: 0n,
      maxSequence: 0n,
      schemaId: table.schema.id,
      creationTime: creationTimeNow(),
    },
  };
}

async function withMeasuredStats(
  engine: Engine,
  table: Table,
  entry: FileEntry,
  { path }: ForeignFile,
): Promise<FileEntry> {
  const { rowCount, columns } = await engine.measureFile(table, {
    ...entry,
    schema: table.schema,
    deletions: undefined,
  });
  const broken = table.schema.fields.find(({ type }, i) => !type.nullable && columns[i]?.nullCount !== 0);
  if (broken) throw migrationError(table, `the column "${broken.name}" is NOT NULL, and ${path} has rows without it`);
  return { ...entry, file: { ...entry.file, rowCount, valueStats: valueStats(table, columns) } };
}

/** Adds a source's files to an append table, byte for byte and in one commit. It never changes the source. */
export async function migrateFiles(
  engine: Engine,
  table: Table,
  source: MigrationSource,
  listing?: readonly ForeignFile[][],
): Promise<Migrated> {
  checkTarget(table, source);
  const listed = listing ?? (await listSourceFiles(table.storage, source));
  const files = source.folders.flatMap((folder, i) =>
    (listed[i] ?? []).map((file) => ({ file, entry: unmeasuredEntry(table, folder, file) })),
  );
  await mapConcurrently(files, async ({ file }) => checkFileColumns(table, file, await engine.describeFile(file)));
  try {
    const adopt = async ({ file, entry }: (typeof files)[number]) => {
      await linkOrCopy(file, table.paths.dataFile(entry), !source.staysInUse);
      return withMeasuredStats(engine, table, entry, file);
    };
    const added = await mapConcurrently(files, adopt, 4);
    const changes = { ...NO_CHANGES, added };
    if (added.length > 0)
      await retryOnConflict(table, async () =>
        commit(table, { kind: 'APPEND', base: await table.snapshots.latest(), changes }),
      );
    return { originals: files.map(({ file }) => file.path), rowCount: sumOf(added, ({ file }) => file.rowCount) };
  } catch (error) {
    const placed = files.map(({ entry }) => table.paths.dataFile(entry));
    if (!hasCode(error, 'commit_unknown')) await discardFiles(table, placed);
    throw error;
  }
}
