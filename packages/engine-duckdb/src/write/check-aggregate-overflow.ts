import {
  arrangeFiles,
  bucketId,
  type Field,
  type FileEntry,
  groupBy,
  hasCode,
  INTEGER_BITS,
  isInteger,
  LochanError,
  liveFiles,
  mergeRulesOf,
  type PlannedFile,
  planFiles,
  scopeOfPartitions,
  type TableView,
  typeText,
  valueStatsOf,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { columnOf } from '../merge-engines/row-columns.js';
import { scanPlanSql } from '../read/scan-plan-sql.js';

/** Whether statistics alone show that no key's sum can leave the column's range: a file has one row for each key. */
function sumFits(field: Field, files: readonly PlannedFile[]): boolean {
  let bound = 0n;
  for (const { file, schema } of files) {
    const stored = schema.fields.find(({ id }) => id === field.id);
    const stats = stored && valueStatsOf(file, schema, stored);
    if (!stored || stats?.nullCount === file.rowCount) continue;
    if (!stats || stats.min === null || stats.max === null || typeText(stored.type) !== typeText(field.type))
      return false;
    const [min, max] = [BigInt(stats.min as number | bigint), BigInt(stats.max as number | bigint)];
    bound += max > -min ? max : -min;
  }
  return (
    bound <
    (field.type.kind === 'DECIMAL'
      ? 10n ** BigInt(field.type.precision)
      : 2n ** BigInt((INTEGER_BITS[field.type.kind] ?? 1) - 1))
  );
}

/** Refuses new files with which a sum or a product would overflow. Once committed, they would fail every read. */
export async function checkAggregateOverflow(
  workspace: Workspace,
  view: TableView,
  added: readonly FileEntry[],
): Promise<void> {
  const { table } = view;
  const { aggregates } = mergeRulesOf(table.schema, table.options);
  const nameOf = (field: Field) => aggregates.get(field.id)?.name;
  const exact = table.schema.fields.filter(
    (field) =>
      (nameOf(field) === 'sum' || nameOf(field) === 'product') &&
      (isInteger(field.type) || field.type.kind === 'DECIMAL'),
  );
  if (exact.length === 0) return;
  const touched = new Set(added.map(bucketId));
  const files = (
    await liveFiles(
      view,
      scopeOfPartitions(
        table,
        added.map(({ partition }) => partition),
      ),
    )
  ).filter((entry) => touched.has(bucketId(entry)));
  const isSafe = (bucket: PlannedFile[]) => exact.every((field) => nameOf(field) === 'sum' && sumFits(field, bucket));
  const doubtful = [...groupBy(await planFiles(table, files, view), bucketId).values()].filter(
    (bucket) => !isSafe(bucket),
  );
  const plan = { ...arrangeFiles(table, doubtful.flat()), plain: [] };
  if (plan.sections.length === 0) return;
  try {
    await workspace.rows(
      `SELECT ${exact.map((field) => `max(${columnOf(table, field)})`).join(', ')} FROM (${await scanPlanSql(plan)})`,
    );
  } catch (cause) {
    if (!hasCode(cause, 'value_out_of_range', 'invalid_value')) throw cause;
    const columns = exact.map(({ name }) => `"${name}"`).join(' or ');
    throw new LochanError(
      'value_out_of_range',
      `Folding these rows into ${table.displayName} would overflow ${columns}: ${cause.message} Widen the column first.`,
      { cause },
    );
  }
}
