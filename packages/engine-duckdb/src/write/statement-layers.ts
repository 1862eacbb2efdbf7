// A write folds the rows of one key into one. Where a sequence orders them, that is not the same as folding them later:
// of rows with the sequence values 1 and 3, the folded one counts as 3, though a stored row with 2 lies between them.
// So rows of different statements are written as separate commits would write them, each key's in layers of files.
import { liveFiles, mergeRulesOf, planFiles, scopeOfPartitions, type Table } from '@lochan/core/internal';
import type { TempTable } from '../connection/workspace.js';
import { oldestFirst } from '../merge-engines/merge-rows.js';
import { columnOf, keyTerms, sameKey } from '../merge-engines/row-columns.js';
import { scanFiles } from '../read/scan-files.js';
import { quoteText } from '../sql-text/quote.js';
import { mayRepeatKeys } from './repeated-keys.js';
import { partitionsIn, type WriteContext } from './write-context.js';

/** So many statements of a key get a layer each. Later ones share layers, so that a hot key needs few files. */
const OWN_LAYERS = 16;

/** Whether the table folds rows in an order that their values give. */
export function foldsBySequence({ shape, schema, options }: Table): boolean {
  if (!shape.isKeyed) return false;
  const { engine, sequenceFields, groups, aggregates } = mergeRulesOf(schema, options);
  const folds = engine === 'partial-update' || engine === 'aggregation';
  return folds && (sequenceFields.length > 0 || (groups.length > 0 && aggregates.size > 0));
}

/**
 * SQL for each _row's _layer, where keys have more than OWN_LAYERS statements. The further rows of a key are folded
 * together where `sequence.field` puts no other row between them. Without that option they all are.
 */
async function sharedLayers(context: WriteContext, staged: TempTable, ranked: TempTable): Promise<string> {
  const { view } = context;
  const { table } = view;
  const { sequenceFields } = mergeRulesOf(table.schema, table.options);
  const isFurther = `_layer > ${OWN_LAYERS}`;
  if (sequenceFields.length === 0) return `SELECT _row, least(_layer, ${OWN_LAYERS + 1}) AS _layer FROM ${ranked.name}`;
  const keyFields = table.shape.primaryKeyFields;
  const key = keyTerms(table, '', keyFields).join(', ');
  const columns = [...new Set([...keyFields, ...sequenceFields])].map((field) => columnOf(table, field)).join(', ');
  const files = await liveFiles(view, scopeOfPartitions(table, await partitionsIn(context, staged)));
  const stored = `FROM (${await scanFiles(table, await planFiles(table, files, view))}) AS _old
    SEMI JOIN (FROM ${ranked.name} WHERE ${isFurther}) AS _new ON ${sameKey(table, '_old', '_new', [], keyFields)}`;
  const rows = `SELECT ${columns}, _row, _layer FROM ${ranked.name} UNION ALL SELECT ${columns}, NULL, 0 ${stored}`;
  const inOrder = `PARTITION BY ${key} ORDER BY ${oldestFirst(table, ['_layer'])}`;
  const gaps = `SELECT *, count(CASE WHEN NOT ${isFurther} THEN 1 END) OVER (${inOrder}) AS _gap FROM (${rows})`;
  const shared = `${OWN_LAYERS} + dense_rank() OVER (PARTITION BY ${key}, ${isFurther} ORDER BY _gap ASC)`;
  return `SELECT _row, CASE WHEN ${isFurther} THEN ${shared} ELSE _layer END AS _layer FROM (${gaps}) WHERE _row IS NOT NULL`;
}

/** Splits the rows of several statements so that folding each layer gives what separate commits would. */
export async function statementLayers(
  context: WriteContext,
  staged: TempTable,
  statementSizes: readonly number[],
): Promise<TempTable[]> {
  const { workspace } = context;
  const { table } = context.view;
  if (statementSizes.length < 2 || !(await mayRepeatKeys(workspace, table, staged))) return [staged];
  let rowCount = 0;
  const ends = new Set(statementSizes.map((size) => (rowCount += size)));
  const key = keyTerms(table, '', table.shape.primaryKeyFields).join(', ');
  const ranked = await workspace.createTempTable(
    `SELECT *, dense_rank() OVER (PARTITION BY ${key} ORDER BY _end ASC) AS _layer
    FROM (SELECT *, rowid AS _row FROM ${staged.name})
    ASOF JOIN (SELECT unnest(CAST(${quoteText(`[${[...ends]}]`)} AS BIGINT[])) AS _end) ON _row < _end`,
  );
  const layerCount = (rows: TempTable) => workspace.count(`SELECT max(_layer) FROM ${rows.name}`);
  const layered =
    (await layerCount(ranked)) > OWN_LAYERS
      ? await workspace.createTempTable(await sharedLayers(context, staged, ranked))
      : ranked;
  const count = await layerCount(layered);
  if (count === 1) return [staged];
  const layers: TempTable[] = [];
  for (let layer = 1; layer <= count; layer++) {
    const rows = `FROM ${staged.name} WHERE rowid IN (SELECT _row FROM ${layered.name} WHERE _layer = ${layer}) ORDER BY rowid ASC`;
    layers.push(await workspace.createTempTable(rows));
  }
  return layers;
}
