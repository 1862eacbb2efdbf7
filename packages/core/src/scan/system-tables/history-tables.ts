import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { SchemaStore } from '../../schema/schema-store.js';
import { BIGINT, STRING, TIMESTAMP_MILLIS } from '../../schema/types/data-type.js';
import { ConsumerStore } from '../../table/consumer/consumer-store.js';
import { listBranchNames, type Table } from '../../table/table.js';
import { branchRootOf } from '../../table/table-paths.js';
import { durationText } from './java-forms.js';
import { localTime, REQUIRED_BIGINT, REQUIRED_STRING, REQUIRED_TIME, systemTable } from './system-table.js';

function foreignText({ json }: Snapshot, key: string): string | undefined {
  const value = json?.[key];
  return typeof value === 'string' ? value : undefined;
}

export const SNAPSHOTS = systemTable((table) => table.snapshots.all(), {
  snapshot_id: [REQUIRED_BIGINT, (snapshot) => snapshot.id],
  schema_id: [REQUIRED_BIGINT, (snapshot) => snapshot.schemaId],
  commit_user: [REQUIRED_STRING, (snapshot) => snapshot.commitUser],
  commit_identifier: [REQUIRED_BIGINT, (snapshot) => snapshot.commitIdentifier],
  commit_kind: [REQUIRED_STRING, (snapshot) => snapshot.commitKind],
  commit_time: [REQUIRED_TIME, (snapshot) => localTime(snapshot.timeMillis)],
  base_manifest_list: [REQUIRED_STRING, (snapshot) => snapshot.baseManifestList],
  delta_manifest_list: [REQUIRED_STRING, (snapshot) => snapshot.deltaManifestList],
  changelog_manifest_list: [STRING, (snapshot) => snapshot.changelogManifestList],
  total_record_count: [BIGINT, (snapshot) => snapshot.totalRecordCount],
  delta_record_count: [BIGINT, (snapshot) => snapshot.deltaRecordCount],
  changelog_record_count: [BIGINT, (snapshot) => snapshot.changelogRecordCount],
  watermark: [BIGINT, (snapshot) => snapshot.watermark],
  next_row_id: [BIGINT, (snapshot) => snapshot.nextRowId],
  operation: [STRING, (snapshot) => foreignText(snapshot, 'operation')],
  writer_version: [STRING, (snapshot) => foreignText(snapshot, 'writerVersion')],
});

export const TAGS = systemTable((table) => table.tags.all(), {
  tag_name: [REQUIRED_STRING, (tag) => tag.name],
  snapshot_id: [REQUIRED_BIGINT, (tag) => tag.snapshot.id],
  schema_id: [REQUIRED_BIGINT, (tag) => tag.snapshot.schemaId],
  commit_time: [REQUIRED_TIME, (tag) => localTime(tag.snapshot.timeMillis)],
  record_count: [BIGINT, (tag) => tag.snapshot.totalRecordCount],
  create_time: [TIMESTAMP_MILLIS, (tag) => localTime(tag.createdMillis)],
  time_retained: [STRING, ({ retainedMillis }) => (retainedMillis === undefined ? null : durationText(retainedMillis))],
});

/** A branch is as old as its copy of the first schema: object stores keep no time for a folder. */
async function branchesOf({ location, storage }: Table) {
  const branches = await mapConcurrently(await listBranchNames(location), async (name) => {
    const schemas = new SchemaStore(storage, branchRootOf(location.root, name));
    const status = await storage.stat(schemas.path((await schemas.ids())[0] ?? 0));
    return status ? [{ name, createdMillis: status.modifiedMillis }] : [];
  });
  return branches.flat();
}

export const BRANCHES = systemTable(branchesOf, {
  branch_name: [REQUIRED_STRING, (branch) => branch.name],
  create_time: [REQUIRED_TIME, (branch) => localTime(branch.createdMillis)],
});

export const CONSUMERS = systemTable((table) => new ConsumerStore(table.storage, table.branchRoot).all(), {
  consumer_id: [REQUIRED_STRING, (consumer) => consumer.id],
  next_snapshot_id: [REQUIRED_BIGINT, (consumer) => consumer.nextSnapshot],
});
