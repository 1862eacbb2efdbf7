import { LochanError } from '../base/error/lochan-error.js';
import { type DataType, type Field, isFineTimestamp, isScalar } from '../schema/types/data-type.js';
import { holdsEveryValue, isWidening } from '../schema/types/type-change.js';
import { typeText } from '../schema/types/type-text.js';
import type { Table } from '../table/table.js';
import type { TableView } from '../table/table-view.js';
import { liveFiles } from './live-files.js';
import { ALWAYS, restrictPredicate } from './predicate.js';
import { planScan, type ScanPlan, type ScanRequest } from './scan-plan.js';

const nullableText = (type: DataType) => typeText(type).replaceAll(' NOT NULL', '');

function columnsText({ schema }: Table): string {
  return schema.fields.map(({ name, type }) => `${name} ${nullableText(type)}`).join(', ');
}

/** Whether a fallback branch's column can be read as the table's own: it has the same name, and that type or a narrower one. */
function fits(other: Field | undefined, { name, type }: Field): boolean {
  if (other?.name !== name) return false;
  if (!isScalar(other.type) || !isScalar(type)) return nullableText(other.type) === nullableText(type);
  return (
    isWidening(other.type, type) &&
    holdsEveryValue(other.type, type) &&
    isFineTimestamp(other.type) === isFineTimestamp(type)
  );
}

/** Why the table cannot be read with this fallback branch, if it cannot. */
export function fallbackMismatch(table: Table, fallback: Table): string | undefined {
  const [own, others] = [table.schema.fields, fallback.schema.fields];
  if (own.length === others.length && own.every((field, i) => fits(others[i], field))) return undefined;
  return (
    `${table.displayName} has the columns (${columnsText(table)}), but its fallback branch "${fallback.branch}" has ` +
    `(${columnsText(fallback)}). Make them alike, or reset scan.fallback-branch.`
  );
}

/** One plan for the view, and one for the partitions that its fallback branch supplies, whose types may be narrower. */
export async function planWithFallback(view: TableView, request: ScanRequest = {}): Promise<ScanPlan[]> {
  const { table, fallback } = view;
  const own = await planScan(view, request);
  if (!fallback?.snapshot) return [own];
  const mismatch = fallbackMismatch(table, fallback.table);
  if (mismatch) throw new LochanError('invalid_definition', mismatch);
  // Whether the branch has a partition must not depend on the filter on values.
  const present = new Set((await liveFiles(view, request)).map((entry) => entry.partition));
  const isAlike = (id: number) =>
    table.schema.fields.some((field, i) => {
      const theirs = fallback.table.schema.fields[i];
      return field.id === id && theirs?.id === id && nullableText(theirs.type) === nullableText(field.type);
    });
  const other = await planScan(fallback, {
    levels: request.levels,
    predicate: restrictPredicate(request.predicate ?? ALWAYS, isAlike),
    partitions: (partition) => !present.has(partition) && (request.partitions?.(partition) ?? true),
  });
  return [own, other];
}
