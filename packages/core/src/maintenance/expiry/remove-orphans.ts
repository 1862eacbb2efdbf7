import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { hasCode, LochanError } from '../../base/error/lochan-error.js';
import { clearManifestCache } from '../../metadata/manifest/manifest-store.js';
import type { Storage } from '../../storage/storage.js';
import { lochanFolderOf } from '../../table/locking/lochan-folder.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { openAllBranches } from '../../table/table.js';
import { deleteFiles } from '../../versions/needed-files/delete-files.js';
import { namesInIcebergMetadata } from '../../versions/needed-files/iceberg-files.js';
import {
  addNamesOfSnapshots,
  namesOfLongLivedChangelogs,
  namesOfTagged,
} from '../../versions/needed-files/needed-files.js';
import { fileNameOf } from '../../versions/needed-files/snapshot-files.js';

/** Commits wait while this many files are deleted. */
const FILES_PER_PAUSE = 500;

export interface Orphan {
  readonly path: string;
  readonly size: number;
}

async function filesIn(storage: Storage, directory: string): Promise<string[]> {
  return (await storage.list(directory))
    .filter((entry) => !entry.isDirectory)
    .map(({ name }) => `${directory}/${name}`);
}

async function filesInBuckets(storage: Storage, directory: string): Promise<string[]> {
  const folders = (await storage.list(directory)).filter((entry) => entry.isDirectory);
  const below = ({ name }: { name: string }) => {
    if (/^bucket-(\d+|postpone)$/.test(name)) return filesIn(storage, `${directory}/${name}`);
    return name.includes('=') ? filesInBuckets(storage, `${directory}/${name}`) : Promise.resolve([]);
  };
  return (await mapConcurrently(folders, below, 4)).flat();
}

/** All files of the folders that branches share, and what killed writers left half made in the others. */
async function candidateFiles({ storage, paths }: Table, branches: readonly Table[]): Promise<string[]> {
  const shared = ['manifest', 'index', 'statistics'].map((folder) => filesIn(storage, `${paths.root}/${folder}`));
  const data = [...new Set(branches.map((branch) => branch.paths.dataRoot))].map((root) =>
    filesInBuckets(storage, root),
  );
  const metadataFolders = branches.flatMap(({ branchRoot }) => [
    ...['snapshot', 'changelog', 'schema', 'tag', 'consumer'].map((folder) => `${branchRoot}/${folder}`),
    lochanFolderOf(branchRoot),
  ]);
  const metadata = await mapConcurrently(metadataFolders, (folder) => filesIn(storage, folder));
  const halfMade = metadata.flat().filter((path) => /^\..*\.tmp$/.test(fileNameOf(path)));
  return [...(await Promise.all([...shared, ...data])).flat(), ...halfMade];
}

/** The names of all files in use. Each call to `catchUp` adds those of the snapshots and tags that are new. */
class FilesInUse {
  readonly names = new Set<string>();
  readonly #lastIds = new Map<string, number>();
  readonly #seen = new Set<string>();

  constructor(private readonly table: Table) {}

  async catchUp(): Promise<void> {
    try {
      for (const branch of await openAllBranches(this.table)) await this.#addBranch(branch);
    } catch (cause) {
      if (!hasCode(cause, 'file_not_found', 'snapshot_expired', 'snapshot_not_found')) throw cause;
      throw new LochanError(
        'file_not_found',
        `The clean-up of ${this.table.displayName} stopped, as it could not tell which files are in use: ${cause.message} ` +
          'If Flink or Spark was expiring snapshots, run it again.',
        { cause },
      );
    }
  }

  async #addBranch(branch: Table): Promise<void> {
    // A feature that cannot be read may keep files in ways that are not known here.
    branch.assertReadable();
    const previousId = this.#lastIds.get(branch.branch) ?? -1;
    const ids = (await branch.snapshots.ids()).filter((id) => id > previousId);
    const snapshots = await mapConcurrently(ids, (id) => branch.snapshots.get(id));
    await addNamesOfSnapshots(this.names, branch, snapshots, { previousId });
    this.#lastIds.set(branch.branch, ids.at(-1) ?? previousId);
    for (const snapshot of snapshots) this.#seen.add(snapshot.deltaManifestList);
    for (const { snapshot } of await branch.tags.all()) {
      if (this.#seen.has(snapshot.deltaManifestList)) continue;
      this.#seen.add(snapshot.deltaManifestList);
      for (const name of await namesOfTagged(branch, snapshot)) this.names.add(name);
    }
    if (previousId < 0) for (const name of await namesOfLongLivedChangelogs(branch)) this.names.add(name);
    for (const name of await namesInIcebergMetadata(branch)) this.names.add(name);
  }

  lacks(path: string): boolean {
    // Hadoop keeps the checksum of a local file beside it.
    return !this.names.has(fileNameOf(path).replace(/^\.(.+)\.crc$/, '$1'));
  }
}

/** Deletes the files, made no later than the given time, that no branch or tag uses. A write of theirs then fails. */
export function removeOrphanFiles(opened: Table, olderThanMillis: number, { dryRun = false } = {}): Promise<Orphan[]> {
  return withMaintenanceLock(opened, async (table, lock) => {
    clearManifestCache();
    const candidates = await candidateFiles(table, await openAllBranches(table));
    const inUse = new FilesInUse(table);
    await inUse.catchUp();
    const unused = await mapConcurrently(candidates.filter((path) => inUse.lacks(path)).sort(), async (path) => {
      const status = await table.storage.stat(path);
      return status && status.modifiedMillis <= olderThanMillis ? [{ path, size: status.size }] : [];
    });
    const orphans = unused.flat();
    if (dryRun) return orphans;
    for (let start = 0; start < orphans.length; start += FILES_PER_PAUSE) {
      await lock.withoutCommits(async () => {
        await inUse.catchUp();
        const paths = orphans.slice(start, start + FILES_PER_PAUSE).map(({ path }) => path);
        const stillUnused = paths.filter((path) => inUse.lacks(path));
        await deleteFiles(table, lock, stillUnused);
      });
    }
    return orphans.filter(({ path }) => inUse.lacks(path));
  });
}
