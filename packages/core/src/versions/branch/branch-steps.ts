import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { encodeSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import { SnapshotStore } from '../../metadata/snapshot/snapshot-store.js';
import { encodeJson } from '../../storage/json-file.js';
import { type Consumer, ConsumerStore } from '../../table/consumer/consumer-store.js';
import { deleteStep, type JournalStep, writeStep } from '../../table/locking/journal.js';
import type { Table } from '../../table/table.js';
import { encodeLineage, type Lineage, lineagePath } from '../history/lineage.js';
import { changelogsOf } from '../needed-files/long-lived-changelogs.js';

/** Journal steps that copy files of a branch, byte for byte, to the same places under another root. */
export function copySteps(from: Table, paths: readonly string[], toRoot: string): Promise<JournalStep[]> {
  return mapConcurrently(paths, async (path) =>
    writeStep(toRoot + path.slice(from.branchRoot.length), await from.storage.read(path)),
  );
}

/** A journal step that writes a snapshot hint file or, without an id, deletes it. */
export function hintStep(branchRoot: string, hint: 'EARLIEST' | 'LATEST', id: number | undefined): JournalStep {
  const path = `${branchRoot}/snapshot/${hint}`;
  return id === undefined ? deleteStep(path) : writeStep(path, Buffer.from(String(id)));
}

/** A journal step that writes a branch's lineage file. */
export function lineageStep(branchRoot: string, lineage: Lineage): JournalStep {
  return writeStep(lineagePath(branchRoot), encodeLineage(lineage));
}

export interface BranchContent {
  readonly snapshots: readonly Snapshot[];
  readonly tags: readonly string[];
  readonly schemaIds: readonly number[];
  readonly lineage: Lineage;
}

/** Journal steps that make a branch from parts of another. Schemas come last, since they make the branch exist. */
export async function newBranchSteps(from: Table, root: string, content: BranchContent): Promise<JournalStep[]> {
  const { snapshots, tags, schemaIds, lineage } = content;
  const store = new SnapshotStore(from.storage, root);
  return [
    { kind: 'delete-folder', path: root },
    lineageStep(root, lineage),
    ...snapshots.map((snapshot) => writeStep(store.path(snapshot.id), encodeSnapshot(snapshot))),
    hintStep(root, 'EARLIEST', snapshots[0]?.id),
    hintStep(root, 'LATEST', snapshots.at(-1)?.id),
    ...(await copySteps(
      from,
      [...tags.map((name) => from.tags.path(name)), ...schemaIds.map((id) => from.schemas.path(id))],
      root,
    )),
  ];
}

export interface Rewind {
  readonly steps: readonly JournalStep[];
  /** The consumers that were moved back, as they are afterwards. */
  readonly consumers: readonly Consumer[];
}

/** Journal steps that move consumers back and drop changelogs past `lastKeptId`, since later ids will be reused. */
export async function rewindStreams(table: Table, lastKeptId: number): Promise<Rewind> {
  const store = new ConsumerStore(table.storage, table.branchRoot);
  const nextSnapshot = lastKeptId + 1;
  const consumers = (await store.all())
    .filter((one) => one.nextSnapshot > nextSnapshot)
    .map(({ id }) => ({ id, nextSnapshot }));
  const kept = changelogsOf(table);
  const changelogs = (await kept.ids()).filter((id) => id > lastKeptId).map((id) => `changelog-${id}`);
  const stale = changelogs.length > 0 ? ['LATEST', ...changelogs.reverse()] : [];
  return {
    consumers,
    steps: [
      ...consumers.map(({ id }) => writeStep(store.path(id), encodeJson({ nextSnapshot, rewound: true }))),
      ...stale.map((name) => deleteStep(`${kept.directory}/${name}`)),
    ],
  };
}
