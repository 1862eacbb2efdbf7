// What the names in a query mean. Names match without case, as everywhere in the lake.
import type { ListedTable } from '@lochan/connector-duckdb/internal';
import type { Field } from '@lochan/core';
import type { Fragment, Token } from '@lochan/sql/internal';
import type { SessionFacts, SettingChange } from '../functions/definition.js';
import type { Expression, Query } from '../syntax/tree.js';
import type { SqlType } from '../values/sql-type.js';
import type { Value } from '../values/value.js';

export interface Origin {
  readonly table: ListedTable;
  readonly field: Field;
}

export interface Column {
  readonly name: string;
  /** The name that DuckDB would have given it, which queries may still use. */
  readonly otherName?: string | undefined;
  /** Read its type only when it is needed: see `Value.isDuckDbs`. */
  readonly value: Pick<Value, 'type' | 'isDuckDbs'>;
  readonly origin?: Origin | undefined;
}

/** Undefined columns are known only to DuckDB, as those of a PIVOT are. */
export interface Relation {
  readonly name: string | undefined;
  readonly columns: readonly Column[] | undefined;
  readonly primaryKey?: readonly string[] | undefined;
  /** Of a lake table: its own, and those that the session sets for it. */
  readonly options?: Readonly<Record<string, string>> | undefined;
  /** Whether its name stands for its one column, as that of a function does. */
  readonly isScalar?: boolean;
  /** Whether an outer join may leave it without a row. */
  readonly isOptional?: boolean;
}

/** A column that a name without a table can mean. One that USING has merged belongs to no relation. */
export interface VisibleColumn {
  readonly column: Column;
  readonly relation: Relation | undefined;
}

export interface Rows {
  readonly sql: Fragment;
  readonly columns: readonly Column[] | undefined;
}

/** Changes the value that a query gives in a column, for a place that wants a certain type. */
export type Finish = (value: Value, index: number) => Value;

/** What translation asks of its surroundings. An answer may be undefined at first: see `lookups.ts`. */
export interface Environment {
  readonly script: string;
  readonly session: SessionFacts;
  parameter(token: Token): Value;
  table(reference: Fragment, isTarget?: boolean): Pick<Relation, 'columns' | 'primaryKey' | 'options'> | undefined;
  /** The columns of a query in DuckDB's dialect that reads no table. */
  probe(query: Fragment): readonly Column[] | undefined;
  hasDuckDbFunction(name: string): boolean;
  dividesAsFloats?(): boolean;
  changeSetting(change: SettingChange): void;
}

/** Through these, the parts of the translation reach each other. */
export interface Translators {
  expression(scope: Scope, expression: Expression): Value;
  query(scope: Scope, query: Query, finish?: Finish): Rows;
}

/** Whether two names are equal, ignoring case. */
export const sameName = (a: string | undefined, b: string): boolean => a === b || a?.toLowerCase() === b.toLowerCase();

export class Scope {
  readonly relations: Relation[] = [];
  /** In the order of `*`. */
  readonly visible: VisibleColumn[] = [];
  readonly commonTables = new Map<string, readonly Column[] | undefined>();
  /** A lambda's variables, and the aliases of the select list, which DuckDB lets other clauses use. */
  readonly variables = new Map<string, Pick<Value, 'type'>>();
  /** The SQL of the keys of GROUP BY. Other expressions must use these whole, and not what they are made of. */
  readonly groupKeys = new Set<string>();
  /** The columns that expressions have named. */
  readonly used = new Set<Column>();

  constructor(
    readonly environment: Environment,
    private readonly translators: Translators,
    readonly outer?: Scope,
  ) {}

  inner(): Scope {
    return new Scope(this.environment, this.translators, this);
  }

  /** Whether it has columns that only DuckDB knows. */
  get isOpaque(): boolean {
    return this.relations.some(({ columns }) => !columns);
  }

  add(relation: Relation): void {
    this.relations.push(relation);
    for (const column of relation.columns ?? []) this.visible.push({ column, relation });
  }

  withVariables(names: readonly string[], typeAt: (index: number) => SqlType): Scope {
    const scope = this.inner();
    for (const [index, name] of names.entries()) {
      scope.variables.set(name.toLowerCase(), {
        get type() {
          return typeAt(index);
        },
      });
    }
    return scope;
  }

  /** This scope, and then each around it. */
  *outwards(): Generator<Scope> {
    for (let scope: Scope | undefined = this; scope; scope = scope.outer) yield scope;
  }

  readonly value = (expression: Expression): Value => this.translators.expression(this, expression);

  rows(query: Query, finish?: Finish): Rows {
    return this.translators.query(this, query, finish);
  }
}
