// Finds the column that a name means, and gives a select item the name that Postgres would.
import { type Fragment, joinFragments, nameOf, nameToken, sql, type Token } from '@lochan/sql/internal';
import type { Body, Expression } from '../syntax/tree.js';
import { foldedName } from '../syntax/words.js';
import { internalName } from '../values/declared-cast.js';
import { type SqlType, TYPES } from '../values/sql-type.js';
import { commas, joined, make, type Value } from '../values/value.js';
import { type Column, type Relation, type Scope, sameName, type VisibleColumn } from './scope.js';

export const UNNAMED = '?column?';

/** Every name is quoted, since DuckDB reserves words that Postgres does not. */
export const quoted = (token: Token): Token => nameToken(nameOf(token), token.offset);

const dotted = (parts: Fragment): Fragment =>
  joinFragments(
    parts.map((part) => [quoted(part)]),
    sql`.`,
  );

/** A value that names a column, if it is known which. */
export type Reference = Value & { readonly column?: Column };

function reference(tokens: Fragment, source: Pick<Value, 'type' | 'isDuckDbs'>, column?: Column): Reference {
  return {
    sql: tokens,
    isDuckDbs: source.isDuckDbs ?? false,
    ...(column && { column }),
    get type() {
      return source.type;
    },
  };
}

/** A reference to a column, qualified by its relation's name if it has one. */
export function columnValue({ column, relation }: VisibleColumn): Reference {
  const name = nameToken(column.name);
  return reference(
    relation?.name === undefined ? [name] : sql`${nameToken(relation.name)}.${name}`,
    column.value,
    column,
  );
}

/** The type of a record's field, or `untyped` if the field is not known. */
export function fieldType({ fields }: SqlType, name: string): SqlType {
  return fields?.find((field) => sameName(field.name, name))?.type ?? TYPES.untyped;
}

function findColumn(columns: readonly Column[], name: string): Column | undefined {
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => sameName(column.name, name)) ??
    columns.find((column) => sameName(column.otherName, name))
  );
}

/** `parts[at]` names the column. Any before it name its table, and any after it fields of a struct. */
function through(scope: Scope, parts: Fragment, at: number, column: Column): Reference {
  scope.used.add(column);
  const written = parts[at] as Token;
  const tokens = dotted(
    sameName(column.name, nameOf(written)) ? parts : parts.with(at, nameToken(column.name, written.offset)),
  );
  if (at === parts.length - 1) return reference(tokens, column.value, column);
  return {
    sql: tokens,
    type: parts.slice(at + 1).reduce((type, part) => fieldType(type, nameOf(part)), column.value.type),
  };
}

/** Finds a FROM item by name, in this scope and then in the enclosing ones. */
export function findRelation(scope: Scope, name: string): Relation | undefined {
  for (const { relations } of scope.outwards()) {
    const relation = relations.find((one) => sameName(one.name, name));
    if (relation) return relation;
  }
  return undefined;
}

/** A row of the relation as one value. */
export function wholeRow(scope: Scope, relation: Relation): Value {
  const { columns, isScalar, isOptional } = relation;
  if (!columns) return { sql: [nameToken(relation.name ?? '')], type: TYPES.untyped };
  for (const column of columns) scope.used.add(column);
  const items = columns.map((column) => columnValue({ column, relation }));
  if (isScalar && items[0]) return items[0];
  const type: SqlType = { name: 'record', fields: columns.map(({ name, value }) => ({ name, type: value.type })) };
  const members = items.map((item, at) => ({ ...item, sql: sql`${nameToken(columns[at]?.name ?? '')}: ${item.sql}` }));
  const row = { sql: sql`{${commas(members)}}`, type };
  if (!isOptional) return { ...row, items };
  const isThere = joined(
    'OR',
    items.map((item) => make(TYPES.bool, '$1 IS NOT NULL', item)),
  );
  return { sql: sql`CASE WHEN ${isThere.sql} THEN ${row.sql} END`, type };
}

/** Resolves a dotted name to a column or a field of one, searching from the innermost scope outwards. */
export function resolveName(from: Scope, parts: Fragment): Reference {
  const [first = '', ...rest] = parts.map(nameOf);
  for (const scope of from.outwards()) {
    // A table may be named with its database and its catalog.
    for (let at = 1; at < Math.min(parts.length, 4); at++) {
      const relation = scope.relations.find(({ name }) => sameName(name, nameOf(parts[at - 1] as Token)));
      if (relation && !relation.columns) return { sql: dotted(parts), type: TYPES.untyped };
      const column = findColumn(relation?.columns ?? [], rest[at - 1] ?? '');
      if (column) return through(scope, parts, at, column);
    }
    const column = findColumn(
      scope.visible.map((visible) => visible.column),
      first,
    );
    if (column) return through(scope, parts, 0, column);
    if (scope.isOpaque) break;
    const relation = rest.length === 0 ? scope.relations.find(({ name }) => sameName(name, first)) : undefined;
    const isOuter = () =>
      [...scope.outwards()].some(({ visible }) => visible.some((one) => sameName(one.column.name, first)));
    if (relation && (relation.isScalar || !isOuter())) return wholeRow(scope, relation);
    const variable = scope.variables.get(first.toLowerCase());
    if (variable) return through(scope, parts, 0, { name: first, value: variable });
  }
  return { sql: dotted(parts), type: TYPES.untyped };
}

function firstItemName(body: Body): string | undefined {
  if (body.node === 'combined' || body.node === 'nested')
    return firstItemName(body.node === 'nested' ? body.query.body : body.left);
  const item = body.node === 'select' ? body.items[0] : undefined;
  return body.node === 'values' ? 'column1' : item?.alias ? foldedName(item.alias) : item && itemName(item.value);
}

/** A column or a function gives a name that a cast leaves alone. */
function strongName(expression: Expression): string | undefined {
  switch (expression.node) {
    case 'name':
      return foldedName(expression.parts.at(-1) as Token);
    case 'field':
      return foldedName(expression.name);
    case 'call':
      return expression.name.split('.').at(-1);
    case 'array':
    case 'row':
      return expression.node;
    case 'subquery':
      return expression.form === 'value' ? firstItemName(expression.query.body) : expression.form;
    case 'case':
      return expression.otherwise && strongName(expression.otherwise);
    case 'cast':
    case 'subscript':
    case 'slice':
    case 'collate':
      return strongName(expression.operand);
    default:
      return undefined;
  }
}

/** The column name that Postgres gives a select item that has no alias. */
export function itemName(expression: Expression): string {
  if (expression.node === 'subscript' || expression.node === 'slice') return itemName(expression.operand);
  const weak =
    expression.node === 'cast' ? internalName(expression.type) : expression.node === 'case' ? 'case' : UNNAMED;
  return strongName(expression) ?? weak;
}
