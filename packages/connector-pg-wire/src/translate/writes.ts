// The expressions of INSERT, UPDATE, DELETE and MERGE. The lake's parser has read the statement's frame already.
import {
  type Assignment,
  type Fragment,
  is,
  joinFragments,
  nameToken,
  type QualifiedName,
  type Statement,
  sql,
} from '@lochan/sql/internal';
import { parseSource } from '../syntax/from.js';
import { parseWhole } from '../syntax/parse.js';
import { parseSelectItems, parseWith } from '../syntax/query.js';
import { parseExpression, parseQuery, type Reader } from '../syntax/reader.js';
import type { Expression } from '../syntax/tree.js';
import { condition, convert } from '../values/cast.js';
import { isInteger, type SqlType, TYPES } from '../values/sql-type.js';
import { textOf } from '../values/text-of.js';
import { commas, NULL, textValue, type Value } from '../values/value.js';
import { fieldType } from './names.js';
import { translateWith } from './queries.js';
import { type Column, type Scope, sameName } from './scope.js';
import { asColumn, finishSelectList, translateSelectList } from './select-list.js';
import { sourcesSql } from './sources.js';

export type Write = Statement<'insert' | 'update' | 'delete' | 'merge'>;

/** Puts a translation in the place of a part of the statement. */
export type Replace = (part: Fragment, by: Fragment) => void;

/** The value for a column. The lake casts it as it writes, so only what Postgres casts differently is converted here. */
export function assigned(value: Value, type: SqlType = TYPES.untyped): Value {
  if (value.isDuckDbs) return value;
  if (value.asWritten && !type.name.startsWith('json')) return assigned(value.asWritten, type);
  if (value.constant === null) return NULL;
  const isText = type.name === 'text';
  if (value.type.name === 'unknown') {
    // The lake's timestamps may be finer than Postgres's, and its numbers are rounded by the lake.
    const isKept =
      isText || type.name === 'numeric' || (type.name.startsWith('time') && /:\d\d\.\d{7}/.test(value.constant ?? ''));
    if (isKept && value.constant !== undefined) return textValue(value.constant, value.sql[0]?.offset);
  } else if (isText) return isInteger(value.type) ? value : textOf(value);
  const typed = value.type.name === 'unknown' ? convert(value, type) : value;
  return typed.bare && !value.takeType && (value !== typed || /^(int|numeric)/.test(typed.type.name))
    ? { sql: typed.bare, type: typed.type }
    : typed;
}

const USUAL_TIMESTAMP = /^\d{4}-\d\d-\d\d [01]\d:\d\d:[0-5]\d$/;

/** A literal that `assigned` would leave as it is. Most cells of a long VALUES list are. */
function plainCell(cell: Expression, { name }: SqlType = TYPES.untyped): Value | undefined {
  if (cell.node !== 'literal') return undefined;
  const { kind, value } = cell.token;
  const isPlain =
    kind === 'string'
      ? name === 'text' || (name.startsWith('timestamp') && USUAL_TIMESTAMP.test(value))
      : /^\d+(\.\d+)?$/.test(value) && name !== 'text';
  return isPlain ? { sql: [cell.token], type: TYPES.untyped } : undefined;
}

class WriteTranslation {
  private readonly columns: readonly Column[] | undefined;
  /** The last of a name holds. */
  private readonly options: readonly (readonly [string, string])[];
  /** Sees the target, and then the statement's other tables. */
  private readonly scope: Scope;

  constructor(
    private readonly outer: Scope,
    private readonly statement: Write,
    private readonly replace: Replace,
  ) {
    const { name, alias, options } = statement.target;
    const branch = options.branch && !name.parts.at(-1)?.includes('$') ? `$branch_${options.branch}` : '';
    const parts = name.parts.with(-1, `${name.parts.at(-1)}${branch}`);
    const reference = joinFragments(
      parts.map((part) => [nameToken(part, name.offset)]),
      sql`.`,
    );
    const target = outer.environment.table(reference, true);
    this.columns = target?.columns;
    this.options = [...Object.entries(target?.options ?? {}), ...Object.entries(options)];
    const common = statement.with.length > 0 ? this.parse(statement.with, parseWith) : undefined;
    if (common) replace(statement.with, translateWith(outer, common));
    this.scope = outer.inner();
    this.scope.add({ name: alias ?? name.parts.at(-1)?.split('.').at(-1), columns: this.columns });
  }

  private parse<T>(tokens: Fragment, rule: (cursor: Reader) => T): T {
    return parseWhole(this.outer.environment.script, tokens, rule);
  }

  private expression(tokens: Fragment | undefined, finish: (value: Value) => Value, scope = this.scope): void {
    if (tokens) this.replace(tokens, finish(scope.value(this.parse(tokens, parseExpression))).sql);
  }

  private typeOf({ parts }: QualifiedName): SqlType | undefined {
    const find = (name = '') => this.columns?.find((column) => sameName(column.name, name));
    const path = find(parts[0]) ? parts : parts.slice(1);
    const column = find(path[0]);
    return column && path.slice(1).reduce(fieldType, column.value.type);
  }

  private assignments(list: readonly Assignment[]): void {
    for (const { target, value } of list) this.expression(value, (one) => assigned(one, this.typeOf(target)));
  }

  private sources(tokens: Fragment | undefined): void {
    if (tokens)
      this.replace(
        tokens,
        sourcesSql(
          this.scope,
          this.parse(tokens, (cursor) => cursor.list(() => parseSource(cursor))),
        ),
      );
  }

  private typesOf(
    listed: readonly QualifiedName[] | undefined,
    fixed: readonly QualifiedName[] = [],
  ): (SqlType | undefined)[] {
    const open = this.columns?.filter((column) => !fixed.some(({ parts }) => sameName(column.name, parts.join('.'))));
    return listed?.map((name) => this.typeOf(name)) ?? open?.map(({ value }) => value.type) ?? [];
  }

  private insert({ query: tokens, columns, partition, byName, onConflict }: Statement<'insert'>): void {
    const fixed = partition.filter(({ value }) => value);
    for (const { column, value } of fixed)
      this.expression(value, (one) => assigned(one, this.typeOf(column)), this.outer);
    const types = byName
      ? []
      : this.typesOf(
          columns,
          fixed.map(({ column }) => column),
        );
    // Under this option, the other columns' cells are placeholders of any type.
    const updated = this.options.findLast(([key]) => key.endsWith('sink.update-columns'))?.[1].split(',');
    const names = columns?.map(({ parts }) => parts.join('.')) ?? this.columns?.map(({ name }) => name) ?? [];
    for (const [at, name] of names.entries())
      if (updated && !updated.some((one) => sameName(one.trim(), name))) types[at] = undefined;
    const query = tokens && this.parse(tokens, parseQuery);
    if (
      tokens &&
      query?.body.node === 'values' &&
      is(tokens[0], 'VALUES') &&
      is(tokens.at(-1), ')', ',') &&
      !query.limit &&
      query.order.length === 0
    ) {
      const rows = query.body.rows.map((row) =>
        row.map((cell, at) => plainCell(cell, types[at]) ?? assigned(this.outer.value(cell), types[at])),
      );
      this.replace(tokens, sql`VALUES ${joinFragments(rows.map((row) => sql`(${commas(row)})`))}`);
    } else if (tokens && query) {
      // A column that the query sorts by must keep its type.
      const mayConvert = (value: Value) =>
        !value.isDuckDbs && (query.order.length === 0 || value.type.name === 'unknown');
      this.replace(
        tokens,
        this.outer.rows(query, (value, at) => (mayConvert(value) ? assigned(value, types[at]) : value)).sql,
      );
    }
    if (!onConflict) return;
    this.scope.relations.push({ name: 'excluded', columns: this.columns });
    this.assignments(onConflict.assignments);
    this.expression(onConflict.where, condition);
  }

  private merge({ using, on, clauses }: Statement<'merge'>): void {
    const ownColumns = this.scope.visible.length;
    this.sources(using);
    this.expression(on, condition);
    // A row that is inserted has only the source's columns.
    const source = this.outer.inner();
    source.relations.push(...this.scope.relations.slice(1));
    source.visible.push(...this.scope.visible.slice(ownColumns));
    for (const { when, condition: test, action } of clauses) {
      this.expression(test, condition, when === 'not-matched' ? source : this.scope);
      if (action.kind === 'update' && action.assignments !== 'all') this.assignments(action.assignments);
      if (action.kind !== 'insert' || action.values === 'all') continue;
      const types = this.typesOf(action.columns);
      for (const [at, value] of action.values.entries())
        this.expression(value, (one) => assigned(one, types[at]), source);
    }
  }

  /** Gives the columns of RETURNING. */
  run(): readonly Column[] | undefined {
    const { statement } = this;
    if (statement.kind === 'insert') this.insert(statement);
    else if (statement.kind === 'merge') this.merge(statement);
    else {
      this.sources(statement.kind === 'update' ? statement.from : statement.using);
      if (statement.kind === 'update') this.assignments(statement.assignments);
      this.expression(statement.where, condition);
    }
    if (!statement.returning) return undefined;
    const list = translateSelectList(this.scope, this.parse(statement.returning, parseSelectItems));
    const { sql: tokens, columns } = finishSelectList(list, asColumn);
    this.replace(statement.returning, tokens);
    return columns;
  }
}

/** Translates INSERT, UPDATE, DELETE or MERGE through `replace`. Returns the RETURNING columns, if known. */
export function translateWrite(scope: Scope, statement: Write, replace: Replace): readonly Column[] | undefined {
  return new WriteTranslation(scope, statement, replace).run();
}
