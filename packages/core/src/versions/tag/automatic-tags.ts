// Tags that writers make by themselves, under Java's names, so that Flink, Spark and Lochan carry on from each other.
// With daily periods, the first commit of July 2 gets the tag 2024-07-01: it holds all that came on that day.
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import type { Tag } from '../../metadata/snapshot/tag-store.js';
import { checkNewName } from '../../schema/names.js';
import { PROCESS_CLOCK } from '../../schema/types/wall-clock.js';
import type { MaintenanceLock } from '../../table/locking/table-lock.js';
import { withMaintenanceLock } from '../../table/maintenance-lock.js';
import type { Table } from '../../table/table.js';
import { publishTag } from './create-tag.js';
import { deleteFilesOfTag, deleteTag } from './delete-tags.js';
import { noteNewTag } from './expiry-schedule.js';
import { markTagCreated } from './success-file.js';
import { tagPeriodsOf } from './tag-periods.js';

const BATCH_PREFIX = 'batch-write-';
const BATCH_NAME = new RegExp(`^${BATCH_PREFIX}\\d{4}-\\d\\d-\\d\\d$`);
/** The end of the year 9999. Flink's watermark lies beyond it once the input has ended. */
const LAST_NAMEABLE_MILLIS = 253_402_300_799_999n;

function commitTimeOf({ options }: Table, { timeMillis }: Snapshot): number {
  return (options.get('sink.process-time-zone') ?? PROCESS_CLOCK)(timeMillis);
}

/** The wall-clock time by which the snapshot is tagged, if it has one. */
function timeOf(table: Table, snapshot: Snapshot): number | undefined {
  if (table.options.get('tag.automatic-creation') === 'process-time') return commitTimeOf(table, snapshot);
  const { watermark } = snapshot;
  if (watermark === undefined || watermark < 0n || watermark > LAST_NAMEABLE_MILLIS) return undefined;
  return table.options.get('sink.watermark-time-zone')(Number(watermark));
}

/** The tag that follows the latest automatic one, if a snapshot is due for it. When none is, this reads a few files. */
async function nextPeriodTag(table: Table): Promise<Tag | undefined> {
  const { options, snapshots, tags } = table;
  const { lengthMillis, nameOf, startOf } = tagPeriodsOf(options);
  const lastStart = (await tags.names()).map(startOf).reduce(greater, undefined);
  const lastId = lastStart === undefined ? 0 : (await tags.find(nameOf(lastStart)))?.snapshot.id;
  const dueFrom = (lastStart ?? Number.NEGATIVE_INFINITY) + 2 * lengthMillis + options.get('tag.creation-delay');
  const isDue = (snapshot: Snapshot) =>
    lastId !== undefined && snapshot.id > lastId && (timeOf(table, snapshot) ?? Number.NaN) >= dueFrom;
  const latest = await snapshots.latest();
  if (!latest || !isDue(latest)) return undefined;
  const before = await snapshots.lastWhere((snapshot) => !isDue(snapshot));
  const snapshot = await (before ? snapshots.find(before.id + 1) : snapshots.earliest());
  const time = snapshot && timeOf(table, snapshot);
  if (!snapshot || time === undefined) return undefined;
  const start =
    lastStart !== undefined && options.get('tag.automatic-completion')
      ? lastStart + lengthMillis
      : (Math.floor(time / lengthMillis) - 1) * lengthMillis;
  return { name: nameOf(start), snapshot, retainedMillis: options.get('tag.default-time-retained') };
}

function greater(a: number | undefined, b: number | undefined): number | undefined {
  return a === undefined || (b !== undefined && b > a) ? b : a;
}

/** Deletes the oldest automatic tags beyond `tag.num-retained-max`. */
async function deleteSurplus(table: Table, lock: MaintenanceLock, isAutomatic: (name: string) => boolean) {
  const most = table.options.get('tag.num-retained-max');
  if (most === undefined) return;
  const automatic = (await table.tags.all()).filter(({ name }) => isAutomatic(name));
  for (const tag of automatic.sort((a, b) => a.snapshot.id - b.snapshot.id).slice(0, -most))
    await deleteTag(table, lock, tag);
}

/** Makes the tags of the periods that have ended, under `tag.automatic-creation = process-time` or `watermark`. */
export async function createPeriodTags(opened: Table): Promise<void> {
  const mode = opened.options.get('tag.automatic-creation');
  if ((mode !== 'process-time' && mode !== 'watermark') || !(await nextPeriodTag(opened))) return;
  await withMaintenanceLock(opened, async (table, lock) => {
    for (let tag = await nextPeriodTag(table); tag; tag = await nextPeriodTag(table))
      if (!(await publishTag(table, tag))) break;
    const { startOf } = tagPeriodsOf(table.options);
    await deleteSurplus(table, lock, (name) => startOf(name) !== undefined);
  });
}

/** Under `tag.automatic-creation = batch`, puts the day's tag, or the one that the table names, on the latest snapshot. */
export async function createBatchTag(opened: Table): Promise<void> {
  if (opened.options.get('tag.automatic-creation') !== 'batch') return;
  await withMaintenanceLock(opened, async (table, lock) => {
    const { options, tags } = table;
    const snapshot = await table.snapshots.latest();
    if (!snapshot) return;
    const day = new Date(commitTimeOf(table, snapshot)).toISOString().slice(0, 10);
    const name = options.get('tag.batch.customized-name') ?? BATCH_PREFIX + day;
    checkNewName('tag', name);
    const replaced = await tags.find(name);
    await table.withLock(() =>
      tags.replace({ name, snapshot, retainedMillis: options.get('tag.default-time-retained') }),
    );
    noteNewTag(table);
    await markTagCreated(table, name);
    if (replaced) await deleteFilesOfTag(table, lock, replaced);
    await deleteSurplus(table, lock, (other) => other === name || BATCH_NAME.test(other));
  });
}
