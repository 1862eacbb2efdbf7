// The items of a FROM clause. Each adds its relations to the scope, where the items after it see them.
import { type Fragment, is, joinFragments, nameOf, sql } from '@lochan/sql/internal';
import { unsupported } from '../runtime/errors.js';
import type { Source } from '../syntax/tree.js';
import { condition, convert } from '../values/cast.js';
import { commonType, TYPES } from '../values/sql-type.js';
import { words } from '../values/value.js';
import { phraseSql } from './duckdb-values.js';
import { aliased, functionRows, type SourceRows } from './function-rows.js';
import { quoted } from './names.js';
import { type Scope, sameName, type VisibleColumn } from './scope.js';

function tableRows(scope: Scope, { name, reference, alias }: Source<'table'>): SourceRows {
  const last = name.at(-1) ?? '';
  const isBare = name.length === 1 && !is(reference[1], '(');
  const owner = isBare
    ? [...scope.outwards()].find(({ commonTables }) => commonTables.has(last.toLowerCase()))
    : undefined;
  const found = owner ? { columns: owner.commonTables.get(last.toLowerCase()) } : scope.environment.table(reference);
  // Each mention of a table has columns of its own, so that it is known which of them a query uses.
  const columns = found?.columns?.map((column) => ({ ...column }));
  const tokens = owner ? reference.map((token, at) => (at ? token : quoted(token))) : reference;
  return aliased(tokens, { ...found, name: last.split('.').at(-1), columns }, alias);
}

function mergeColumns(left: VisibleColumn[], right: VisibleColumn[], names: readonly string[]): VisibleColumn[] {
  const isMerged = ({ column }: VisibleColumn) => names.some((name) => sameName(column.name, name));
  const merged = names.flatMap((name) => {
    const [ours, theirs] = [left, right].map((side) => side.find(({ column }) => sameName(column.name, name))?.column);
    const type = ours && theirs && commonType([ours.value.type, theirs.value.type]);
    return ours ? { column: { ...ours, value: { type: type ?? TYPES.untyped } }, relation: undefined } : [];
  });
  return [...merged, ...left.filter((one) => !isMerged(one)), ...right.filter((one) => !isMerged(one))];
}

function joinSql(scope: Scope, { left, words: kind, right, on, using }: Source<'join'>): Fragment {
  const { visible, relations } = scope;
  const [start, firstRelation] = [visible.length, relations.length];
  const leftSql = sourceSql(scope, left);
  const [middle, middleRelation] = [visible.length, relations.length];
  const rightSql = right.node === 'join' ? sql`(${sourceSql(scope, right)})` : sourceSql(scope, right);
  const test = on ? sql`ON ${condition(scope.value(on)).sql}` : [];
  const has = (...names: string[]) => kind.some((word) => is(word, ...names));
  const optional = relations.slice(
    has('RIGHT', 'FULL') ? firstRelation : middleRelation,
    has('LEFT', 'FULL') ? undefined : middleRelation,
  );
  for (const relation of optional) Object.assign(relation, { isOptional: true });
  const [ours, theirs] = [visible.slice(start, middle), visible.slice(middle)];
  const shared = () =>
    ours.map(({ column }) => column.name).filter((name) => theirs.some(({ column }) => sameName(column.name, name)));
  if (has('SEMI', 'ANTI')) visible.length = middle;
  else if (using || has('NATURAL'))
    visible.splice(start, visible.length, ...mergeColumns(ours, theirs, using?.map(nameOf) ?? shared()));
  const list = using ? sql`USING (${joinFragments(using.map((name) => [quoted(name)]))})` : [];
  return sql`${leftSql} ${kind} ${rightSql} ${test} ${list}`;
}

/** SYSTEM may take whole blocks, but it need not. Taking each row by itself suits tables of every size. */
function sampleSql(scope: Scope, { source, percent, seed }: Source<'sample'>): Fragment {
  const [share, start] = [percent, seed].map((expression) => {
    const value = expression && convert(scope.value(expression), TYPES.float8);
    if (value && value.constant === undefined && !value.bare) throw unsupported('TABLESAMPLE takes only constants.');
    return value && Number(value.constant ?? 0);
  });
  const repeatable = start === undefined ? '' : `REPEATABLE (${Math.abs(Math.round(start))})`;
  return sql`${sourceSql(scope, source)} ${words(`TABLESAMPLE bernoulli(${share?.toFixed(12)} PERCENT) ${repeatable}`)}`;
}

/** Translates a source whose relations are then replaced by one, and gives its SQL and its columns. */
function hidden(scope: Scope, source: Source) {
  const inner = scope.inner();
  const tokens = sourceSql(inner, source);
  return { tokens, columns: inner.isOpaque ? undefined : inner.visible.map(({ column }) => column) };
}

/** The expressions of a PIVOT must keep their form, since DuckDB names columns by them. So nothing has a type there. */
export function pivotScope(scope: Scope): Scope {
  const inner = scope.inner();
  inner.add({ name: undefined, columns: undefined });
  return inner;
}

/** Translates one FROM item, and adds its relations to the scope. */
export function sourceSql(scope: Scope, source: Source): Fragment {
  const added = ({ sql: tokens, relation }: SourceRows) => {
    scope.add(relation);
    return tokens;
  };
  switch (source.node) {
    case 'table':
      return added(tableRows(scope, source));
    case 'functions':
      return added(functionRows(scope, source));
    case 'subquery': {
      const rows = scope.rows(source.query);
      return added(aliased(sql`(${rows.sql})`, { name: undefined, columns: rows.columns }, source.alias));
    }
    case 'group': {
      if (!source.alias) return sql`(${sourceSql(scope, source.source)})`;
      const { tokens, columns } = hidden(scope, source.source);
      return added(aliased(sql`(${tokens})`, { name: undefined, columns }, source.alias));
    }
    case 'join':
      return joinSql(scope, source);
    case 'sample':
      return sampleSql(scope, source);
    case 'suffixed': {
      if (source.keepsColumns) return sourceSql(scope, source.source).concat(phraseSql(scope, source.suffix));
      const tokens = hidden(scope, source.source).tokens.concat(phraseSql(pivotScope(scope), source.suffix));
      return added({ sql: tokens, relation: { name: undefined, columns: undefined } });
    }
  }
}

/** Translates a FROM list, and adds its relations to the scope. */
export function sourcesSql(scope: Scope, sources: readonly Source[]): Fragment {
  return joinFragments(sources.map((source) => sourceSql(scope, source)));
}
