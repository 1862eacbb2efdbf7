import {
  holdsRetractions,
  narrowPlan,
  type Predicate,
  plannedFiles,
  planScan,
  planWithFallback,
  ROW_KINDS,
  type RowDemand,
  type ScanPlan,
  type ScanRequest,
  sumOf,
  type Table,
  type TableView,
} from '@lochan/core/internal';
import { IS_ADDITION, unionAll } from '../merge-engines/row-columns.js';
import { quoteName, quoteText } from '../sql-text/quote.js';
import { shownValue } from '../sql-text/shown-value.js';
import { type ColumnsRead, failingColumn, projectPlan, wantedColumns } from './project-columns.js';
import type { ReadCaches } from './resolve-sections.js';
import { packRowFile, rowIdentityNames } from './row-identity.js';
import { scanPlanSql } from './scan-plan-sql.js';

export interface ReadRequest {
  /** Lets files be skipped. The query must still apply its own filter. */
  readonly predicate?: Predicate;
  readonly levels?: ScanRequest['levels'];
  /** Adds a leading `rowkind` column, as `$audit_log` has. */
  readonly rowKinds?: boolean;
  /** Reads every written row of the branch itself, and adds the columns of `rowIdentityNames`. */
  readonly forChange?: boolean;
  readonly caches?: ReadCaches;
  /** Lets rows be left out or blank that the query cannot tell from the table's. Only without a predicate. */
  readonly demand?: RowDemand;
  /** Lets ORC and Avro files be decoded in part. Reading any other column is then an error. */
  readonly columnsRead?: ColumnsRead;
}

/** A query that needs nothing but a DuckDB connection. Files that it names in the local cache must be held meanwhile. */
export interface TableQuery {
  readonly sql: string;
  readonly filesRead: number;
  readonly totalFiles: number;
  /** For the demand of a count: the number of rows, if the manifests tell it. */
  readonly rowCount?: number;
}

const ROW_KIND_TEXT = `[${ROW_KINDS.map(quoteText).join(', ')}][_kind + 1] AS rowkind`;
const NOT_DECODED =
  'A column of an ORC or Avro file was read that the optimized plan does not need. Run PRAGMA enable_optimizer.';

/** Gives the engine's columns the names and types that users see, led by `rowkind` from _kind if asked. */
export function userColumnsSql(
  table: Table,
  sql: string,
  rowKinds = false,
  further: readonly string[] = [],
  wanted?: ReadonlySet<number>,
): string {
  const columns = table.schema.fields.map((field, i) => {
    const value =
      wanted?.has(field.id) === false ? failingColumn(field, NOT_DECODED) : shownValue(`_rows.c${i}`, field.type);
    return `${value} AS ${quoteName(field.name)}`;
  });
  return `SELECT ${[...(rowKinds ? [ROW_KIND_TEXT] : []), ...columns, ...further].join(', ')} FROM (${sql}) AS _rows`;
}

/** The plan's rows in the engine's columns, with _file and _pos. In a table with a key those are NULL. */
export async function identifiedRowsSql(plan: ScanPlan): Promise<string> {
  if (plan.table.shape.isKeyed) return `SELECT *, NULL AS _file, NULL AS _pos FROM (${await scanPlanSql(plan)})`;
  return scanPlanSql(plan, { labels: { _file: ({ file }) => quoteText(file.fileName) }, positions: true });
}

/** Gives identified rows the user's columns, and those of `rowIdentityNames`. */
export function rowsToChangeSql(table: Table, identified: string): string {
  const { file, position } = rowIdentityNames(table);
  const identity = [`${packRowFile(table, '_rows._file')} AS ${file}`, `CAST(_rows._pos AS BIGINT) AS ${position}`];
  return userColumnsSql(table, identified, false, identity);
}

async function visibleRows(
  table: Table,
  whole: readonly ScanPlan[],
  { rowKinds, caches, demand, columnsRead }: ReadRequest,
): Promise<string> {
  const wanted = await wantedColumns(whole, columnsRead);
  const plans = wanted ? whole.map((plan) => projectPlan(plan, table, wanted)) : whole;
  // An order names the table's field ids, which may be other columns' in a fallback branch.
  const demandOf = (at: number) => (at > 0 && demand?.kind === 'top' ? undefined : demand);
  const rows = unionAll(
    await Promise.all(
      plans.map((plan, at) => scanPlanSql(plan, { withKinds: rowKinds, caches, demand: demandOf(at) })),
    ),
  );
  return userColumnsSql(table, rowKinds ? `SELECT * FROM (${rows}) WHERE ${IS_ADDITION}` : rows, rowKinds, [], wanted);
}

/** Undefined if some rows have to be merged, or are retractions. */
function listedRowCount(plans: readonly ScanPlan[]): number | undefined {
  const needsRows = ({ table, plain, sections }: ScanPlan) =>
    sections.length > 0 ||
    plain.some((planned) => planned.deletions || (table.shape.isKeyed && holdsRetractions(planned)));
  return plans.some(needsRows) ? undefined : sumOf(plans.flatMap(plannedFiles), ({ file }) => file.rowCount);
}

/** The query for a view's rows. */
export async function readSql(view: TableView, request: ReadRequest = {}): Promise<TableQuery> {
  const { predicate, levels, forChange } = request;
  const demand = request.rowKinds || forChange ? undefined : request.demand;
  const whole = forChange
    ? [await planScan(view, { predicate, levels: 'all' })]
    : await planWithFallback(view, { predicate, levels });
  // A demand names the table's field ids, which may be other columns' in a fallback branch.
  const plans = whole.map((plan, at) => (demand && at === 0 ? narrowPlan(plan, demand) : plan));
  return {
    sql: forChange
      ? rowsToChangeSql(view.table, await identifiedRowsSql(plans[0] as ScanPlan))
      : await visibleRows(view.table, plans, { ...request, demand }),
    rowCount: demand?.kind === 'count' ? listedRowCount(plans) : undefined,
    filesRead: sumOf(plans, (plan) => plannedFiles(plan).length),
    totalFiles: sumOf(plans, (plan) => plan.totalFiles),
  };
}
