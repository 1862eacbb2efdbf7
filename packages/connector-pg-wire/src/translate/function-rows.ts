// A function in a FROM clause.
import { type Fragment, joinFragments, nameOf, nameToken, sql } from '@lochan/sql/internal';
import { extractJson } from '../functions/json.js';
import type { Alias, Expression, Source } from '../syntax/tree.js';
import { foldedName } from '../syntax/words.js';
import { declaredCast } from '../values/declared-cast.js';
import { TYPES } from '../values/sql-type.js';
import { commas, fieldsOf, make, plainCast, textValue, type Value, words } from '../values/value.js';
import { translateCall } from './calls.js';
import type { Column, Relation, Scope } from './scope.js';

export interface SourceRows {
  readonly sql: Fragment;
  readonly relation: Relation;
}

/** The relation under its alias, which may rename its first columns. */
export function aliased(tokens: Fragment, relation: Relation, alias: Alias | undefined): SourceRows {
  if (!alias) return { sql: tokens, relation };
  const names = alias.columns.map(({ name }) => foldedName(name));
  const list = names.length > 0 ? sql`(${joinFragments(names.map((name) => [nameToken(name)]))})` : [];
  const columns = relation.columns?.map((column, at) => ({ ...column, name: names[at] ?? column.name }));
  const primaryKey = names.length > 0 ? undefined : relation.primaryKey;
  const name = nameOf(alias.name);
  return {
    sql: sql`${tokens} AS ${nameToken(name, alias.name.offset)} ${list}`,
    relation: { ...relation, name, columns, primaryKey },
  };
}

type Output = { readonly name: string; readonly otherName?: string; readonly value: Value };

/** The columns that one row of a function's result gives. */
function outputsOf(row: Value, name: string, alias: Alias | undefined): Output[] {
  if (/_to_record(set)?$/.test(name)) {
    return (alias?.columns ?? []).map((column) => {
      const key = foldedName(column.name);
      const member = extractJson(row, textValue(key), !/^jsonb?$/.test(column.type?.name ?? ''));
      // The brackets of a JSON array are DuckDB's for a list.
      return { name: key, value: (column.type && declaredCast(member, column.type)) ?? member };
    });
  }
  const { fields, native } = row.type;
  if (fields && !native) return fieldsOf(row).map((value, at) => ({ name: fields[at]?.name ?? `f${at + 1}`, value }));
  return [
    {
      name: name.includes('_array_elements') ? 'value' : alias ? foldedName(alias.name) : name,
      otherName: name,
      value: row,
    },
  ];
}

function duckDbTable(scope: Scope, call: Value, { ordinality, alias }: Source<'functions'>, name: string): SourceRows {
  const tokens = ordinality ? sql`${call.sql} WITH ORDINALITY` : call.sql;
  const isClosed = !tokens.some(({ kind }) => kind === 'quoted' || kind === 'parameter');
  const columns = isClosed ? scope.environment.probe(sql`SELECT * FROM ${tokens}`) : undefined;
  return aliased(tokens, { name, columns }, alias);
}

/** Translates function calls in FROM, including ROWS FROM and WITH ORDINALITY. */
export function functionRows(scope: Scope, source: Source<'functions'>): SourceRows {
  const { ordinality, alias } = source;
  // `unnest(a, b)` is `ROWS FROM (unnest(a), unnest(b))`.
  const calls = source.calls.flatMap((call): Expression<'call'>[] =>
    call.name === 'unnest' && call.operands.every(({ node }) => node !== 'named')
      ? call.operands.map((one) => ({ ...call, operands: [one] }))
      : [call],
  );
  const results = calls.map((call) => translateCall(scope, call));
  const [first, name] = [results[0], calls[0]?.name ?? 'unnest'];
  const duckDbs = first?.list ?? first;
  if (results.length === 1 && duckDbs?.isDuckDbs && !(name === 'unnest' && first?.list))
    return duckDbTable(scope, duckDbs, source, name);

  const lists = results.map((result) => result.list ?? make({ name: 'array', element: result.type }, '[$1]', result));
  const tableCall = lists.length === 1 ? lists[0]?.tableCall : undefined;
  const named = (prefix: string, at: number) => words(`pg_${prefix}${at}`);
  const outputs = lists.flatMap((list, at) => {
    const row = { sql: named('row', at), type: list.type.element ?? TYPES.untyped };
    return outputsOf(
      tableCall ? plainCast(row, row.type) : row,
      calls[at]?.name ?? '',
      lists.length === 1 ? alias : undefined,
    );
  });
  const isScalar = outputs.length === 1 && outputs[0]?.otherName !== undefined;
  if (ordinality) outputs.push({ name: 'ordinality', value: { sql: sql`pg_number`, type: TYPES.int8 } });

  const each = (write: (list: Fragment, at: number) => Fragment) =>
    joinFragments(lists.map((_, at) => write(named('list', at), at)));
  const numbers = ordinality
    ? sql`, unnest(generate_series(1, greatest(${each((list) => sql`len(${list})`)}))) AS pg_number`
    : [];
  const inner = tableCall
    ? sql`${tableCall} ${ordinality ? sql`WITH ORDINALITY AS pg_set(pg_row0, pg_number)` : sql`AS pg_set(pg_row0)`}`
    : sql`(SELECT ${each((list, at) => sql`unnest(${list}) AS ${named('row', at)}`)} ${numbers}
        FROM (SELECT ${each((list, at) => sql`${lists[at]?.sql ?? []} AS ${list}`)}))`;
  const columns: Column[] = outputs;
  const given = alias?.columns ?? [];
  const names = columns.map((column, at) => given[at] ?? { name: nameToken(column.name), type: undefined });
  const select = sql`(SELECT ${commas(outputs.map(({ value }) => value))} FROM ${inner})`;
  return aliased(select, { name, columns, isScalar }, { name: alias?.name ?? nameToken(name), columns: names });
}
