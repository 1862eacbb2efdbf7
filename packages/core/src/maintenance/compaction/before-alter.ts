import { LochanError, messageOf } from '../../base/error/lochan-error.js';
import type { Engine } from '../../engine.js';
import { bucketId, type FileEntry } from '../../metadata/manifest/entries.js';
import { liveFiles } from '../../scan/live-files.js';
import { changedMergeRule, hasZonedCast, retypedFields } from '../../schema/reread-changes.js';
import { typeText } from '../../schema/types/type-text.js';
import type { StoredRowsGuard } from '../../table/alter-table.js';
import type { Table } from '../../table/table.js';
import { latestViewOf, type TableView } from '../../table/table-view.js';
import { misreadFiles } from '../../versions/branch/misread-files.js';
import { compactTable } from './compact-table.js';

async function refuseLostValues(engine: Engine, view: TableView, next: Table): Promise<void> {
  for (const [old, { name, type }] of retypedFields(view.table.schema, next.schema)) {
    const loss = await engine.findLostValue(view, old, type);
    if (loss === undefined) continue;
    throw new LochanError(
      'invalid_value',
      `Cannot change "${name}" of ${next.displayName} to ${typeText(type)}. ${loss} ` +
        'Choose another type, UPDATE such values first, or add a column and fill it with UPDATE.',
    );
  }
}

/**
 * Makes the view's rows read the same under the schema of `next`, by compacting the buckets where they would not.
 * Refuses, before it writes anything, a type that cannot hold a row's value. Gives a notice if it compacted.
 */
async function prepareRows(
  engine: Engine,
  view: TableView,
  next: Table,
  checked: Set<string>,
): Promise<string | undefined> {
  const { table } = view;
  table.assertReadable();
  const misread = await misreadFiles(engine, view, next, checked);
  if (misread.length === 0) return undefined;
  await refuseLostValues(engine, view, next);
  const rewritesAll = retypedFields(table.schema, next.schema).length > 0;
  await compactTable(engine, table, {
    full: true,
    rewritesAll,
    keepsNoRetractions: true,
    buckets: new Set(misread.map(bucketId)),
  });
  const change = changedMergeRule(table.schema, next.schema) ?? 'type';
  return `${table.displayName} was compacted first, so that the change of ${change} alters no stored row.`;
}

/** Compacts under the new schema, where only that can keep a read the same. The change stands even if this fails. */
async function finishChange(engine: Engine, before: Table, altered: Table): Promise<string | undefined> {
  const rewritesAll = hasZonedCast(before.schema, altered.schema);
  const raisesTopLevel = altered.shape.isKeyed && altered.shape.topLevel > before.shape.topLevel;
  const isAtOldTop = ({ file }: FileEntry) => file.level >= before.shape.topLevel;
  if (!rewritesAll && !(raisesTopLevel && (await liveFiles(await latestViewOf(altered))).some(isAtOldTop)))
    return undefined;
  const how = rewritesAll
    ? "rewritten in this session's time zone, so that its values do not depend on each reader's"
    : 'compacted into its new top level, which is what $ro reads';
  try {
    const outcome = await compactTable(engine, altered, { full: true, rewritesAll });
    return outcome && `${altered.displayName} was ${how}.`;
  } catch (error) {
    return `${altered.displayName} is altered, but could not be ${how}: ${messageOf(error)}`;
  }
}

/** The guard for one ALTER TABLE. It remembers the files that it has checked, so that commits are held up only briefly. */
export function storedRowsGuard(engine: Engine): StoredRowsGuard {
  let checked = new Set<string>();
  return {
    prepare(view, next) {
      checked = new Set();
      return prepareRows(engine, view, next, checked);
    },
    finish: (before, altered) => finishChange(engine, before, altered),
    isPrepared: async (view, next) => (await misreadFiles(engine, view, next, checked)).length === 0,
  };
}
