import type { TempTable, Workspace } from '../connection/workspace.js';
import { IS_ADDITION, valueColumns } from '../merge-engines/row-columns.js';
import { changesBetween } from '../read/changes-between.js';
import type { StagedChanges } from './feed.js';
import { primaryKeyTerms } from './part-sql.js';

/** -D, -U, +U, +I. In this order, changes of different rows cannot undo each other, whatever key the target has. */
const KIND_ORDER = [3, 1, 2, 0];

/**
 * The net effect of a batch, as one query for each row kind in it, so that a user's query can run on each. Without
 * `hasOldRows`, only the last change of each key is kept.
 */
export async function netChanges(
  workspace: Workspace,
  { table, rows }: StagedChanges,
  hasOldRows: boolean,
): Promise<{ kind: number; sql: string }[]> {
  const kindsIn = async ({ name }: TempTable) => (await workspace.rows(`SELECT DISTINCT _kind FROM ${name}`)).flat();
  const side = (test: string) => `SELECT ${valueColumns(table)} FROM ${rows.name} WHERE ${test}`;
  const given = await kindsIn(rows);
  let net = rows;
  if (given.length > 1) {
    net = await workspace.createTempTable(
      hasOldRows || !table.shape.isKeyed
        ? changesBetween(table, side(`NOT ${IS_ADDITION}`), side(IS_ADDITION))
        : `SELECT * FROM ${rows.name} QUALIFY row_number() OVER (PARTITION BY ${primaryKeyTerms(table).join(', ')} ORDER BY rowid DESC) = 1`,
    );
  }
  const kinds = net === rows ? given : await kindsIn(net);
  return KIND_ORDER.filter((kind) => kinds.includes(kind)).map((kind) => ({
    kind,
    sql: `SELECT * FROM ${net.name} WHERE _kind = ${kind}`,
  }));
}
