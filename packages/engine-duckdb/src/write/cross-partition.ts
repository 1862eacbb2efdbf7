import { bucketId, groupBy, LochanError, plannedFiles, planScan, sumOf } from '@lochan/core/internal';
import {
  columnOf,
  IS_ADDITION,
  isFirstOver,
  keyTerms,
  sameKey,
  unionAll,
  valueColumns,
} from '../merge-engines/row-columns.js';
import { scanPlanSql } from '../read/scan-plan-sql.js';
import type { WriteContext } from './write-context.js';

/** SQL for the bucket of the n-th new key of its partition: they fill the last bucket, then start others. */
function newBucketSql(
  { view, partitions }: WriteContext,
  files: ReturnType<typeof plannedFiles>,
  ordinal: string,
): string {
  const target = view.table.options.get('dynamic-bucket.target-row-num');
  const filled = new Map<number, number>();
  for (const bucket of groupBy(files, bucketId).values()) {
    for (const { partition, bucket: number } of bucket.slice(0, 1)) {
      const reach =
        number * target +
        Math.min(
          target,
          sumOf(bucket, ({ file }) => file.rowCount),
        );
      const part = partitions.numberOf(partition);
      filled.set(part, Math.max(reach, filled.get(part) ?? 0));
    }
  }
  const starts = Array.from(
    { length: [...filled.keys()].reduce((most, part) => Math.max(most, part), 0) + 1 },
    (_, part) => filled.get(part) ?? 0,
  );
  return `CAST((coalesce([${starts.join(', ')}][_part + 1], 0) + ${ordinal} - 1) // ${target} AS INTEGER)`;
}

/**
 * Routes rows, which have _kind, _part and _order, where the key leaves out a partition column. Under deduplicate a key
 * moves to its new partition and leaves a -D row in the old; under the other engines it stays where it first came.
 */
export async function routeAcrossPartitions(context: WriteContext, rows: string): Promise<string> {
  const { view, workspace, partitions } = context;
  const { table } = view;
  const primary = table.shape.primaryKeyFields;
  const same = (left: string, right: string) => sameKey(table, left, right, [], primary);
  const moves = table.options.get('merge-engine') === 'deduplicate';
  const plan = await planScan(view, { levels: 'all' });
  const stored = await scanPlanSql(plan, {
    labels: { _part: ({ partition }) => partitions.numberOf(partition), _bucket: ({ bucket }) => bucket },
  });
  const old = (
    await workspace.createTempTable(
      `SELECT * FROM (${stored}) AS _old SEMI JOIN (${rows}) AS _new ON ${same('_old', '_new')}`,
    )
  ).name;
  const byKey = `PARTITION BY ${keyTerms(table, '', primary).join(', ')} ORDER BY _order ${moves ? 'DESC' : 'ASC'}`;
  const deciding = `SELECT * FROM (${rows}) QUALIFY ${isFirstOver(table, byKey)}`;
  const stays = moves ? `(_old._part = _new._part OR NOT _new.${IS_ADDITION})` : 'true';
  const arriving = `SELECT * FROM (${deciding}) AS _new ANTI JOIN ${old} AS _old ON ${same('_old', '_new')} AND ${stays}`;
  const bucket = newBucketSql(context, plannedFiles(plan), 'row_number() OVER (PARTITION BY _part ORDER BY _order)');
  const homes = unionAll([
    `SELECT ${valueColumns(table)}, _part, _bucket FROM ${old} AS _old SEMI JOIN (${deciding}) AS _new ON ${same('_old', '_new')} AND ${stays}`,
    `SELECT ${valueColumns(table)}, _part, ${bucket} AS _bucket FROM (${arriving})`,
  ]);
  const values = table.schema.fields.map(
    (field) => `${table.shape.partitionFields.includes(field) ? '_home' : '_new'}.${columnOf(table, field)}`,
  );
  const placed = `SELECT ${values.join(', ')}, _new._kind, _home._part, _home._bucket, _new._order
    FROM (${moves ? deciding : rows}) AS _new JOIN (${homes}) AS _home ON ${same('_home', '_new')}`;
  const leaving = `SELECT ${valueColumns(table)}, CAST(3 AS TINYINT), _part, _bucket, -1 FROM ${old} AS _old
    SEMI JOIN (${deciding}) AS _new ON ${same('_old', '_new')} AND NOT ${stays}`;
  // Readers would skip the -D row, and show the key in both partitions.
  if (table.options.get('ignore-delete') && (await workspace.hasRows(leaving))) {
    throw new LochanError(
      'not_supported',
      `A key of ${table.displayName} cannot move to another partition, because ignore-delete would keep its old row. Reset ignore-delete.`,
    );
  }
  return `SELECT * FROM ${(await workspace.createTempTable(unionAll([placed, leaving]))).name}`;
}
