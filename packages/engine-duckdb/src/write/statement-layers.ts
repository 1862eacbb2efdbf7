// A write folds the rows of one key into one. Where a sequence orders them, that is not the same as folding them later:
// of rows with the sequence values 1 and 3, the folded one counts as 3, though a stored row with 2 lies between them.
// So rows of different statements are written as separate commits would write them, each key's in layers of files.
import { mergeRulesOf, type Table } from '@lochan/core/internal';
import type { TempTable, Workspace } from '../connection/workspace.js';
import { keyTerms } from '../merge-engines/row-columns.js';
import { quoteText } from '../sql-text/quote.js';
import { mayRepeatKeys } from './repeated-keys.js';

/** A key's further rows share the last layer. After so many commits, a compaction would have folded them too. */
const MAX_LAYERS = 16;

/** Whether the table folds rows in an order that their values give. */
export function foldsBySequence({ shape, schema, options }: Table): boolean {
  if (!shape.isKeyed) return false;
  const { engine, sequenceFields, groups, aggregates } = mergeRulesOf(schema, options);
  const folds = engine === 'partial-update' || engine === 'aggregation';
  return folds && (sequenceFields.length > 0 || (groups.length > 0 && aggregates.size > 0));
}

/** Splits the rows of several statements so that no layer has rows of one key from two of them. */
export async function statementLayers(
  workspace: Workspace,
  table: Table,
  staged: TempTable,
  statementSizes: readonly number[],
): Promise<TempTable[]> {
  if (statementSizes.length < 2 || !(await mayRepeatKeys(workspace, table, staged))) return [staged];
  let rowCount = 0;
  const ends = new Set(statementSizes.map((size) => (rowCount += size)));
  const key = keyTerms(table, '', table.shape.primaryKeyFields).join(', ');
  const { name } = await workspace.createTempTable(
    `SELECT _row, least(dense_rank() OVER (PARTITION BY ${key} ORDER BY _end ASC), ${MAX_LAYERS}) AS _layer
    FROM (SELECT *, rowid AS _row FROM ${staged.name})
    ASOF JOIN (SELECT unnest(CAST(${quoteText(`[${[...ends]}]`)} AS BIGINT[])) AS _end) ON _row < _end`,
  );
  const count = await workspace.count(`SELECT max(_layer) FROM ${name}`);
  if (count === 1) return [staged];
  const layers: TempTable[] = [];
  for (let layer = 1; layer <= count; layer++) {
    const rows = `FROM ${staged.name} WHERE rowid IN (SELECT _row FROM ${name} WHERE _layer = ${layer}) ORDER BY rowid ASC`;
    layers.push(await workspace.createTempTable(rows));
  }
  return layers;
}
