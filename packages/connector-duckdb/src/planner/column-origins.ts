import type { DuckDBConnection } from '@duckdb/node-api';
import type { Field } from '@lochan/core/internal';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { type PlanExpression, type PlanOperator, parsePlan } from './plan-json.js';
import { type LakeSource, STAND_IN_ROWS } from './source.js';

/** For each column of an operator, the lake column that it repeats. */
type Origins = readonly (Field | undefined)[];

const PASSES_COLUMNS_ON = /^LOGICAL_(FILTER|ORDER_BY|LIMIT|DISTINCT|SAMPLE)$/;
const ADDS_COLUMNS = /^LOGICAL_(WINDOW|UNNEST)$/;
const JOINS = /^LOGICAL_((COMPARISON|DELIM|ANY|ASOF|POSITIONAL)_JOIN|CROSS_PRODUCT)$/;

const unknown = (count = 0): Origins => Array.from({ length: count }, () => undefined);

function originOf({ type, index }: PlanExpression, input: Origins | undefined): Field | undefined {
  return type === 'BOUND_REF' ? input?.[index ?? 0] : undefined;
}

class OriginFinder {
  private readonly commonTables = new Map<number | undefined, Origins | undefined>();

  constructor(private readonly sources: ReadonlyMap<number, LakeSource>) {}

  /** Undefined if not even the number of columns is known. */
  of(operator: PlanOperator | undefined): Origins | undefined {
    if (!operator) return undefined;
    const { type, children = [], expressions = [] } = operator;
    const first = this.of(children[0]);
    if (type === 'LOGICAL_MATERIALIZED_CTE') {
      this.commonTables.set(operator.table_index, first);
      return this.of(children[1]);
    }
    if (type === 'LOGICAL_PROJECTION') return expressions.map((expression) => originOf(expression, first));
    if (type === 'LOGICAL_AGGREGATE_AND_GROUP_BY') {
      const groups = (operator.groups ?? []).map((group) => originOf(group, first));
      return [...groups, ...unknown(expressions.length + (operator.grouping_functions?.length ?? 0))];
    }
    if (PASSES_COLUMNS_ON.test(type)) return first;
    if (ADDS_COLUMNS.test(type)) return first && [...first, ...unknown(expressions.length)];
    if (JOINS.test(type)) return first && this.ofJoin(operator, first);
    if (/^LOGICAL_(UNION|EXCEPT|INTERSECT)$/.test(type)) return first && this.ofSetOperation(first, children.slice(1));
    if (type === 'LOGICAL_CTE_REF') return this.commonTables.get(operator.cte_index);
    if (type === 'LOGICAL_DELIM_GET') return unknown(operator.chunk_types?.length);
    return type === 'LOGICAL_GET' && children.length === 0 ? this.ofScan(operator) : undefined;
  }

  private ofScan({ name, named_parameters, column_indexes = [] }: PlanOperator): Origins {
    const index = Number(named_parameters?.[0]?.value.value) - STAND_IN_ROWS;
    const fields = name === 'repeat_row' ? this.sources.get(index)?.fields : undefined;
    return column_indexes.length > 0 ? column_indexes.map((column) => fields?.[Number(column.index)]) : unknown(1);
  }

  private ofJoin({ join_type = 'INNER', children }: PlanOperator, left: Origins): Origins | undefined {
    if (join_type === 'SEMI' || join_type === 'ANTI') return left;
    if (join_type === 'MARK') return [...left, undefined];
    const right = /^(INNER|LEFT|RIGHT|FULL|SINGLE)$/.test(join_type) ? this.of(children?.[1]) : undefined;
    return right && [...left, ...right];
  }

  /** A column has an origin if it has the same type in each branch. */
  private ofSetOperation(first: Origins, others: readonly PlanOperator[]): Origins {
    const typeOf = (field: Field | undefined) => JSON.stringify(field && { ...field.type, nullable: true });
    const branches = others.map((other) => this.of(other));
    return first.map((field, at) =>
      branches.every((other) => typeOf(other?.[at]) === typeOf(field)) ? field : undefined,
    );
  }
}

/**
 * For each column of a query over stand-ins, the lake column that it repeats unchanged, by DuckDB's bound plan. In
 * `SELECT a, upper(b) FROM t`, that is `a` for the first and nothing for the second.
 */
export async function columnOrigins(
  connection: DuckDBConnection,
  sql: string,
  sources: ReadonlyMap<number, LakeSource>,
): Promise<Origins> {
  const reader = await connection.runAndReadAll(`SELECT json_serialize_plan(${quoteText(sql)}, skip_null := true)`);
  return new OriginFinder(sources).of(parsePlan(String(reader.getRows()[0]?.[0]))) ?? [];
}
