// The parts of DuckDB's serialized logical plan that pruning reads.

export interface PlanType {
  readonly id: string;
  readonly type_info?: { readonly scale?: number };
}

export interface PlanValue {
  readonly type: PlanType;
  readonly is_null: boolean;
  /** A number too long for a double, or not finite, is a string. A 128-bit number comes in halves. */
  readonly value?: boolean | number | string | { readonly upper: number | string; readonly lower: number | string };
}

export interface PlanExpression {
  readonly type: string;
  readonly return_type?: PlanType;
  /** For a column reference, its position in the output of the operator's child. */
  readonly index?: number;
  readonly name?: string;
  readonly value?: PlanValue;
  readonly child?: PlanExpression;
  readonly children?: readonly PlanExpression[];
  readonly left?: PlanExpression;
  readonly right?: PlanExpression;
  readonly input?: PlanExpression;
  readonly lower?: PlanExpression;
  readonly upper?: PlanExpression;
  readonly lower_inclusive?: boolean;
  readonly upper_inclusive?: boolean;
}

export interface PlanOperator {
  readonly type: string;
  readonly name?: string;
  readonly children?: readonly PlanOperator[];
  readonly expressions?: readonly PlanExpression[];
  readonly named_parameters?: readonly { readonly value: PlanValue }[];
  readonly column_indexes?: readonly { readonly index: number | string }[];
  readonly projection_map?: readonly number[];
  readonly left_projection_map?: readonly number[];
  readonly groups?: readonly PlanExpression[];
  readonly grouping_functions?: readonly unknown[];
  readonly chunk_types?: readonly unknown[];
  readonly table_index?: number;
  readonly cte_index?: number;
  readonly join_type?: string;
  readonly conditions?: readonly { readonly left: PlanExpression; readonly comparison: string }[];
  readonly collection?: { readonly values?: readonly (readonly PlanValue[])[] };
}

/** A quote inside a JSON string is escaped, so this matches only real keys. */
const UNSAFE_NUMBER = /("(?:value|upper|lower)":)(-?\d{16,}|NaN|-?Infinity)(?=[,}])/g;

/** Parses the output of `json_serialize_plan`. Undefined if DuckDB could not plan the query. */
export function parsePlan(json: string): PlanOperator | undefined {
  const parsed: { plans?: PlanOperator[] } = JSON.parse(json.replace(UNSAFE_NUMBER, '$1"$2"'));
  return parsed.plans?.[0];
}
