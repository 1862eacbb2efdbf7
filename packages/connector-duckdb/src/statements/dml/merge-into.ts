import type { Field } from '@lochan/core/internal';
import {
  closingBracket,
  errorAt,
  extractTables,
  type Fragment,
  is,
  isName,
  joinFragments,
  type MergeAction,
  type MergeClause,
  nameToken,
  type Statement,
  sql,
} from '@lochan/sql/internal';
import { castTo, defaultOf, keptValue } from '../../planner/column-values.js';
import { runNative } from '../../planner/native-statement.js';
import type { Reply } from '../../session/reply.js';
import type { StatementContext } from '../../session/state.js';
import { applyChanges, changeColumns, NO_IDENTITY } from './apply-rows.js';
import { isDefault, updatedRow } from './assignments.js';
import { listedFields } from './insert-rows.js';
import { columnOf, findTarget, rowIdentityColumns, type Target } from './target.js';

const SOURCE = nameToken('lochan:source');
const CHANGE = nameToken('lochan:change');

interface MergeIntoScope {
  readonly context: StatementContext;
  readonly target: Target;
  readonly sourceAlias: Fragment;
}

/** The name by which the clauses know the source: its alias, which a table without one is given here. */
function aliasOf(script: string, using: Fragment): Fragment {
  const tokens = extractTables(script, sql`FROM ${using}`, { functions: [], add: () => 0 });
  const last = tokens.length - 1;
  const columnList = is(tokens[last], ')')
    ? tokens.findLastIndex((token, at) => is(token, '(') && closingBracket(tokens, at) === last)
    : last + 1;
  const alias = tokens[columnList - 1];
  return [columnList > 1 && isName(alias) ? alias : SOURCE];
}

function insertedRow(
  { context, target, sourceAlias }: MergeIntoScope,
  { columns, values }: Extract<MergeAction, { kind: 'insert' }>,
): Fragment[] {
  const { fields } = target.table.schema;
  if (values === 'all') return fields.map((field) => castTo(columnOf(sourceAlias, field), field.type));
  const listed: readonly Field[] = columns
    ? listedFields(
        context,
        fields,
        columns.map((name) => ({ ...name, parts: name.parts.slice(-1) })),
      )
    : fields;
  if (listed.length !== values.length) {
    const message = `The INSERT has ${values.length} values for ${listed.length} columns.`;
    throw errorAt(context.statement.source.script, values[0]?.[0]?.offset, 'invalid_statement', message);
  }
  return fields.map((field) => {
    const value = values[listed.indexOf(field)];
    return value && !isDefault(value) ? castTo(value, field.type) : defaultOf(field);
  });
}

function columnsOf(merge: MergeIntoScope, action: MergeAction): Fragment[] | undefined {
  const { context, target, sourceAlias } = merge;
  const { fields } = target.table.schema;
  switch (action.kind) {
    case 'nothing':
      return undefined;
    case 'insert':
      return changeColumns(insertedRow(merge, action), 'insert', NO_IDENTITY);
    case 'delete':
      return changeColumns(
        fields.map((field) => keptValue(columnOf(target.alias, field), field.type)),
        'delete',
        rowIdentityColumns(target),
      );
    case 'update': {
      const all = () =>
        fields.map((field) => ({ target: { parts: [field.name], offset: -1 }, value: columnOf(sourceAlias, field) }));
      const assignments = action.assignments === 'all' ? all() : action.assignments;
      return changeColumns(updatedRow(context, target, assignments, 'compare'), 'update', rowIdentityColumns(target));
    }
  }
}

/** One CASE picks each row's clause and builds its whole change, so that no condition is computed twice. */
function changesOf(merge: MergeIntoScope, clauses: readonly MergeClause[], from: Fragment): Fragment[] {
  if (clauses.every(({ action }) => action.kind === 'nothing')) return [];
  const cases = clauses.flatMap(({ condition, action }) => {
    const members = columnsOf(merge, action)?.map((column, index) => sql`${nameToken(`c${index}`)}: ${column}`);
    return sql`WHEN (${condition ?? sql`true`}) THEN ${members ? sql`{${joinFragments(members)}}` : sql`NULL`}`;
  });
  return [sql`SELECT CASE ${cases} END AS ${CHANGE} FROM ${from}`];
}

/** Handles MERGE INTO as one query of changed rows: a join for WHEN MATCHED, and anti joins for NOT MATCHED. */
export async function mergeInto(context: StatementContext, statement: Statement<'merge'>): Promise<Reply> {
  const target = await findTarget(context, statement.target);
  if (!target) return runNative(context, 'MERGE');
  const { using, on, clauses } = statement;
  const sourceAlias = aliasOf(statement.source.script, using);
  const source = sql`${SOURCE} AS ${sourceAlias}`;
  // An anti join hides its right side, so that a bare name means the side that the clause may use.
  const joins = {
    matched: sql`${target.relation} JOIN ${source} ON (${on})`,
    'not-matched': sql`${source} ANTI JOIN ${target.relation} ON (${on})`,
    'not-matched-by-source': sql`${target.relation} ANTI JOIN ${source} ON (${on})`,
  };
  const parts = Object.entries(joins).flatMap(([when, from]) =>
    changesOf(
      { context, target, sourceAlias },
      clauses.filter((clause) => clause.when === when),
      from,
    ),
  );
  if (parts.length === 0) return { command: 'MERGE', rowCount: 0 };
  const changes = sql`
    WITH ${SOURCE} AS MATERIALIZED (SELECT * FROM ${using})
    SELECT unnest(${CHANGE}) FROM (${joinFragments(parts, sql`UNION ALL`)}) WHERE ${CHANGE} IS NOT NULL`;
  return applyChanges(context, statement, target, changes);
}
