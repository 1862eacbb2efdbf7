import { randomUUID } from 'node:crypto';
import { allFinished } from '../base/collection/map-concurrently.js';
import { sumOf } from '../base/collection/sum-of.js';
import type { FileEntry, ManifestEntry, ManifestMeta } from '../metadata/manifest/entries.js';
import { BATCH_IDENTIFIER, type Snapshot } from '../metadata/snapshot/snapshot.js';
import { liveFiles, liveIndexes } from '../scan/live-files.js';
import { type FileChanges, withoutFiles, withoutIndexes } from '../table/file-changes.js';
import type { Table } from '../table/table.js';
import type { CommitRequest } from './commit-request.js';
import { mergeManifests, writeManifests } from './write-manifests.js';

/** A snapshot whose manifests are durable, and which is not yet published. */
export interface SnapshotDraft {
  readonly snapshot: Snapshot;
  readonly changes: FileChanges;
  /** The manifests and lists written for this draft alone. */
  readonly ownFiles: readonly string[];
}

async function resolveReplacement(
  table: Table,
  { changes, replaces }: CommitRequest,
  snapshot: Snapshot | undefined,
): Promise<FileChanges> {
  if (!replaces) return changes;
  const files = await liveFiles({ table, snapshot }, { partitions: replaces });
  const indexes = (await liveIndexes({ table, snapshot })).filter((index) => replaces(index.partition));
  return {
    ...changes,
    removed: [...withoutFiles(changes.removed, files), ...files],
    removedIndexes: [...withoutIndexes(changes.removedIndexes, indexes), ...indexes],
  };
}

function asEntries(kind: ManifestEntry['kind'], files: readonly FileEntry[]): ManifestEntry[] {
  return files.map(({ partition, bucket, totalBuckets, file }) => ({ kind, partition, bucket, totalBuckets, file }));
}

const rowsIn = (files: readonly FileEntry[]) => sumOf(files, ({ file }) => file.rowCount);

/** Writes the manifests of the snapshot that would follow `parent`. */
export async function draftSnapshot(
  table: Table,
  request: CommitRequest,
  parent: Snapshot | undefined,
): Promise<SnapshotDraft> {
  const { manifests } = table;
  const changes = await resolveReplacement(table, request, parent);
  const inherited = await manifests.dataManifestsOf(parent);
  const ownFiles: string[] = [];
  async function writeList(pending: Promise<readonly ManifestMeta[]>) {
    const metas = await pending;
    const list = await manifests.writeList(metas);
    ownFiles.push(list.fileName, ...metas.filter((meta) => !inherited.includes(meta)).map((meta) => meta.fileName));
    return list;
  }
  async function writeIndexes() {
    if (changes.addedIndexes.length + changes.removedIndexes.length === 0) return parent?.indexManifest;
    const { fileName } = await manifests.writeIndexes(await liveIndexes({ table, snapshot: parent, pending: changes }));
    ownFiles.push(fileName);
    return fileName;
  }
  // A list is written beside its manifests, not after them: nothing names it until all are durable.
  const writes: Promise<void>[] = [];
  const collect = (write: Promise<void>) => {
    write.catch(() => undefined);
    writes.push(write);
  };
  const listOf = (entries: readonly ManifestEntry[]) => writeList(writeManifests(table, entries, collect));
  const [base, delta, changelog, indexManifest, schemaIds] = await allFinished([
    writeList(mergeManifests(table, inherited, collect)),
    listOf([...asEntries('delete', changes.removed), ...asEntries('add', changes.added)]),
    changes.changelog.length > 0 ? listOf(asEntries('add', changes.changelog)) : undefined,
    writeIndexes(),
    table.schemas.ids(),
  ]).finally(() => allFinished(writes));
  const schemaId = schemaIds.at(-1) ?? table.schema.id;
  const deltaRecordCount = rowsIn(changes.added) - rowsIn(changes.removed);
  const watermarks = [parent?.watermark, request.watermark].filter((watermark) => watermark !== undefined);
  const snapshot: Snapshot = {
    id: (parent?.id ?? 0) + 1,
    schemaId,
    baseManifestList: base.fileName,
    baseManifestListSize: base.fileSize,
    deltaManifestList: delta.fileName,
    deltaManifestListSize: delta.fileSize,
    changelogManifestList: changelog?.fileName,
    changelogManifestListSize: changelog?.fileSize,
    indexManifest,
    commitUser: request.identity?.user ?? randomUUID(),
    commitIdentifier: request.identity?.identifier ?? BATCH_IDENTIFIER,
    commitKind: request.kind,
    // Time travel searches by time, so it must not go back even if the clock does.
    timeMillis: Math.max(Date.now(), parent?.timeMillis ?? 0),
    totalRecordCount:
      (parent?.totalRecordCount ?? rowsIn(await liveFiles({ table, snapshot: parent }))) + deltaRecordCount,
    deltaRecordCount,
    changelogRecordCount: rowsIn(changes.changelog),
    watermark: watermarks.sort((a, b) => Number(b - a))[0],
    statistics: request.statistics ?? (parent?.schemaId === schemaId ? parent.statistics : undefined),
    properties: request.properties,
    nextRowId: parent?.nextRowId,
  };
  return { snapshot, changes, ownFiles };
}
