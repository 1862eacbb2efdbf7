// The parse tree of a query: Postgres's grammar, with the forms that DuckDB and the lake add to it.
import type { Fragment, Token } from '@lochan/sql/internal';

/** Syntax that means the same everywhere, or that only DuckDB has: its tokens, around the expressions in it. */
export type Phrase = readonly (Token | Expression)[];

export interface TypeName {
  /** In lower case, with its words joined by spaces, such as `timestamp with time zone`. */
  readonly name: string;
  readonly modifiers: readonly number[];
  /** Of an interval: the units of `DAY TO SECOND`, in lower case. */
  readonly units: readonly string[];
  readonly dimensions: number;
  readonly tokens: Fragment;
}

export interface SortKey {
  readonly value: Expression;
  /** ASC or DESC, and NULLS FIRST or LAST. */
  readonly direction: Fragment;
}

export interface Window {
  readonly base: Token | undefined;
  readonly partition: readonly Expression[];
  readonly order: readonly SortKey[];
  readonly frame: Phrase;
}

export interface SelectItem {
  readonly value: Expression;
  readonly alias: Token | undefined;
}

export interface Expressions {
  /** A number, a string, a string of bits, TRUE, FALSE or NULL. */
  literal: { token: Token };
  parameter: { token: Token };
  name: { parts: Fragment };
  /** `changes` are DuckDB's EXCLUDE, REPLACE and RENAME. */
  star: { qualifier: Fragment; changes: Phrase };
  /** LIKE and its kin are here under their operators' names, such as `~~`. */
  operator: { operator: string; operands: readonly Expression[] };
  logic: { operator: 'AND' | 'OR' | 'NOT'; operands: readonly Expression[] };
  is: { operand: Expression; test: 'NULL' | 'TRUE' | 'FALSE' | 'UNKNOWN'; negated: boolean };
  distinct: { left: Expression; right: Expression; negated: boolean };
  in: { operand: Expression; list: readonly Expression[] };
  /** `= ANY (...)` and `< ALL (...)`, of an array or a subquery. */
  quantified: { operator: string; left: Expression; right: Expression; all: boolean };
  cast: { operand: Expression; type: TypeName };
  call: {
    /** In lower case. */
    name: string;
    /** As written, with its schema. Empty for a call that stands for other syntax, such as AT TIME ZONE. */
    head: Fragment;
    operands: readonly Expression[];
    distinct?: boolean;
    /** Whether the last operand is marked VARIADIC. */
    variadic?: boolean;
    order?: readonly SortKey[];
    /** IGNORE NULLS or RESPECT NULLS. */
    nulls?: Fragment;
    withinGroup?: readonly SortKey[];
    filter?: Expression | undefined;
    over?: Window | Token | undefined;
  };
  /** `name => value`, in a call. */
  named: { name: Token; value: Expression };
  case: {
    operand: Expression | undefined;
    branches: readonly (readonly [Expression, Expression])[];
    otherwise: Expression | undefined;
  };
  subquery: { form: 'value' | 'exists' | 'array'; query: Query };
  array: { items: readonly Expression[] };
  row: { items: readonly Expression[] };
  field: { operand: Expression; name: Token };
  subscript: { operand: Expression; index: Expression };
  slice: { operand: Expression; from: Expression | undefined; to: Expression | undefined };
  collate: { operand: Expression; collation: Fragment };
  /** `variables` are the names that a lambda or a list comprehension binds. */
  duckdb: { phrase: Phrase; variables?: Fragment };
}

export type Expression<K extends keyof Expressions = keyof Expressions> = {
  [Kind in K]: { readonly node: Kind; readonly offset: number } & Readonly<Expressions[Kind]>;
}[K];

export interface Alias {
  readonly name: Token;
  /** A function that returns records is given their types here. */
  readonly columns: readonly { readonly name: Token; readonly type: TypeName | undefined }[];
}

interface Sources {
  /** `reference` is the name with its hints and time travel, or the call of one of the lake's table functions. */
  table: { name: readonly string[]; reference: Fragment; alias: Alias | undefined };
  functions: { calls: readonly Expression<'call'>[]; ordinality: boolean; alias: Alias | undefined };
  subquery: { query: Query; alias: Alias | undefined };
  group: { source: Source; alias: Alias | undefined };
  join: { left: Source; words: Fragment; right: Source; on: Expression | undefined; using: Fragment | undefined };
  /** Postgres's TABLESAMPLE. */
  sample: { source: Source; method: Token; percent: Expression; seed: Expression | undefined };
  /** DuckDB's forms of TABLESAMPLE, and PIVOT and UNPIVOT, which change the columns. */
  suffixed: { source: Source; suffix: Phrase; keepsColumns: boolean };
}

/** An item of a FROM clause. */
export type Source<K extends keyof Sources = keyof Sources> = {
  [Kind in K]: { readonly node: Kind } & Readonly<Sources[Kind]>;
}[K];

interface Bodies {
  select: {
    distinct: boolean | readonly Expression[];
    items: readonly SelectItem[];
    from: readonly Source[];
    where: Expression | undefined;
    group: Phrase;
    having: Expression | undefined;
    windows: readonly (readonly [Token, Window])[];
    qualify: Expression | undefined;
    sample: Fragment;
  };
  values: { rows: readonly (readonly Expression[])[] };
  /** UNION, INTERSECT or EXCEPT. */
  combined: { left: Body; words: Fragment; right: Body };
  nested: { query: Query };
  /** DuckDB's PIVOT, UNPIVOT, DESCRIBE and SUMMARIZE. */
  duckdb: { head: Token; subject: Source | Query; rest: Phrase };
}

export type Body<K extends keyof Bodies = keyof Bodies> = {
  [Kind in K]: { readonly node: Kind } & Readonly<Bodies[Kind]>;
}[K];

export interface CommonTable {
  readonly alias: Alias;
  /** From after the alias to before the query: AS, MATERIALIZED and USING KEY. */
  readonly words: Fragment;
  readonly query: Query;
}

export interface With {
  readonly recursive: boolean;
  readonly tables: readonly CommonTable[];
}

export interface Query {
  readonly node: 'query';
  readonly with: With | undefined;
  readonly body: Body;
  readonly order: readonly SortKey[];
  readonly limit: Expression | undefined;
  /** Whether the limit is DuckDB's share of the rows. */
  readonly isPercent: boolean;
  readonly skip: Expression | undefined;
}

export function isToken(part: Token | Expression | Window): part is Token {
  return 'kind' in part;
}
