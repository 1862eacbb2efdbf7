import {
  BIGINT,
  isFineTimestamp,
  LochanError,
  mergeRulesOf,
  planScan,
  STRING,
  scopeOfPartitions,
  type Table,
  type TableView,
} from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { columnOf, keyTerms, sameKey, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { fieldsShownWithLessPrecision, unpackRowFile } from '../read/row-identity.js';
import { scanPlanSql } from '../read/scan-plan-sql.js';
import { floorModulo } from '../sql-text/floor-arithmetic.js';
import { mapLeaves } from '../sql-text/map-leaves.js';
import { castRowsSql, checkedValues } from './check-values.js';
import { withoutDeclaredTypes } from './declared-values.js';
import { retractionRefusal } from './stage-rows.js';

export interface ChangeCounts {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

/** Where a stored row is. In a table with a key both are NULL. */
export const IDENTITY_COLUMNS = { _file: STRING, _pos: BIGINT };
/** What follows a changed row's own columns. */
export const CHANGE_COLUMNS = { _action: STRING, ...IDENTITY_COLUMNS };

/** A user's changes, checked, in the engine's columns with _action, _file and _pos. */
export function changedRows(table: Table, rowsSql: string): string {
  const { fields } = table.schema;
  const [action, packed, position] = [0, 1, 2].map((offset) => `x${fields.length + offset}`) as [
    string,
    string,
    string,
  ];
  const asJavaStores = checkedValues(withoutDeclaredTypes(table));
  const values = checkedValues(table).map((normalized, i) => {
    const field = fields[i];
    // Java may have stored any text. A deleted row and the key of an updated one must stay as they are to be found.
    const isStored = field && table.schema.primaryKeys.includes(field.name) ? "<> 'insert'" : "= 'delete'";
    const checked =
      normalized === asJavaStores[i]
        ? normalized
        : `CASE WHEN ${action} ${isStored} THEN ${asJavaStores[i]} ELSE ${normalized} END`;
    if (!field || !fieldsShownWithLessPrecision(table).includes(field)) return `${checked} AS c${i}`;
    const stored = unpackRowFile(table, packed, `c${i}`);
    const asShown = mapLeaves(stored, field.type, (nanos, leaf) =>
      leaf.kind === 'TIMESTAMP_LTZ' && isFineTimestamp(leaf) ? `${nanos} - ${floorModulo(nanos, 1000)}` : undefined,
    );
    const isUnchanged = `${packed} IS NOT NULL AND (${asShown}) IS NOT DISTINCT FROM (${checked})`;
    return `CASE WHEN ${isUnchanged} THEN ${stored} ELSE ${checked} END AS c${i}`;
  });
  return `SELECT ${values.join(', ')}, CAST(${action} AS VARCHAR) AS _action, ${unpackRowFile(table, packed, 'name')} AS _file,
    CAST(${position} AS BIGINT) AS _pos FROM (${castRowsSql(table, rowsSql, Object.keys(CHANGE_COLUMNS).length, true)})`;
}

/** Counts the changes, and refuses two that concern one row. */
export async function countChanges(workspace: Workspace, table: Table, changes: TempTable): Promise<ChangeCounts> {
  const { isKeyed } = table.shape;
  const identity = isKeyed ? keyTerms(table, '', table.shape.primaryKeyFields).join(', ') : '_file, _pos';
  const count = (action: string) => `count(*) FILTER (_action = '${action}')`;
  const repeated = `SELECT count(*) FROM (SELECT 1 FROM ${changes.name} ${isKeyed ? '' : "WHERE _action <> 'insert'"} GROUP BY ${identity} HAVING count(*) > 1)`;
  const [row = []] = await workspace.rows(
    `SELECT ${count('insert')}, ${count('update')}, ${count('delete')}, ${changes.rowCount > 1 ? `(${repeated})` : 0} FROM ${changes.name}`,
  );
  const [inserted = 0, updated = 0, deleted = 0, repeats = 0] = row.map(Number);
  if (repeats > 0) {
    throw new LochanError(
      'too_many_rows',
      `The statement changes one row of ${table.displayName} more than once. Make the source give at most one row for each target row.`,
    );
  }
  return { inserted, updated, deleted };
}

const KIND_OF_ACTION = "CASE _action WHEN 'insert' THEN 0 WHEN 'update' THEN 2 ELSE 3 END";

/** Staged changes as the staged rows of a primary-key table, without a copy. Undefined if a change takes two rows. */
export function changesAsStagedRows(table: Table, changes: TempTable): TempTable | undefined {
  if (!table.shape.isKeyed || mergeRulesOf(table.schema, table.options).removeOnDelete) return undefined;
  const columns = `${valueColumns(table)}, CAST(${KIND_OF_ACTION} AS TINYINT) AS _kind, _part, _hash, rowid`;
  return { name: `(SELECT ${columns} FROM ${changes.name})`, rowCount: changes.rowCount };
}

/** The rows that a primary-key table takes for these changes, in order, with _kind. */
export function rowsForKeyedChanges(table: Table, changes: TempTable, counts: ChangeCounts): string {
  const { removeOnDelete, ignoreDelete } = mergeRulesOf(table.schema, table.options);
  const refusal = ignoreDelete
    ? `${table.displayName} has ignore-delete set, so no row of it can be deleted.`
    : removeOnDelete
      ? undefined
      : retractionRefusal(table);
  if (counts.deleted > 0 && refusal) throw new LochanError('not_supported', refusal);
  const rows = (kind: string, where = '') =>
    `SELECT ${valueColumns(table)}, CAST(${kind} AS TINYINT) AS _kind FROM ${changes.name} ${where}`;
  const stated = rows(KIND_OF_ACTION);
  // An engine that folds rows can only be made to store a given one by removing what it has.
  return removeOnDelete && counts.updated > 0 ? unionAll([rows('3', "WHERE _action = 'update'"), stated]) : stated;
}

/** Fails if, after the merge engine has run, the table's rows differ from those that the statement asked for. */
export async function verifyChanges(workspace: Workspace, view: TableView, changes: TempTable): Promise<void> {
  const { table, pending } = view;
  const engine = table.options.get('merge-engine');
  if (engine === 'deduplicate') return;
  const scope = scopeOfPartitions(table, pending?.added.map(({ partition }) => partition) ?? []);
  const stored = await scanPlanSql(await planScan(view, { ...scope, levels: 'all' }));
  const [anyKey] = table.shape.keyFields.map((field) => `_stored.${columnOf(table, field)}`);
  const differs = table.schema.fields.map((_, i) => `_stated.c${i} IS DISTINCT FROM _stored.c${i}`).join(' OR ');
  const wrong = `FROM ${changes.name} AS _stated LEFT JOIN (${stored}) AS _stored ON ${sameKey(table, '_stated', '_stored', [], table.shape.primaryKeyFields)}
    WHERE CASE WHEN _action = 'delete' THEN ${anyKey} IS NOT NULL ELSE ${differs} END`;
  if (!(await workspace.hasRows(wrong))) return;
  throw new LochanError(
    'not_supported',
    `${table.displayName} cannot store exactly the rows that the statement states: its ${engine} merge engine would ` +
      'make other rows of them. Use INSERT to merge values in, or INSERT OVERWRITE to replace them.',
  );
}
