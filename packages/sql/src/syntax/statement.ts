import type { OptionMap, SizedType } from '@lochan/core/internal';
import type { StatementSource } from '../lexer/script.js';
import type { Fragment } from '../lexer/token.js';
import type {
  AlterAction,
  Assignment,
  CallArgument,
  ColumnDefinition,
  MergeClause,
  OnConflict,
  PartitionValue,
  QualifiedName,
  TagAction,
  TransactionModes,
  WriteTarget,
} from './clauses.js';

interface Write {
  readonly target: WriteTarget;
  /** A WITH clause before the statement, keyword included, or no tokens. */
  readonly with: Fragment;
  readonly returning: Fragment | undefined;
}

/** The fields of each kind of statement. Queries and expressions stay tokens: they are DuckDB's to parse. */
interface Bodies {
  query: { query: Fragment };
  explain: { analyze: boolean; statement: Statement };
  call: { procedure: QualifiedName; arguments: readonly CallArgument[] };
  /** DuckDB's own statements, such as ATTACH, PRAGMA, CREATE MACRO and COPY of a query. */
  duckdb: { command: string };
  /** COPY of a named table. `file` is the path and all that follows it. */
  copy: {
    table: QualifiedName;
    columns: readonly QualifiedName[] | undefined;
    direction: 'from' | 'to';
    file: Fragment;
  };

  insert: Write & {
    overwrite: boolean;
    partition: readonly PartitionValue[];
    columns: readonly QualifiedName[] | undefined;
    byName: boolean;
    /** Undefined for DEFAULT VALUES. */
    query: Fragment | undefined;
    onConflict: OnConflict | undefined;
    orReplace: boolean;
  };
  update: Write & { assignments: readonly Assignment[]; from: Fragment | undefined; where: Fragment | undefined };
  delete: Write & { using: Fragment | undefined; where: Fragment | undefined };
  merge: Write & { using: Fragment; on: Fragment; clauses: readonly MergeClause[] };
  truncate: { tables: readonly QualifiedName[]; partition: readonly PartitionValue[] };

  'create-table': {
    name: QualifiedName;
    temporary: boolean;
    ifExists: 'fail' | 'skip' | 'replace';
    columns: readonly ColumnDefinition[];
    primaryKey: readonly string[];
    partitionKeys: readonly string[];
    options: OptionMap;
    comment: string | undefined;
    like:
      | {
          readonly table: QualifiedName;
          readonly options: boolean;
          readonly partitions: boolean;
          readonly primaryKey: boolean;
        }
      | undefined;
    query: Fragment | undefined;
    /** For each column of the query, the type to give its text, where the caller knows more than DuckDB does. */
    textTypes?: readonly (SizedType | undefined)[];
  };
  'create-view': {
    name: QualifiedName;
    ifExists: 'fail' | 'skip' | 'replace';
    columns: readonly string[];
    query: Fragment;
  };
  'create-database': { name: QualifiedName; ifNotExists: boolean; options: OptionMap };
  'create-catalog': { name: string; ifNotExists: boolean; options: OptionMap };
  'alter-table': { name: QualifiedName; ifExists: boolean; actions: readonly AlterAction[] };
  'alter-tags': { name: QualifiedName; ifExists: boolean; action: TagAction };
  refresh: { table: QualifiedName };
  drop: {
    object: 'table' | 'view' | 'database' | 'catalog';
    names: readonly QualifiedName[];
    ifExists: boolean;
    cascade: boolean;
  };
  analyze: { table: QualifiedName; columns: readonly QualifiedName[] | 'all' };

  use: { object: 'catalog' | 'database' | 'either'; name: QualifiedName };
  /** A list of values is joined by `, `. SET TIME ZONE has the name `TimeZone`. */
  set: { name: string; value: string; local: boolean };
  /** Without a name, RESET ALL. SET name TO DEFAULT is a reset too. */
  reset: { name: string | undefined };
  /** SHOW name and SET name; without a name, SHOW ALL and a bare SET. */
  'show-setting': { name: string | undefined; spelling: 'show' | 'set' };
  'show-objects': {
    objects: 'catalogs' | 'databases' | 'tables' | 'views' | 'procedures' | 'current-catalog' | 'current-database';
    within: QualifiedName | undefined;
    like: string | undefined;
  };
  'show-table': {
    aspect: 'create' | 'columns' | 'partitions' | 'tags' | 'options' | 'describe' | 'describe-extended';
    table: QualifiedName;
    partition: readonly PartitionValue[];
  };

  begin: { modes: TransactionModes };
  /** SET TRANSACTION, or with `session`, SET SESSION CHARACTERISTICS AS TRANSACTION. */
  'set-transaction': { modes: TransactionModes; session: boolean };
  commit: { chain: boolean };
  rollback: { chain: boolean };
  savepoint: { action: 'create' | 'release' | 'rollback'; name: string };
}

/** The tag of a statement. A later release may add kinds. */
export type StatementKind = keyof Bodies;

/** A statement without its source, as the parser's parts make it. */
export type StatementBody<K extends StatementKind = StatementKind> = {
  [Kind in K]: { readonly kind: Kind } & Readonly<Bodies[Kind]>;
}[K];

/** A parsed statement. Every `?` in it has become `$1`, `$2` and so on. */
export type Statement<K extends StatementKind = StatementKind> = StatementBody<K> & {
  readonly source: StatementSource;
  readonly parameterCount: number;
};
