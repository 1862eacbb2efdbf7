import { LochanError } from '../../base/error/lochan-error.js';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import type { Tag } from '../../metadata/snapshot/tag-store.js';
import { checkNewName } from '../../schema/names.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { snapshotOrTagged } from '../history/kept-snapshot.js';
import { noteNewTag } from './expiry-schedule.js';
import { markTagCreated } from './success-file.js';

/** Without an id or a time, the latest snapshot is tagged. */
export interface TagRequest {
  readonly snapshotId?: number;
  /** Tags the first snapshot committed at this time or later. */
  readonly fromMillis?: number;
  readonly retainedMillis?: number;
}

async function firstSince(table: Table, millis: number): Promise<Snapshot | undefined> {
  const before = await table.snapshots.lastWhere(({ timeMillis }) => timeMillis < millis);
  if (before) return table.snapshots.find(before.id + 1);
  const tagged = (await table.tags.all()).map((tag) => tag.snapshot).filter(({ timeMillis }) => timeMillis >= millis);
  const earliest = await table.snapshots.earliest();
  return [...(earliest ? [earliest] : []), ...tagged].sort((a, b) => a.id - b.id)[0];
}

async function snapshotToTag(table: Table, { snapshotId, fromMillis }: TagRequest): Promise<Snapshot> {
  if (snapshotId !== undefined) return snapshotOrTagged(table, snapshotId);
  const snapshot = await (fromMillis === undefined ? table.snapshots.latest() : firstSince(table, fromMillis));
  if (snapshot) return snapshot;
  const remedy =
    fromMillis === undefined ? 'to tag. Write to it first' : 'from that time or later. Give an earlier time';
  throw new LochanError('snapshot_not_found', `${table.displayName} has no snapshot ${remedy}.`);
}

export function tagExistsError(table: Table, name: string): LochanError {
  return new LochanError(
    'object_exists',
    `${table.displayName} already has a tag "${name}". Delete it, or choose another name.`,
  );
}

/** Writes a tag, unless its name is taken. The caller holds the maintenance lock. */
export async function publishTag(table: Table, tag: Tag): Promise<boolean> {
  const isNew = await table.withLock(() => table.tags.create(tag));
  noteNewTag(table);
  if (isNew) await markTagCreated(table, tag.name);
  return isNew;
}

export async function createTag(opened: Table, name: string, request: TagRequest = {}): Promise<Snapshot> {
  checkNewName('tag', name);
  return withMaintenanceLock(opened, async (table) => {
    const snapshot = await snapshotToTag(table, request);
    const retainedMillis = request.retainedMillis ?? table.options.get('tag.default-time-retained');
    if (await publishTag(table, { name, snapshot, retainedMillis })) return snapshot;
    throw tagExistsError(table, name);
  });
}
