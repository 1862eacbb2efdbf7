import { listingSentence } from '@lochan/core/internal';
import { showProcedures } from '@lochan/procedures/internal';
import type { Statement } from '@lochan/sql';
import { namespaceOf } from '../../planner/table-name.js';
import { type Reply, rowsReply, textReply } from '../../session/reply.js';
import { notify, type StatementContext } from '../../session/state.js';

type ShowObjects = Statement<'show-objects'>;

/** Without backtracking: after a mismatch, only the last wildcard takes one more character. */
function matchesWildcards(pattern: string, name: string): boolean {
  let [at, next, wildcard, retry] = [0, 0, -1, 0];
  while (at < name.length) {
    const expected = pattern[next];
    if (expected === '%' || expected === '*') [wildcard, retry] = [next++, at];
    else if (expected === '_' || expected === name[at]) [at, next] = [at + 1, next + 1];
    else if (wildcard < 0) return false;
    else [next, at] = [wildcard + 1, ++retry];
  }
  return /^[%*]*$/.test(pattern.slice(next));
}

/** Flink's pattern has `%` and `_`; Spark's has `*`, and `|` between choices. */
function isLike(name: string, like: string | undefined): boolean {
  return (
    like === undefined ||
    like
      .toLowerCase()
      .split('|')
      .some((pattern) => matchesWildcards(pattern, name.toLowerCase()))
  );
}

async function namesOf(
  { session }: StatementContext,
  { objects, within }: ShowObjects,
): Promise<[column: string, names: string[]]> {
  const { catalogs, namespace } = session;
  switch (objects) {
    case 'catalogs':
      return ['catalog', catalogs.list().map(({ name }) => name)];
    case 'current-catalog':
      return ['catalog', [namespace.catalog.name]];
    case 'current-database':
      return ['database', [namespace.database]];
    case 'databases':
      return [
        'database',
        await (within ? catalogs.require(within.parts.join('.')) : namespace.catalog).warehouse.listDatabases(),
      ];
    case 'views':
      return ['view', [...session.views.values()].map(({ name }) => name)];
    default: {
      const { catalog, database } = within ? namespaceOf(session, within) : namespace;
      return ['table', await catalog.warehouse.listTables(database)];
    }
  }
}

/** Adds a notice that lists the other databases, when the current one has no tables. */
async function pointToOtherDatabases(context: StatementContext): Promise<void> {
  const { catalog, database } = context.session.namespace;
  const others = (await catalog.warehouse.listDatabases()).filter((name) => name !== database);
  if (others.length > 0)
    notify(
      context,
      `${database} has no tables. To change the database, write USE. ${listingSentence('Others', others)}`,
    );
}

/** Handles SHOW CATALOGS, DATABASES, TABLES, VIEWS and PROCEDURES, and the current catalog or database. */
export async function showObjects(context: StatementContext, statement: ShowObjects): Promise<Reply> {
  const { like } = statement;
  if (statement.objects === 'procedures') {
    const { fields, rows } = showProcedures();
    return rowsReply(
      'SHOW',
      fields,
      rows.filter(([name]) => isLike(String(name), like)),
    );
  }
  const [column, names] = await namesOf(context, statement);
  if (column === 'table' && names.length === 0 && !statement.within) await pointToOtherDatabases(context);
  return textReply(
    'SHOW',
    [column],
    names
      .filter((name) => isLike(name, like))
      .sort()
      .map((name) => [name]),
  );
}
