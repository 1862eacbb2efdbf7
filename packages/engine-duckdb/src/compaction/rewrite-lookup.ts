// With deletion vectors, `first-row` or a changelog from compaction, new rows are merged with the stored rows of their
// keys. That gives the changelog, and the positions of the rows to mark as deleted.
import {
  fileFormatOf,
  holdsRetractions,
  mergeRulesOf,
  type NewDeletions,
  type PlannedFile,
  type RewriteTask,
  required,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { positionsByFile } from '../connection/row-positions.js';
import { mergeStoredRows, withoutSuperseded } from '../merge-engines/merge-rows.js';
import { columnOf, IS_ADDITION, sameKey, unionAll } from '../merge-engines/row-columns.js';
import { versionLabels } from '../read/merge-on-read.js';
import { scanFiles } from '../read/scan-files.js';
import { quoteText } from '../sql-text/quote.js';
import type { Rewrite } from './rewrite.js';

export interface LookedUpRows {
  /** The rows of the new data files, in no order. */
  readonly merged: string;
  /** In no order, with _order. */
  readonly changelog: string;
  readonly replaced: NewDeletions[];
}

function keysIn(table: Table, rows: string, join: 'SEMI' | 'ANTI', keys: string): string {
  return `SELECT * FROM (${rows}) AS _own ${join} JOIN (${keys}) AS _other ON ${sameKey(table, '_own', '_other')}`;
}

/** +I, -D, or -U and +U for each key, from its row before and its merged row after. _order puts -U first. */
function changelogSql(table: Table, before: string, after: string): string {
  const ignored = table.options.get('changelog-producer.row-deduplicate-ignore-fields') ?? [];
  const compared = table.schema.fields
    .filter(({ name }) => !ignored.includes(name))
    .map((field) => columnOf(table, field));
  const differs = table.options.get('changelog-producer.row-deduplicate')
    ? compared.map((column) => `_old.${column} IS DISTINCT FROM _new.${column}`).join(' OR ')
    : 'true';
  const pairs = `(${after}) AS _new LEFT JOIN (SELECT * FROM (${before}) WHERE ${IS_ADDITION}) AS _old ON ${sameKey(table, '_old', '_new')}`;
  const side = (alias: string, kind: string, order: number, where: string) =>
    `SELECT ${table.schema.fields.map((_, i) => `${alias}.c${i}`).join(', ')}, ${alias}._seq, CAST(${kind} AS TINYINT) AS _kind, ${order} AS _order FROM ${pairs} WHERE ${where}`;
  const [existed, exists] = ['_old._seq IS NOT NULL', `_new.${IS_ADDITION}`];
  // Under first-row a key that exists keeps its row, which is no update.
  const updates = table.options.get('merge-engine') === 'first-row' ? 'false' : `(${differs})`;
  const [givesDeletes, givesOldRows] = [
    !table.options.get('changelog-producer.ignore-delete'),
    !table.options.get('changelog-producer.ignore-update-before'),
  ];
  const retracts = `CASE WHEN ${exists} THEN ${givesOldRows} AND ${updates} ELSE ${givesDeletes} END`;
  return unionAll([
    side('_old', `CASE WHEN ${exists} THEN 1 ELSE 3 END`, 0, `${existed} AND ${retracts}`),
    side('_new', `CASE WHEN ${existed} THEN 2 ELSE 0 END`, 1, `${exists} AND (NOT ${existed} OR ${updates})`),
  ]);
}

function isNewIn({ changelog, outputLevel }: RewriteTask, { file }: PlannedFile): boolean {
  return changelog === 'full-compaction' ? file.level !== outputLevel : file.level === 0;
}

/** Whether the changelog is just the inputs, which then can be copied: all their rows are +I, and of new keys. */
export async function areInputsTheChangelog({ table, task, workspace }: Rewrite): Promise<boolean> {
  const format = table.options.get('changelog-file.format') ?? table.options.get('file.format');
  const fits = ({ file }: PlannedFile) => file.schemaId === table.schema.id && fileFormatOf(file.fileName) === format;
  if (!task.keepsInputs || task.older.length > 0 || !task.inputs.every(fits)) return false;
  if (await workspace.hasRows(`FROM (${await scanFiles(table, task.inputs)}) WHERE _kind <> 0`)) return false;
  return takesFastPath('copied-changelog');
}

/** Merges the inputs with the older rows of their new keys. */
export async function mergeWithLookup({ table, task, workspace }: Rewrite): Promise<LookedUpRows> {
  const labels = {
    ...versionLabels([...task.inputs, ...task.older]),
    _file: ({ file }: PlannedFile) => quoteText(file.fileName),
  };
  const scan = (files: readonly PlannedFile[]) => scanFiles(table, files, { labels, positions: true });
  const stored = async (sql: string) => `FROM ${(await workspace.createTempTable(sql)).name}`;
  const settledFiles = task.inputs.filter((entry) => !isNewIn(task, entry));
  const [fresh, settled, older] = await Promise.all([
    scan(task.inputs.filter((entry) => isNewIn(task, entry))),
    scan(settledFiles),
    scan(task.older),
  ]);
  const { engine } = mergeRulesOf(table.schema, table.options);
  // Rows that are only marked as deleted need no more than their keys decoded.
  const ignoresOlder = task.supersedesOlder && takesFastPath('replace-without-lookup');
  const matching = keysIn(table, older, 'SEMI', fresh);
  const found = ignoresOlder && task.changelog === 'none' ? matching : await stored(matching);
  const versions = settledFiles.length > 0 ? unionAll([keysIn(table, settled, 'SEMI', fresh), found]) : found;
  const levels = new Set([...settledFiles, ...task.older].map(({ file }) => file.level));
  const before = levels.size > 1 ? withoutSuperseded(table, versions, []) : versions;
  const replacedRows = ignoresOlder ? keysIn(table, settled, 'SEMI', fresh) : before;
  const mayRetract = [...task.inputs, ...task.older].some(holdsRetractions);
  const touched = task.keepsInputs
    ? fresh
    : await stored(mergeStoredRows(table, unionAll([fresh, replacedRows]), [], mayRetract));
  const untouched = mergeStoredRows(table, keysIn(table, settled, 'ANTI', fresh), [], mayRetract);
  const positions = table.options.get('deletion-vectors.enabled') ? await positionsByFile(workspace, found) : [];
  return {
    merged: unionAll([engine === 'first-row' ? keysIn(table, touched, 'ANTI', found) : touched, untouched]),
    changelog: changelogSql(table, before, touched),
    replaced: [...positions].map(([name, marked]) => ({
      entry: required(task.older.find(({ file }) => file.fileName === name)),
      positions: marked,
    })),
  };
}
