import { LochanError, required } from '../../base/error/lochan-error.js';
import type { Engine } from '../../engine.js';
import { encodeSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import { schemaDifferences } from '../../schema/schema-differences.js';
import { encodeSchema } from '../../schema/schema-store.js';
import type { Consumer } from '../../table/consumer/consumer-store.js';
import { deleteStep, writeStep } from '../../table/locking/journal.js';
import { withExclusiveLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';
import { snapshotAt, snapshotIdOf, type TableVersion } from '../../table/table-version.js';
import { readBranchHistory } from '../history/branch-history.js';
import { restoredSnapshot, snapshotOrTagged } from '../history/kept-snapshot.js';
import { forkLineage } from '../history/lineage.js';
import { markTagDeleted } from '../tag/success-file.js';
import { hintStep, lineageStep, rewindStreams } from './branch-steps.js';
import { schemaForRollback } from './restore-schema.js';

export interface RollbackOutcome {
  readonly previousId: number;
  readonly snapshot: Snapshot;
  readonly droppedTags: readonly string[];
  readonly rewoundConsumers: readonly Consumer[];
  /** The types and merge options that went back too, as `schemaDifferences` lists them. */
  readonly restored: readonly string[];
}

async function targetOf(table: Table, version: TableVersion): Promise<Snapshot> {
  if (version.kind === 'snapshot') return snapshotOrTagged(table, version.id);
  if (version.kind !== 'version' || !/^\d+$/.test(version.text)) return required(await snapshotAt(table, version));
  const tagged = (await table.tags.find(version.text))?.snapshot;
  if (!tagged) return snapshotOrTagged(table, snapshotIdOf(table, version.text));
  const id = Number(version.text);
  if (tagged.id === id || !(await table.snapshots.exists(id))) return tagged;
  throw new LochanError(
    'ambiguous_name',
    `${id} is both a tag and a snapshot of ${table.displayName}. Write tag => '${id}' or snapshot => ${id}.`,
  );
}

/**
 * Makes an earlier snapshot the latest of the table's branch. No data file is deleted. The schema stays, except for
 * types and merge options under which the snapshot would read differently.
 */
export function rollBack(engine: Engine, opened: Table, version: TableVersion): Promise<RollbackOutcome> {
  return withExclusiveLock(opened, async (table, lock) => {
    const { branchRoot, snapshots: store } = table;
    const snapshot = await targetOf(table, version);
    const { snapshots, tags, lineage, headId } = await readBranchHistory(table);
    const droppedTags = tags.filter((tag) => tag.snapshot.id > snapshot.id).map(({ name }) => name);
    const streams = await rewindStreams(table, snapshot.id);
    const schema = snapshot.id === headId ? undefined : await schemaForRollback(engine, table, snapshot);
    const restored = schema ? schemaDifferences(table.schema, schema) : [];
    const outcome = { previousId: headId, snapshot, droppedTags, rewoundConsumers: streams.consumers, restored };
    if (snapshot.id === headId && droppedTags.length + streams.steps.length === 0) return outcome;
    const revival = [
      writeStep(store.path(snapshot.id), encodeSnapshot(await restoredSnapshot(table, snapshot))),
      hintStep(branchRoot, 'EARLIEST', snapshot.id),
    ];
    await lock.apply({
      rewritten: { path: branchRoot, snapshots: [snapshot, ...snapshots].map((one) => one.deltaManifestList) },
      steps: [
        hintStep(branchRoot, 'LATEST', undefined),
        ...(snapshots.some(({ id }) => id === snapshot.id) ? [] : revival),
        ...droppedTags.map((name) => deleteStep(table.tags.path(name))),
        ...streams.steps,
        ...snapshots
          .filter(({ id }) => id > snapshot.id)
          .map(({ id }) => deleteStep(store.path(id)))
          .reverse(),
        ...(schema ? [writeStep(table.schemas.path(schema.id), encodeSchema(schema))] : []),
        lineageStep(branchRoot, forkLineage(lineage, snapshot.id)),
        hintStep(branchRoot, 'LATEST', snapshot.id),
      ],
    });
    for (const name of droppedTags) await markTagDeleted(table, name);
    if (schema && table.branch === MAIN_BRANCH) await table.location.catalog.schemaChanged?.(table.name, schema);
    return outcome;
  });
}
