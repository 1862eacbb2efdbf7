import { ALWAYS, type PlannedFile, type ScanPlan } from '@lochan/core/internal';
import { IS_ADDITION, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { mergeSections } from './merge-on-read.js';
import { type FileScan, scanFiles } from './scan-files.js';
import type { SupersededRows } from './superseded-rows.js';

export interface PlanRead extends Pick<FileScan, 'labels'> {
  /** Only for a table without a key. */
  readonly positions?: boolean;
  /** Adds _kind, and keeps the keys that end retracted. */
  readonly withKinds?: boolean;
  readonly superseded?: SupersededRows;
}

/** SQL for a scan plan's merged rows, in the engine's columns. Labels must be the same for all files of a bucket. */
export async function scanPlanSql(plan: ScanPlan, read: PlanRead = {}): Promise<string> {
  const { table, keyPredicate } = plan;
  // A filter on the key already keeps the merge small.
  const resolved = keyPredicate === ALWAYS ? await read.superseded?.resolve(table, plan.sections) : undefined;
  const [plain, sections] = [[...plan.plain, ...(resolved?.masked ?? [])], resolved?.unresolved ?? plan.sections];
  const { labels = {}, positions, withKinds } = read;
  const kind = withKinds ? [table.shape.isKeyed ? '_kind' : 'CAST(0 AS TINYINT) AS _kind'] : [];
  const columns = [valueColumns(table), ...kind, ...Object.keys(labels), ...(positions ? ['_pos'] : [])].join(', ');
  const project = (sql: string, mayRetract: boolean) =>
    `SELECT ${columns} FROM (${sql})${mayRetract && !withKinds ? ` WHERE ${IS_ADDITION}` : ''}`;
  const mayRetract = ({ file }: PlannedFile) => table.shape.isKeyed && file.deleteRowCount !== 0;
  // Only the engine remembers superseded rows, and its instance has the function.
  const scan = { ...read, hasMaskFunction: read.superseded !== undefined };
  const parts: string[] = [];
  for (const retracting of [false, true]) {
    const files = plain.filter((planned) => mayRetract(planned) === retracting);
    if (files.length > 0) parts.push(project(await scanFiles(table, files, scan), retracting));
  }
  if (sections.length > 0)
    parts.push(
      project(await mergeSections(table, sections, { keyPredicate, labels }), sections.flat().some(mayRetract)),
    );
  return parts.length > 0 ? unionAll(parts) : project(await scanFiles(table, [], read), false);
}
