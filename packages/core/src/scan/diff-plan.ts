import { isDeepStrictEqual } from 'node:util';
import { bucketId } from '../metadata/manifest/entries.js';
import { findMatchingField } from '../schema/schema-differences.js';
import type { Table } from '../table/table.js';
import type { TableView } from '../table/table-view.js';
import { type PlannedFile, plannedFiles, planScan, type ScanPlan, type ScanRequest } from './scan-plan.js';

/** The files that hold every row in which two views differ. Rows that are the same in both may be among theirs. */
export interface DiffPlan {
  /** Each view's plan without the files and sections that the other has too. */
  readonly before: ScanPlan;
  readonly after: ScanPlan;
  /** The ids of the files that both still hold. Of these, only keys that another of their files has can differ. */
  readonly sharedFiles: ReadonlySet<string>;
  /** Files that stand alone in both views, with other rows marked as deleted. They are in neither plan. */
  readonly changedDeletions: readonly { readonly before: PlannedFile; readonly after: PlannedFile }[];
  readonly lastSharedFieldId: number;
}

/** The highest field id that means the same column in both branches. */
export async function lastSharedFieldIdOf(a: Table, b: Table): Promise<number> {
  for (let id = Math.min(a.schema.id, b.schema.id); id >= 0; id--) {
    const [ours, theirs] = await Promise.all([a.schemas.get(id), b.schemas.get(id)]);
    if (a.branch === b.branch || isDeepStrictEqual(ours, theirs)) return ours.highestFieldId;
  }
  return -1;
}

const placeOf = (planned: PlannedFile) => `${bucketId(planned)}/${planned.file.fileName}`;

/** Identifies a data file together with its deletion vector. Equal ids mean equal rows. */
export function contentId(planned: PlannedFile): string {
  return `${placeOf(planned)}/${planned.deletions?.index.fileName}/${planned.deletions?.range.offset}`;
}

const unitId = (files: readonly PlannedFile[]) => files.map(contentId).sort().join();

function withoutUnitsOf(plan: ScanPlan, other: ScanPlan): ScanPlan {
  const shared = new Set([...other.plain.map(contentId), ...other.sections.map(unitId)]);
  return {
    ...plan,
    plain: plan.plain.filter((planned) => !shared.has(contentId(planned))),
    sections: plan.sections.filter((section) => !shared.has(unitId(section))),
  };
}

/** A column that only `to` has may hold values in files that both have, so then a shared file proves nothing. */
function readsFilesAlike(from: Table, to: Table, lastSharedFieldId: number): boolean {
  return to.schema.fields.every(
    (field) => field.id > lastSharedFieldId || findMatchingField(field, from.schema.fields, lastSharedFieldId),
  );
}

/** Plans a comparison of two views, leaving out the files that are the same in both. */
export async function planDiff(from: TableView, to: TableView, request: ScanRequest = {}): Promise<DiffPlan> {
  const lastSharedFieldId = await lastSharedFieldIdOf(from.table, to.table);
  const [whole, other] = await Promise.all([planScan(from, request), planScan(to, request)]);
  if (!readsFilesAlike(from.table, to.table, lastSharedFieldId))
    return { before: whole, after: other, sharedFiles: new Set(), changedDeletions: [], lastSharedFieldId };
  const [before, after] = [withoutUnitsOf(whole, other), withoutUnitsOf(other, whole)];
  const lone = new Map(before.plain.map((planned) => [placeOf(planned), planned]));
  const changedDeletions = after.plain.flatMap((planned) => {
    const earlier = lone.get(placeOf(planned));
    return earlier ? [{ before: earlier, after: planned }] : [];
  });
  const setAside = new Set(changedDeletions.flatMap((pair) => [pair.before, pair.after]));
  const rest = (plan: ScanPlan) => ({ ...plan, plain: plan.plain.filter((planned) => !setAside.has(planned)) });
  const earlierIds = new Set(plannedFiles(before).map(contentId));
  const sharedFiles = new Set(
    plannedFiles(after)
      .map(contentId)
      .filter((id) => earlierIds.has(id)),
  );
  return { before: rest(before), after: rest(after), sharedFiles, changedDeletions, lastSharedFieldId };
}
