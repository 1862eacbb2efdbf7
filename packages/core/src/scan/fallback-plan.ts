import { LochanError } from '../base/error/lochan-error.js';
import { typeText } from '../schema/types/type-text.js';
import type { Table } from '../table/table.js';
import type { TableView } from '../table/table-view.js';
import { liveFiles } from './live-files.js';
import { ALWAYS, restrictPredicate } from './predicate.js';
import { planScan, type ScanPlan, type ScanRequest } from './scan-plan.js';

function columnsText({ schema }: Table): string {
  return schema.fields.map(({ name, type }) => `${name} ${typeText(type).replaceAll(' NOT NULL', '')}`).join(', ');
}

/** One plan for the view, and one for the partitions that its fallback branch supplies. Their columns are alike. */
export async function planWithFallback(view: TableView, request: ScanRequest = {}): Promise<ScanPlan[]> {
  const { table, fallback } = view;
  const own = await planScan(view, request);
  if (!fallback?.snapshot) return [own];
  if (columnsText(table) !== columnsText(fallback.table)) {
    throw new LochanError(
      'invalid_definition',
      `${table.displayName} has the columns (${columnsText(table)}), but its fallback branch "${fallback.table.branch}" has ` +
        `(${columnsText(fallback.table)}). Make them alike, or reset scan.fallback-branch.`,
    );
  }
  // Whether the branch has a partition must not depend on the filter on values.
  const present = new Set((await liveFiles(view, request)).map((entry) => entry.partition));
  const hasSameId = (id: number) =>
    table.schema.fields.some((field, i) => field.id === id && fallback.table.schema.fields[i]?.id === id);
  const other = await planScan(fallback, {
    levels: request.levels,
    predicate: restrictPredicate(request.predicate ?? ALWAYS, hasSameId),
    partitions: (partition) => !present.has(partition) && (request.partitions?.(partition) ?? true),
  });
  return [own, other];
}
