// A data file has one row for each key, so a write merges the rows of a key. Some rows cannot be folded without the
// stored row (see fold-order.ts in core), and are written as they came, in layers of files with rising sequence numbers.
// Under a product, +I 2, +I 3, -D 5, +I 7 become three layers: +I 6, then -D 5, then +I 7.
import {
  canPrefoldAdditions,
  type Field,
  fieldsHarmedByPrefold,
  foldsRows,
  type MergeRules,
  mergeRulesOf,
  type Table,
} from '@lochan/core/internal';
import type { Workspace } from '../connection/workspace.js';
import { oldestFirst } from '../merge-engines/merge-rows.js';
import { columnOf, IS_ADDITION, keyTerms } from '../merge-engines/row-columns.js';
import { exactType } from '../sql-text/sql-type.js';

export interface LayeredRows {
  /** The engine's columns with _kind, _part, _bucket and _order. */
  readonly sql: string;
  readonly mayRepeat: boolean;
  readonly mayRetract: boolean;
}

/** For a NOT NULL column, the value with which its aggregate changes nothing. */
const NEUTRAL_VALUES: Readonly<Record<string, string>> = {
  sum: '0',
  product: '1',
  bool_and: 'true',
  bool_or: 'false',
  listagg: "''",
  collect: '[]',
  nested_update: '[]',
  merge_map: 'MAP {}',
};

/** Paimon starts a key's next row from the values of a retraction, so it is stored without those that it needs not. */
function withBlankRetractions(table: Table, rules: MergeRules, rows: string): string {
  const { primaryKeyFields, partitionFields } = table.shape;
  const sequences = [...rules.sequenceFields, ...rules.groups.flatMap(({ sequence }) => sequence)];
  const isNeeded = (field: Field) =>
    [...primaryKeyFields, ...partitionFields, ...sequences].includes(field) ||
    (rules.groups.length > 0 && rules.aggregates.has(field.id));
  const isBlanked = rules.groups.length > 0 ? `NOT ${IS_ADDITION}` : '_kind = 3';
  const blanks = table.schema.fields.flatMap((field) => {
    const column = columnOf(table, field);
    const blank = field.type.nullable ? 'NULL' : NEUTRAL_VALUES[rules.aggregates.get(field.id)?.name ?? ''];
    if (isNeeded(field) || blank === undefined) return [];
    return `CASE WHEN ${isBlanked} THEN CAST(${blank} AS ${exactType(field.type)}) ELSE ${column} END AS ${column}`;
  });
  return blanks.length === 0 ? rows : `SELECT * REPLACE (${blanks.join(', ')}) FROM (${rows})`;
}

/** The rows without those that have no effect, and without the values that must have none. */
function effectiveRows(table: Table, rules: MergeRules, rows: string): string {
  if (!rules.removeOnDelete && rules.groups.length === 0) return rows;
  const ignoresUpdateBefore = rules.engine === 'partial-update' && rules.groups.length === 0;
  return withBlankRetractions(table, rules, ignoresUpdateBefore ? `FROM (${rows}) WHERE _kind <> 1` : rows);
}

/** A condition for the retractions that need a layer of their own. The window `_later` has the key's later rows. */
function retractsAlone(table: Table, rules: MergeRules): string {
  const harmed = fieldsHarmedByPrefold(table.schema, rules);
  const isClearedByRetraction = ({ id }: Field) => {
    const aggregate = rules.aggregates.get(id);
    return aggregate?.name === 'last_non_null_value' && !aggregate.ignoreRetract;
  };
  if (harmed === 'all' || !harmed.every(isClearedByRetraction)) return `NOT ${IS_ADDITION}`;
  // Only the last retraction that clears a column matters to it, so a long changelog of one key needs few layers.
  const lastClearings = harmed.map((field) => {
    const clears = `(NOT ${IS_ADDITION} AND ${columnOf(table, field)} IS NOT NULL)`;
    return `${clears} AND count(CASE WHEN ${clears} THEN 1 END) OVER _later = 0`;
  });
  return [rules.removeOnDelete ? '_kind = 3' : 'false', ...lastClearings].join(' OR ');
}

/** Splits a write's rows into layers, oldest first. Within a layer, the rows of a key may be merged. */
export async function layersOf(workspace: Workspace, table: Table, rows: LayeredRows): Promise<string[]> {
  const rules = mergeRulesOf(table.schema, table.options);
  if (!foldsRows(rules)) return [rows.sql];
  const effective = rows.mayRetract ? effectiveRows(table, rules, rows.sql) : rows.sql;
  const foldsAdditions = canPrefoldAdditions(table.schema, rules);
  if (!rows.mayRepeat || (foldsAdditions && !rows.mayRetract)) return [effective];
  const byKey = `PARTITION BY _part, _bucket, ${keyTerms(table).join(', ')} ORDER BY ${oldestFirst(table, ['_order'])}`;
  const later = `WINDOW _later AS (${byKey} ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)`;
  const unremoved = rules.removeOnDelete
    ? `FROM (${effective}) ${later} QUALIFY count(CASE WHEN _kind = 3 THEN 1 END) OVER _later = 0`
    : effective;
  const marked = `SELECT *, ${foldsAdditions ? retractsAlone(table, rules) : 'true'} AS _alone FROM (${unremoved}) ${later}`;
  const starts = `SELECT *, _alone OR lag(_alone, 1, true) OVER (${byKey}) AS _starts FROM (${marked})`;
  const { name } = await workspace.createTempTable(
    `SELECT * EXCLUDE (_alone, _starts), count(CASE WHEN _starts THEN 1 END) OVER (${byKey}) AS _layer FROM (${starts}) ORDER BY _layer`,
  );
  const layerCount = await workspace.count(`SELECT max(_layer) FROM ${name}`);
  return Array.from({ length: layerCount }, (_, i) => `SELECT * EXCLUDE (_layer) FROM ${name} WHERE _layer = ${i + 1}`);
}
