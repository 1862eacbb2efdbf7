// An upsert as one query of changed rows: an anti join finds the new keys, and a join the rows to update.
import { type Field, findField, isFloating, type Table } from '@lochan/core/internal';
import { fieldsShownWithLessPrecision, shownValue, unpackRowFile } from '@lochan/engine-duckdb/internal';
import {
  type Assignment,
  type Fragment,
  is,
  isName,
  joinFragments,
  nameOf,
  nameToken,
  type Statement,
  sql,
  type Token,
} from '@lochan/sql/internal';
import { asStored, castTo, raiseExpression, withEngineSql } from '../../planner/column-values.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { applyChanges, changeColumns, NO_IDENTITY, selectList } from './apply-rows.js';
import { updatedRow } from './assignments.js';
import type { InsertedRows } from './insert-rows.js';
import { listedKeys } from './listed-keys.js';
import { columnOf, rowIdentityColumns, type Target } from './target.js';

const INCOMING = nameToken('lochan:incoming');
/** The new row is one struct column, so that a bare name in an assignment means the stored row's. */
export const EXCLUDED = sql`excluded`;

interface Upsert {
  readonly rows: InsertedRows;
  /** What to do when the statement itself has a key twice. */
  readonly repeats: 'first' | 'last' | 'refuse';
  readonly assignments: readonly Assignment[];
  readonly where: Fragment | undefined;
}

const givenName = (index: number) => nameToken(`lochan:given:${index}`);
const keyName = (index: number) => nameToken(`lochan:key:${index}`);

/** The value as a query shows it once it is stored. */
function shownOnceStored(index: number, field: Field): Fragment {
  return withEngineSql(asStored([givenName(index)], field), (value) => shownValue(value, field.type));
}

/** What must be equal in a stored row and a new one for them to have one key in the files. */
function keyTerms(target: Target): { stored: Fragment; given: Fragment }[] {
  const { table } = target;
  const [file = []] = rowIdentityColumns(target);
  return table.shape.primaryKeyFields.flatMap((field) => {
    const index = table.schema.fields.indexOf(field);
    const shown = { stored: columnOf(target.alias, field), given: shownOnceStored(index, field) };
    // Equal values are different keys if they are 0.0 and -0.0, or differ in digits that are not shown.
    const isMinusZero = (value: Fragment) => sql`(${value} = 0 AND signbit(${value}))`;
    if (isFloating(field.type)) return [shown, { stored: isMinusZero(shown.stored), given: isMinusZero(shown.given) }];
    if (!fieldsShownWithLessPrecision(table).includes(field)) return [shown];
    const stored = withEngineSql(file, (packed) => unpackRowFile(table, packed, `c${index}`));
    return [shown, { stored, given: asStored([givenName(index)], field) }];
  });
}

/** The statement's rows, each with its cast values and the terms of its key as it would be stored. */
function oneRowPerKey(target: Target, { rows, repeats }: Upsert): Fragment {
  const { fields } = target.table.schema;
  const given = fields.map(({ type }, index) => sql`${castTo(rows.values[index] ?? [], type)} AS ${givenName(index)}`);
  const terms = keyTerms(target);
  const key = joinFragments(terms.map((_, index) => [keyName(index)]));
  const twice = raiseExpression(
    'too_many_rows',
    'ON CONFLICT DO UPDATE got two rows with one key. Give each key once.',
  );
  // DuckDB would turn a test of row_number into arg_max, which gives 0.0 for -0.0.
  const tests = {
    first: sql`lag(true) OVER (PARTITION BY ${key} ORDER BY place) IS NULL`,
    last: sql`lag(true) OVER (PARTITION BY ${key} ORDER BY place DESC) IS NULL`,
    refuse: sql`CASE WHEN count(*) OVER (PARTITION BY ${key}) = 1 THEN true ELSE ${twice} END`,
  };
  const numbered = sql`SELECT ${joinFragments(given)}, row_number() OVER () AS place ${rows.from}`;
  const named = joinFragments(terms.map((term, index) => sql`${term.given} AS ${keyName(index)}`));
  return sql`SELECT * EXCLUDE (place) FROM (SELECT *, ${named} FROM (${numbered})) QUALIFY ${tests[repeats]}`;
}

/** The incoming rows with `excluded`, which shows each as a query would once it is stored. */
function withExcluded({ schema: { fields } }: Table): Fragment {
  const members = fields.map((field, index) => sql`${nameToken(field.name)}: ${shownOnceStored(index, field)}`);
  return sql`(SELECT *, {${joinFragments(members)}} AS ${EXCLUDED} FROM ${INCOMING}) AS ${INCOMING}`;
}

/**
 * Makes `excluded.c` mean the new row even if the table has a column named `excluded`. `SET c = excluded.c` takes the
 * value as it was given, with the digits that are not shown.
 */
function resolveExcluded({ schema: { fields } }: Table, value: Fragment, assigned: readonly string[] = []): Fragment {
  const fieldOf = (token: Token | undefined) => (isName(token) ? findField(fields, nameOf(token)) : undefined);
  const isExcluded = (token: Token | undefined, at: number) =>
    isName(token) && nameOf(token).toLowerCase() === 'excluded' && is(value[at + 1], '.') && !is(value[at - 1], '.');
  const copied = value.length === 3 && isExcluded(value[0], 0) ? fieldOf(value[2]) : undefined;
  if (copied && assigned.length === 1 && copied === findField(fields, assigned.join()))
    return [givenName(fields.indexOf(copied))];
  if (!findField(fields, 'excluded')) return value;
  return value.flatMap((token, at) => (isExcluded(token, at) ? sql`${INCOMING}.${token}` : token));
}

/** Inserts the rows whose key is new, and applies the assignments to the stored rows of the others. */
export function applyUpsert(
  context: StatementContext,
  statement: Statement<'insert'>,
  target: Target,
  upsert: Upsert,
): Promise<Reply> {
  const { table, relation } = target;
  const sameKey = joinFragments(
    keyTerms(target).map(({ stored }, index) => sql`${stored} = ${keyName(index)}`),
    sql`AND`,
  );
  const given = table.schema.fields.map((_, index) => [givenName(index)]);
  const added = selectList(changeColumns(given, 'insert', NO_IDENTITY));
  const parts = [sql`SELECT ${added} FROM ${INCOMING} ANTI JOIN ${relation} ON ${sameKey}`];
  if (upsert.assignments.length > 0) {
    const assignments = upsert.assignments.map((each) => ({
      ...each,
      value: resolveExcluded(table, each.value, each.target.parts),
    }));
    const row = updatedRow(context, target, assignments, 'compare');
    const changed = selectList(changeColumns(row, 'update', rowIdentityColumns(target)));
    const where = resolveExcluded(table, upsert.where ?? sql`true`);
    parts.push(sql`SELECT ${changed} FROM ${relation} JOIN ${withExcluded(table)} ON ${sameKey} WHERE (${where})`);
  }
  const changes = sql`WITH ${INCOMING} AS MATERIALIZED (${oneRowPerKey(target, upsert)}) ${joinFragments(parts, sql`UNION ALL`)}`;
  return applyChanges(context, statement, target, changes, listedKeys(context, statement, target));
}
