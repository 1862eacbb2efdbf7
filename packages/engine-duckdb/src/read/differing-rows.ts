import {
  bucketId,
  contentId,
  type DiffPlan,
  type PlannedFile,
  planDiff,
  plannedFiles,
  readDeletions,
  type ScanPlan,
  type ScanRequest,
  type Table,
  type TableView,
} from '@lochan/core/internal';
import { mergeStoredRows } from '../merge-engines/merge-rows.js';
import { columnOf, IS_ADDITION, sameKey, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { numberByKey, versionLabels } from './merge-on-read.js';
import { scanFiles } from './scan-files.js';
import { scanPlanSql } from './scan-plan-sql.js';

/** Past this many changed positions in a file, reading all of it takes less time than listing them. */
const MAX_LISTED_POSITIONS = 50_000;

/** Two sets of rows, each in the engine's columns of its own view, that differ exactly as the views do. */
export interface DifferingRows {
  /** A WITH clause, or nothing, that must stand before any query that uses the two. */
  readonly prefix: string;
  readonly before: string;
  readonly after: string;
  readonly filesRead: number;
}

/** The rows that are alive in one state of a file and marked as deleted in the other. */
async function aliveOnlyIn(table: Table, own: PlannedFile, other: PlannedFile): Promise<string[]> {
  const marked = ({ deletions, file }: PlannedFile) =>
    deletions ? readDeletions(table, deletions, file.rowCount) : [];
  const dead = new Set(await marked(own));
  const positions = [...(await marked(other))].filter((position) => !dead.has(position));
  if (positions.length === 0) return [];
  const scan = await scanFiles(table, [{ ...own, deletions: undefined }], { positions: true });
  const isListed = `_pos BETWEEN ${positions[0]} AND ${positions.at(-1)} AND _pos IN (SELECT unnest(CAST('[${positions.join()}]' AS BIGINT[])))`;
  return [
    `SELECT ${valueColumns(table)} FROM (${scan}) WHERE ${isListed}${table.shape.isKeyed ? ` AND ${IS_ADDITION}` : ''}`,
  ];
}

/** Moves the files with very many changed marks back among those that are read whole. */
function limitDeletionVectorDiffs(plan: DiffPlan): DiffPlan {
  const marks = ({ deletions, file }: PlannedFile) => (deletions ? (deletions.range.cardinality ?? file.rowCount) : 0);
  const many = plan.changedDeletions.filter(
    ({ before, after }) => Math.abs(marks(before) - marks(after)) > MAX_LISTED_POSITIONS,
  );
  const restored = (side: 'before' | 'after') => ({
    ...plan[side],
    plain: [...plan[side].plain, ...many.map((pair) => pair[side])],
  });
  return {
    ...plan,
    before: restored('before'),
    after: restored('after'),
    changedDeletions: plan.changedDeletions.filter((pair) => !many.includes(pair)),
  };
}

/** Reads the shared files of a primary-key table only for the keys that the other files have. */
async function narrowedRows({ before, after, sharedFiles }: DiffPlan): Promise<Omit<DifferingRows, 'filesRead'>> {
  const isShared = (planned: PlannedFile) => sharedFiles.has(contentId(planned));
  const numberOf = numberByKey(contentId);
  const scan = (table: Table, files: readonly PlannedFile[]) =>
    scanFiles(table, files, { labels: { _file: numberOf } });
  const sides = [before, after].map((plan) => ({ plan, table: plan.table, files: plannedFiles(plan) }));
  const own = await Promise.all(
    sides.map(({ table, files }) =>
      scan(
        table,
        files.filter((planned) => !isShared(planned)),
      ),
    ),
  );
  const keysIn = (table: Table) =>
    unionAll(
      sides.map((side, i) => {
        const columns = side.table.shape.keyFields.map(
          (field, k) => `${columnOf(side.table, field)} AS ${columnOf(table, table.shape.keyFields[k] ?? field)}`,
        );
        return `SELECT ${columns.join(', ')} FROM _own${i}`;
      }),
    );
  // Under one schema both sides get the same rows from the shared files, which are then read once.
  const isAlike = JSON.stringify(before.table.schema.fields) === JSON.stringify(after.table.schema.fields);
  const shared = await Promise.all(
    sides
      .slice(0, isAlike ? 1 : 2)
      .map(
        async ({ table, files }) =>
          `SELECT * FROM (${await scan(table, files.filter(isShared))}) AS _stored SEMI JOIN (${keysIn(table)}) AS _keys ON ${sameKey(table, '_stored', '_keys')}`,
      ),
  );
  const merged = (plan: ScanPlan, i: number) => {
    const { table } = plan;
    const files = sides[i]?.files ?? [];
    const groupOf = numberByKey<PlannedFile>((planned) =>
      table.shape.bucketMode === 'cross-partition' ? bucketId(planned) : planned.partition,
    );
    const labels = Object.entries({ ...versionLabels(files), _group: groupOf });
    const facts = files.map((planned) => `(${[numberOf(planned), ...labels.map(([, of]) => of(planned))].join(', ')})`);
    const labelled = `SELECT * FROM (FROM _own${i} UNION ALL FROM _shared${isAlike ? 0 : i})
      JOIN (VALUES ${facts.join(', ')}) AS _facts(_file, ${labels.map(([name]) => name).join(', ')}) USING (_file)`;
    return `SELECT ${valueColumns(table)} FROM (${mergeStoredRows(table, labelled, ['_group'])}) WHERE ${IS_ADDITION}`;
  };
  const held = (name: string, queries: readonly string[]) =>
    queries.map((sql, i) => `${name}${i} AS MATERIALIZED (${sql})`);
  return {
    prefix: `WITH ${[...held('_own', own), ...held('_shared', shared)].join(', ')} `,
    before: merged(before, 0),
    after: merged(after, 1),
  };
}

/** Reads the files that differ between two views of a table and, of the others, only the rows that those replace. */
export async function differingRows(from: TableView, to: TableView, request: ScanRequest = {}): Promise<DifferingRows> {
  const plan = limitDeletionVectorDiffs(await planDiff(from, to, request));
  const rows =
    plan.sharedFiles.size > 0
      ? await narrowedRows(plan)
      : { prefix: '', before: await scanPlanSql(plan.before), after: await scanPlanSql(plan.after) };
  const gone = await Promise.all(
    plan.changedDeletions.map(({ before, after }) => aliveOnlyIn(from.table, before, after)),
  );
  const come = await Promise.all(
    plan.changedDeletions.map(({ before, after }) => aliveOnlyIn(to.table, after, before)),
  );
  return {
    prefix: rows.prefix,
    before: unionAll([rows.before, ...gone.flat()]),
    after: unionAll([rows.after, ...come.flat()]),
    filesRead:
      plannedFiles(plan.before).length +
      plannedFiles(plan.after).length -
      plan.sharedFiles.size +
      plan.changedDeletions.length,
  };
}
