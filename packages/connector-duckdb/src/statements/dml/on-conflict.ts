// INSERTs that look at the stored row of each key: ON CONFLICT, OR REPLACE, and updates of some columns.
import { type Field, isTimestamp, LochanError, mergeRulesOf, requireField, type Table } from '@lochan/core/internal';
import {
  type Assignment,
  type Fragment,
  generated,
  joinFragments,
  nameToken,
  type OnConflict,
  type Statement,
  sql,
} from '@lochan/sql/internal';
import { castTo, raiseExpression } from '../../planner/column-values.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { applyChanges, changeColumns, NO_IDENTITY, selectList } from './apply-rows.js';
import { updatedRow } from './assignments.js';
import { type InsertedRows, insertedRows, listedFields } from './insert-rows.js';
import { columnOf, rowIdentityColumns, type Target } from './target.js';

type Insert = Statement<'insert'>;

const INCOMING = nameToken('lochan:incoming');
/** The new row is one struct column, so that a bare name in an assignment means the stored row's. */
const EXCLUDED = sql`excluded`;

interface Upsert {
  readonly rows: InsertedRows;
  /** What to do when the statement itself has a key twice. */
  readonly repeats: 'first' | 'last' | 'refuse';
  readonly assignments: readonly Assignment[];
  readonly where: Fragment | undefined;
}

/** Casts a value as the column stores it. Timestamps are truncated, or they would not match the stored key. */
function asStored(value: Fragment, { type }: Field): Fragment {
  const cast = castTo(value, type);
  if (!isTimestamp(type) || type.precision >= 6) return cast;
  return sql`time_bucket(to_microseconds(${generated(String(10 ** (6 - type.precision)))}), ${cast})`;
}

function oneRowPerKey(target: Target, { rows, repeats }: Upsert): Fragment {
  const { fields } = target.table.schema;
  const members = fields.map(
    (field, index) => sql`${nameToken(field.name)}: ${asStored(rows.values[index] ?? [], field)}`,
  );
  const key = joinFragments(target.table.shape.primaryKeyFields.map((field) => columnOf(EXCLUDED, field)));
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
  const numbered = sql`SELECT {${joinFragments(members)}} AS ${EXCLUDED}, row_number() OVER () AS place ${rows.from}`;
  return sql`SELECT ${EXCLUDED} FROM (${numbered}) QUALIFY ${tests[repeats]}`;
}

function applyUpsert(context: StatementContext, statement: Insert, target: Target, upsert: Upsert): Promise<Reply> {
  const sameKey = joinFragments(
    target.table.shape.primaryKeyFields.map(
      (field) => sql`${columnOf(target.alias, field)} = ${columnOf(EXCLUDED, field)}`,
    ),
    sql`AND`,
  );
  const added = changeColumns(
    target.table.schema.fields.map((field) => columnOf(EXCLUDED, field)),
    'insert',
    NO_IDENTITY,
  );
  const parts = [sql`SELECT ${selectList(added)} FROM ${INCOMING} ANTI JOIN ${target.relation} ON ${sameKey}`];
  if (upsert.assignments.length > 0) {
    const changed = changeColumns(
      updatedRow(context, target, upsert.assignments, 'compare'),
      'update',
      rowIdentityColumns(target),
    );
    parts.push(
      sql`SELECT ${selectList(changed)} FROM ${target.relation} JOIN ${INCOMING} ON ${sameKey} WHERE (${upsert.where ?? sql`true`})`,
    );
  }
  const changes = sql`WITH ${INCOMING} AS MATERIALIZED (${oneRowPerKey(target, upsert)}) ${joinFragments(parts, sql`UNION ALL`)}`;
  return applyChanges(context, statement, target, changes);
}

/** Plans INSERT ... ON CONFLICT: an anti join finds the new keys, and a join the rows to update. */
export async function insertOnConflict(
  context: StatementContext,
  statement: Insert,
  target: Target,
  clause: OnConflict,
): Promise<Reply> {
  const { schema, displayName } = target.table;
  const key = target.table.shape.primaryKeyFields;
  const named = clause.columns ? listedFields(context, schema.fields, clause.columns) : key;
  if (key.length === 0 || named.length !== key.length || !named.every((field) => key.includes(field))) {
    const remedy = key.length === 0 ? 'It has none.' : `Write ON CONFLICT (${schema.primaryKeys.join(', ')}).`;
    throw new LochanError(
      'invalid_statement',
      `Rows of ${displayName} can conflict only on its primary key. ${remedy}`,
    );
  }
  const rows = await insertedRows(context, statement, target);
  return applyUpsert(context, statement, target, {
    ...clause,
    rows,
    repeats: clause.assignments.length > 0 ? 'refuse' : 'first',
  });
}

function fromNewRow(field: Field): Assignment {
  return { target: { parts: [field.name], offset: -1 }, value: columnOf(EXCLUDED, field) };
}

/** Whether the merge engine or a sequence field may keep something other than the inserted row. */
export function foldsWithStoredRows({ shape, schema, options }: Table): boolean {
  if (!shape.isKeyed) return false;
  const { engine, sequenceFields } = mergeRulesOf(schema, options);
  return engine !== 'deduplicate' || sequenceFields.length > 0;
}

/** Plans INSERT OR REPLACE as an upsert of all columns. The last row of each key wins. */
export async function insertOrReplace(context: StatementContext, statement: Insert, target: Target): Promise<Reply> {
  const rows = await insertedRows(context, statement, target);
  const assignments = target.table.schema.fields.map(fromNewRow);
  return applyUpsert(context, statement, target, { rows, repeats: 'last', assignments, where: undefined });
}

/** Plans an INSERT under `sink.update-columns`: an upsert of the named columns only. */
export async function updateColumns(
  context: StatementContext,
  statement: Insert,
  target: Target,
  names: readonly string[],
): Promise<Reply> {
  const { schema, displayName } = target.table;
  const key = target.table.shape.primaryKeyFields;
  const refuse = (message: string) => new LochanError('invalid_option', `sink.update-columns ${message}`);
  if (key.length === 0) throw refuse(`finds rows by their primary key, and ${displayName} has none.`);
  const named = names.map((name) => requireField(schema.fields, name, 'sink.update-columns'));
  const unnamed = key.find((field) => !named.includes(field));
  if (unnamed && !target.options.get('sink.skip-check-update-columns')) {
    throw refuse(`must include the key column ${unnamed.name}. Add it, or set tidb.sink.skip-check-update-columns.`);
  }
  const wanted = (field: Field) => named.includes(field) || key.includes(field);
  const rows = await insertedRows(context, statement, target, wanted);
  const missing = schema.fields.find((field) => wanted(field) && !rows.given.includes(field));
  if (missing) throw refuse(`needs a value for ${missing.name}. Add it to the column list.`);
  const assignments = [...new Set(named)].map(fromNewRow);
  return applyUpsert(context, statement, target, { rows, repeats: 'last', assignments, where: undefined });
}
