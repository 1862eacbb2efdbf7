import type { DuckDBConnection } from '@duckdb/node-api';
import { ALWAYS, type Predicate } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { type PlanOperator, parsePlan } from './plan-json.js';
import { allOf, anyOf, oneOf, type PlanColumn, predicateOf } from './plan-predicate.js';
import { type LakeSource, STAND_IN_ROWS } from './source.js';

/** A scan of a stand-in, with the filters that all its rows pass through. */
interface Filtered {
  readonly index: number;
  readonly columns: readonly PlanColumn[];
  readonly predicate: Predicate;
}

type Sources = ReadonlyMap<number, LakeSource>;

const project = (columns: readonly PlanColumn[], map: readonly number[] | undefined) =>
  map?.length ? map.map((index) => columns[index]) : columns;

function scanOf(operator: PlanOperator, sources: Sources): Filtered | undefined {
  const index = Number(operator.named_parameters?.[0]?.value.value) - STAND_IN_ROWS;
  const source = operator.name === 'repeat_row' ? sources.get(index) : undefined;
  if (!source) return undefined;
  const columns = (operator.column_indexes ?? []).map((column) => {
    const field = source.fields[Number(column.index)];
    return field && source.prunable.includes(field) ? { field } : undefined;
  });
  return { index, columns, predicate: ALWAYS };
}

/** Follows filters, and the mark joins into which DuckDB turns long IN lists, down to a stand-in. */
function filteredScan(operator: PlanOperator | undefined, sources: Sources): Filtered | undefined {
  if (operator?.type === 'LOGICAL_GET') return scanOf(operator, sources);
  const [input, list] = operator?.children ?? [];
  const isInList = operator?.join_type === 'MARK' && list?.type === 'LOGICAL_CHUNK_GET';
  const below = isInList || operator?.type === 'LOGICAL_FILTER' ? filteredScan(input, sources) : undefined;
  if (!operator || !below) return undefined;
  if (isInList) {
    const [condition] = operator.conditions ?? [];
    const values = list.collection?.values?.[0];
    const holds =
      values && condition?.comparison === 'COMPARE_EQUAL' ? oneOf(condition.left, values, below.columns) : ALWAYS;
    return { ...below, columns: [...project(below.columns, operator.left_projection_map), { holds }] };
  }
  const filters = (operator.expressions ?? []).map((expression) => predicateOf(expression, below.columns));
  return {
    ...below,
    columns: project(below.columns, operator.projection_map),
    predicate: allOf([below.predicate, ...filters]),
  };
}

/**
 * Asks DuckDB's optimizer which filters reach each stand-in of a query, by the number of its source. A query that it
 * cannot plan or write out gives none, and fails or scans everything when it is run.
 */
export async function pushedFilters(
  connection: DuckDBConnection,
  sql: string,
  sources: Sources,
): Promise<Map<number, Predicate>> {
  const reader = await connection.runAndReadAll(
    `SELECT json_serialize_plan(${quoteText(sql)}, optimize := true, skip_null := true)`,
  );
  const predicates = new Map<number, Predicate>();
  const visit = (operator: PlanOperator) => {
    const scan = filteredScan(operator, sources);
    if (!scan) return operator.children?.forEach(visit);
    // A common table expression may be scanned twice, with other filters.
    const earlier = predicates.get(scan.index);
    predicates.set(scan.index, earlier ? anyOf([earlier, scan.predicate]) : scan.predicate);
  };
  const plan = parsePlan(String(reader.getRows()[0]?.[0]));
  if (plan) visit(plan);
  return predicates;
}
