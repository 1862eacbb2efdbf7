import { type Fragment, is, joinFragments, nameOf, nameToken, sql } from '@lochan/sql/internal';
import type { Body, Expression, Query, SortKey, With } from '../syntax/tree.js';
import { convert, unify } from '../values/cast.js';
import { ANY_DECIMAL, decimal, MAX_DIGITS, type SqlType, TYPES } from '../values/sql-type.js';
import { commas, operand, type Value } from '../values/value.js';
import { sortSql } from './call-modifiers.js';
import { phraseSql } from './duckdb-values.js';
import { aliased } from './function-rows.js';
import type { Column, Finish, Rows, Scope } from './scope.js';
import { type OpenRows, translateSelect } from './select.js';
import { asInnerColumn } from './select-list.js';
import { pivotScope, sourceSql } from './sources.js';

/** Sees the columns of a recursive query's first part, which its second part reads. */
type OnAnchor = (columns: readonly Column[] | undefined) => void;

const closed = (rows: Rows): OpenRows => ({ values: undefined, finish: () => rows });

function translateValues(scope: Scope, { rows }: Body<'values'>): OpenRows {
  const cells = rows.map((row) => row.map(scope.value));
  const columns = (cells[0] ?? []).map((_, at) => unify(cells.flatMap((row) => row[at] ?? [])));
  const names = columns.map((_, at) => `column${at + 1}`);
  return {
    values: columns.map(({ type }, at) => ({ sql: [nameToken(names[at] ?? '')], type })),
    finish(finish) {
      const finished = cells.map((row, index) => row.map((cell, at) => finish(columns[at]?.values[index] ?? cell, at)));
      const list = joinFragments(finished.map((row) => sql`(${commas(row)})`));
      const typeAt = (at: number) =>
        (finished[0]?.[at] === columns[at]?.values[0] ? columns[at] : finished[0]?.[at])?.type ?? TYPES.untyped;
      return {
        sql: sql`SELECT * FROM (VALUES ${list}) AS pg_values(${joinFragments(names.map((name) => [nameToken(name)]))})`,
        columns: names.map((name, at) => ({ name, otherName: `col${at}`, value: { type: typeAt(at) } })),
      };
    },
  };
}

/** Each round has the types of the first, so a numeric must start with all the digits that later rounds give it. */
function translateRecursion(scope: Scope, anchor: OpenRows, step: Body, onAnchor: OnAnchor): [OpenRows, OpenRows] {
  const attempt = (scaleAt: (at: number) => number | undefined): [OpenRows, OpenRows] => {
    const widen: Finish = (value, at) => {
      const scale = value.isDuckDbs || value.type.name !== 'numeric' ? undefined : scaleAt(at);
      return scale === undefined ? value : convert(value, decimal(MAX_DIGITS, scale, scale !== value.type.scale));
    };
    const first = {
      values: anchor.values?.map(widen),
      finish: (finish: Finish) => anchor.finish((value, at) => finish(widen(value, at), at)),
    };
    onAnchor(first.finish(asInnerColumn).columns);
    return [first, translateBody(scope, step, [])];
  };
  const scaleIn = (rows: OpenRows, at: number) => rows.values?.[at]?.type.scale ?? 0;
  const [first, next] = attempt((at) =>
    anchor.values?.[at]?.type.storage === 'DOUBLE' ? undefined : scaleIn(anchor, at),
  );
  const grows = (at: number) => anchor.values?.[at]?.type.name === 'numeric' && scaleIn(next, at) > scaleIn(anchor, at);
  if (!anchor.values?.some((_, at) => grows(at))) return [first, next];
  const [wide, rest] = attempt((at) => Math.max(scaleIn(anchor, at), grows(at) ? (ANY_DECIMAL.scale ?? 0) : 0));
  const cut: Finish = (value, at) => (grows(at) ? convert(value, wide.values?.[at]?.type ?? value.type) : value);
  return [
    wide,
    { values: rest.values?.map(cut), finish: (finish) => rest.finish((value, at) => finish(cut(value, at), at)) },
  ];
}

function translateCombined(scope: Scope, body: Body<'combined'>, onAnchor?: OnAnchor): OpenRows {
  const anchor = translateBody(scope, body.left, []);
  const [left, right] = onAnchor
    ? translateRecursion(scope, anchor, body.right, onAnchor)
    : [anchor, translateBody(scope, body.right, [])];
  const isByName = body.words.some((word) => is(word, 'BY'));
  const isKnown = !isByName && left.values !== undefined && left.values.length === right.values?.length;
  const pairs = isKnown ? left.values?.map((value, at) => [value, right.values?.[at] ?? value]) : undefined;
  const isNull = (value: Value) => value.constant === null && value.type.name === 'unknown';
  const types = pairs?.map((pair): SqlType => (pair.every(isNull) ? TYPES.unknown : unify(pair).type));
  return {
    values: types?.map((type) =>
      type.name === 'unknown' ? { sql: sql`NULL`, type, constant: null } : { sql: [], type },
    ),
    finish(finish) {
      const common: Finish = (value, at) => finish(convert(value, types?.[at] ?? TYPES.untyped), at);
      const [first, second] = [left, right].map((side) => side.finish(types ? common : asInnerColumn)) as [Rows, Rows];
      const isChain =
        body.left.node === 'combined' && (is(body.left.words[0], 'INTERSECT') || !is(body.words[0], 'INTERSECT'));
      const isUntyped = (at: number) => types?.[at]?.name === 'untyped';
      const columns = first.columns?.map(({ name, value }, at) => ({
        name,
        value: isUntyped(at) || !types ? { type: TYPES.untyped } : value,
      }));
      return {
        sql: sql`${isChain ? first.sql : sql`(${first.sql})`} ${body.words} (${second.sql})`,
        columns: isByName ? undefined : columns,
      };
    },
  };
}

function translateUnsorted(
  scope: Scope,
  body: Body<'values' | 'combined' | 'nested' | 'duckdb'>,
  onAnchor?: OnAnchor,
): OpenRows {
  if (body.node === 'values') return translateValues(scope, body);
  if (body.node === 'combined') return translateCombined(scope, body, onAnchor);
  if (body.node === 'nested') return wrapped(openQuery(scope, body.query, onAnchor), (tokens) => sql`(${tokens})`);
  const subject = body.subject.node === 'query' ? scope.rows(body.subject).sql : sourceSql(scope.inner(), body.subject);
  return closed({ sql: sql`${body.head} ${subject} ${phraseSql(pivotScope(scope), body.rest)}`, columns: undefined });
}

function wrapped(rows: OpenRows, wrap: (tokens: Fragment, columns: Rows['columns']) => Fragment): OpenRows {
  return {
    values: rows.values,
    finish(finish) {
      const { sql: tokens, columns } = rows.finish(finish);
      return { sql: wrap(tokens, columns), columns };
    },
  };
}

function translateBody(scope: Scope, body: Body, order: readonly SortKey[], onAnchor?: OnAnchor): OpenRows {
  if (body.node === 'select') return translateSelect(scope, body, order);
  return wrapped(translateUnsorted(scope, body, onAnchor), (tokens, columns) => {
    const result = scope.inner();
    result.add({ name: undefined, columns });
    return order.length > 0 ? tokens.concat(sortSql(result, order, (key) => result.value(key).sql)) : tokens;
  });
}

/** Adds the common tables to the scope, and gives the clause. */
export function translateWith(scope: Scope, { recursive, tables }: With): Fragment {
  const definitions = tables.map(({ alias, words, query }) => {
    const name = nameOf(alias.name).toLowerCase();
    const named = (columns: Rows['columns']) => aliased([], { name, columns }, alias);
    const define = (columns: Rows['columns']) => scope.commonTables.set(name, named(columns).relation.columns);
    if (recursive) define(undefined);
    const rows = openQuery(scope, query, recursive ? define : undefined).finish(asInnerColumn);
    define(rows.columns);
    return sql`${named(undefined).sql.slice(1)} ${words} (${rows.sql})`;
  });
  return sql`WITH ${recursive ? sql`RECURSIVE` : []} ${joinFragments(definitions)}`;
}

function openQuery(outer: Scope, query: Query, onAnchor?: OnAnchor): OpenRows {
  const scope = query.with ? outer.inner() : outer;
  const common = query.with ? translateWith(scope, query.with) : [];
  const count = (word: Fragment, expression: Expression | undefined): Fragment => {
    const value = expression && scope.value(expression);
    if (!value) return [];
    const typed = value.type.name === 'unknown' ? convert(value, TYPES.int8) : value;
    return word.concat(typed.bare ?? operand(typed));
  };
  const limits = sql`${count(sql`LIMIT`, query.limit)} ${query.isPercent ? sql`PERCENT` : []} ${count(sql`OFFSET`, query.skip)}`;
  const rows = translateBody(scope, query.body, query.order, onAnchor);
  return wrapped(rows, (tokens) => common.concat(tokens, limits));
}

export function translateQuery(scope: Scope, query: Query, finish = asInnerColumn): Rows {
  return openQuery(scope, query).finish(finish);
}
