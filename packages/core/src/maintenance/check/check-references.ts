import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import type { FileEntry } from '../../metadata/manifest/entries.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { changelogOf, deltaOf } from '../../scan/change-files.js';
import { liveFiles } from '../../scan/live-files.js';
import { readStatistics } from '../../table/statistics.js';
import type { Table } from '../../table/table.js';
import { problemsOf } from './finding.js';

/** Checks that the files which snapshots name are there, whole. It looks at each file once. */
export class ReferenceCheck {
  readonly #verdicts = new Map<string, Promise<readonly string[]>>();

  constructor(private readonly table: Table) {}

  /** All that a read of the snapshot needs. */
  ofState(snapshot: Snapshot): Promise<readonly string[]> {
    return this.#ofSnapshot(snapshot, () => liveFiles({ table: this.table, snapshot }));
  }

  /** What the snapshot needs beyond the data files of the one before it. */
  ofCommit(snapshot: Snapshot): Promise<readonly string[]> {
    return this.#ofSnapshot(snapshot, async () => (await deltaOf(this.table, snapshot)).added);
  }

  ofChangelog(snapshot: Snapshot): Promise<readonly string[]> {
    return problemsOf(async () => this.#ofFiles(await changelogOf(this.table, snapshot)));
  }

  ofStatistics(snapshot: Snapshot): Promise<readonly string[]> {
    return this.#once(`statistics/${snapshot.statistics}`, () => readStatistics(this.table, snapshot));
  }

  #ofSnapshot(snapshot: Snapshot, files: () => Promise<readonly FileEntry[]>): Promise<readonly string[]> {
    const { manifests, paths } = this.table;
    return problemsOf(async () => {
      const ofManifests = await mapConcurrently(await manifests.dataManifestsOf(snapshot), (meta) =>
        this.#once(meta.fileName, () => manifests.readEntries(meta)),
      );
      const ofIndexes = await mapConcurrently(await manifests.indexesOf(snapshot), (index) =>
        this.#ofSize(paths.indexFile(index), index.fileSize),
      );
      const ofData = await problemsOf(async () => this.#ofFiles(await files()));
      return [
        ...new Set([
          ...(await this.#ofSchema(snapshot.schemaId)),
          ...ofManifests.flat(),
          ...ofIndexes.flat(),
          ...ofData,
        ]),
      ];
    });
  }

  async #ofFiles(entries: readonly FileEntry[]): Promise<readonly string[]> {
    const problems = await mapConcurrently(entries, async (entry) => [
      ...(await this.#ofSchema(entry.file.schemaId)),
      ...(await this.#ofSize(this.table.paths.dataFile(entry), entry.file.fileSize)),
    ]);
    return problems.flat();
  }

  #ofSchema(id: number): Promise<readonly string[]> {
    return this.#once(`schema/${id}`, () => this.table.schemas.get(id));
  }

  #ofSize(path: string, size: number): Promise<readonly string[]> {
    return this.#verdict(path, async () => {
      const status = await this.table.storage.stat(path);
      if (!status) return [`${path} does not exist.`];
      return status.size === size ? [] : [`${path} is damaged: it has ${status.size} bytes, not ${size}.`];
    });
  }

  #once(key: string, read: () => Promise<unknown>): Promise<readonly string[]> {
    return this.#verdict(key, () => read().then(() => []));
  }

  #verdict(key: string, look: () => Promise<readonly string[]>): Promise<readonly string[]> {
    const verdict = this.#verdicts.get(key) ?? problemsOf(look);
    this.#verdicts.set(key, verdict);
    return verdict;
  }
}
