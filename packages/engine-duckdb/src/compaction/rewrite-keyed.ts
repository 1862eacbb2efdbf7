import {
  type FileEntry,
  holdsRetractions,
  type KeySlice,
  keySlicesOf,
  type NewDeletions,
  type PlannedFile,
  type RewriteResult,
  required,
  sectionsOf,
  type Table,
} from '@lochan/core/internal';
import { positionsByFile } from '../connection/row-positions.js';
import { mergeStoredRows, withoutSuperseded } from '../merge-engines/merge-rows.js';
import {
  ascending,
  columnOf,
  IS_ADDITION,
  keyTerms,
  sameKey,
  unionAll,
  valueColumns,
} from '../merge-engines/row-columns.js';
import { mergeSections, versionLabels } from '../read/merge-on-read.js';
import { predicateSql } from '../read/predicate-sql.js';
import { scanFiles } from '../read/scan-files.js';
import { quoteText } from '../sql-text/quote.js';
import { type Rewrite, rowsOfTask } from './rewrite.js';
import { unexpiredRows } from './unexpired-rows.js';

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

async function mergeSlice(table: Table, { files, keys }: KeySlice<PlannedFile>): Promise<string> {
  const sections = sectionsOf(table, files);
  const [lone, overlapping] = [
    sections.filter((section) => section.length === 1).flat(),
    sections.filter((section) => section.length > 1),
  ];
  const parts = [
    ...(lone.length > 0 ? [scanFiles(table, lone)] : []),
    ...(overlapping.length > 0 ? [mergeSections(table, overlapping, { keyPredicate: keys })] : []),
  ];
  return `SELECT * FROM (${unionAll(await Promise.all(parts))}) WHERE ${predicateSql(table, keys)}`;
}

/** Merges the inputs with the older rows of their new keys, and gives the changelog and the rows replaced. */
async function mergeWithLookup({
  table,
  task,
  workspace,
}: Rewrite): Promise<{ merged: string; changelog: string; replaced: NewDeletions[] }> {
  const labels = {
    ...versionLabels([...task.inputs, ...task.older]),
    _file: ({ file }: PlannedFile) => quoteText(file.fileName),
  };
  const scan = (files: readonly PlannedFile[]) => scanFiles(table, files, { labels, positions: true });
  const isNew = ({ file }: PlannedFile) =>
    task.changelog === 'full-compaction' ? file.level !== task.outputLevel : file.level === 0;
  const [fresh, settled] = await Promise.all([
    scan(task.inputs.filter(isNew)),
    scan(task.inputs.filter((planned) => !isNew(planned))),
  ]);
  const mayRetract = [...task.inputs, ...task.older].some(holdsRetractions);
  const found = `FROM ${(await workspace.createTempTable(keysIn(table, await scan(task.older), 'SEMI', fresh))).name}`;
  const before = withoutSuperseded(table, unionAll([keysIn(table, settled, 'SEMI', fresh), found]), []);
  const touched = `FROM ${(await workspace.createTempTable(mergeStoredRows(table, unionAll([fresh, before]), [], mayRetract))).name}`;
  const untouched = mergeStoredRows(table, keysIn(table, settled, 'ANTI', fresh), [], mayRetract);
  const keepsOlder = table.options.get('merge-engine') === 'first-row';
  const positions = table.options.get('deletion-vectors.enabled') ? await positionsByFile(workspace, found) : [];
  return {
    merged: unionAll([keepsOlder ? keysIn(table, touched, 'ANTI', found) : touched, untouched]),
    changelog: changelogSql(table, before, touched),
    replaced: [...positions].map(([name, marked]) => ({
      entry: required(task.older.find(({ file }) => file.fileName === name)),
      positions: marked,
    })),
  };
}

/** Rewrites files of a primary-key table as one sorted run. */
export async function rewriteKeyed(rewrite: Rewrite): Promise<RewriteResult> {
  const { table, task, writer } = rewrite;
  const target = { level: task.outputLevel, byCompaction: true, totalBuckets: task.inputs[0]?.totalBuckets };
  const write = (kind: 'data-file' | 'changelog-file', sql: string, thenBy: string[] = []) => {
    const order = ascending([...keyTerms(table), ...thenBy]);
    const sorted = `SELECT ${valueColumns(table)}, _seq, _kind FROM (${sql}) ORDER BY ${order}`;
    return writer.writeBuckets([rowsOfTask(task, sorted)], { ...target, kind });
  };
  const writeData = (merged: string) =>
    write(
      'data-file',
      unexpiredRows(
        table,
        task.dropsRetractions ? `SELECT * FROM (${merged}) WHERE ${IS_ADDITION}` : merged,
        task.expiry,
      ),
    );
  if (task.older.length === 0 && task.changelog === 'none') {
    const added: FileEntry[] = [];
    for (const slice of keySlicesOf(table, task.inputs)) {
      if (slice.files.length > 0) added.push(...(await writeData(await mergeSlice(table, slice))));
    }
    return { added, changelog: [], replaced: [] };
  }
  const { merged, changelog, replaced } = await mergeWithLookup(rewrite);
  return {
    added: await writeData(merged),
    changelog: task.changelog === 'none' ? [] : await write('changelog-file', changelog, ['_order']),
    replaced,
  };
}
