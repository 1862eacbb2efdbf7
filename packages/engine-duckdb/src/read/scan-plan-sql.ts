import {
  ALWAYS,
  holdsRetractions,
  type PlannedFile,
  plannedFiles,
  type RowDemand,
  type ScanPlan,
  sumOf,
  type Table,
  takesFastPath,
} from '@lochan/core/internal';
import { IS_ADDITION, unionAll, valueColumns } from '../merge-engines/row-columns.js';
import { countMarked } from './bitmap.js';
import { mergeAllRows, mergeSections, mergeSomeKeys } from './merge-on-read.js';
import { type ReadCaches, resolveSections } from './resolve-sections.js';
import { hiddenRowsOf, type MaskedFile } from './row-mask.js';
import { blankRowsSql, type FileScan, scanFiles } from './scan-files.js';

/** Opening such a file takes longer than reading its rows. */
const TINY_FILE_ROWS = 2048;
const MANY_FILES = 32;
/** Cached rows are checked at each use, so there must be few: at most this share of the table's. */
const MOST_CACHED_SHARE = 0.25;
const FEW_ROWS = 100_000;

type Sections = readonly (readonly PlannedFile[])[];

export interface PlanRead extends Pick<FileScan, 'labels'> {
  /** Only for a table without a key. */
  readonly positions?: boolean;
  /** Adds _kind, and keeps the keys that end retracted. */
  readonly withKinds?: boolean;
  readonly caches?: ReadCaches;
  /** Only without labels, positions and kinds. */
  readonly demand?: RowDemand;
}

async function countRows({ table }: ScanPlan, files: readonly MaskedFile[]): Promise<number> {
  let count = 0;
  for (const planned of files) {
    const hidden = await hiddenRowsOf(table, planned);
    count += planned.file.rowCount - (hidden ? countMarked(hidden) : 0);
  }
  return count;
}

function mergeUnresolved({ table, keyPredicate }: ScanPlan, sections: Sections, { demand, labels }: PlanRead) {
  if (demand?.kind !== 'any' || keyPredicate !== ALWAYS)
    return mergeSections(table, sections, { keyPredicate, labels });
  return mergeSomeKeys(table, sections, demand.rowCount);
}

/** DuckDB fetches the other columns for just the first rows only where a scan lies right beneath the ORDER BY. */
function topOf(table: Table, demand: RowDemand | undefined): Pick<FileScan, 'ending'> {
  if (demand?.kind !== 'top') return {};
  const terms = demand.order.map(({ fieldId, descending }) => {
    const position = table.schema.fields.findIndex(({ id }) => id === fieldId);
    return `#${position + 1}${descending === undefined ? '' : descending ? ' DESC' : ' ASC'}`;
  });
  return { ending: ` ORDER BY ${terms.join(', ')} LIMIT ${demand.rowCount}` };
}

/** Whether a copy of the tiny files and the folded rows would spare a read much, and be small. */
async function paysToCopy(plan: ScanPlan, tiny: readonly MaskedFile[], shared: readonly MaskedFile[]) {
  const rowsIn = (files: readonly PlannedFile[]) => sumOf(files, ({ file }) => file.rowCount);
  const copied = rowsIn(tiny) + (await countRows(plan, shared));
  return copied <= Math.max(FEW_ROWS, rowsIn(plannedFiles(plan)) * MOST_CACHED_SHARE);
}

/** SQL for a scan plan's merged rows, in the engine's columns. Labels must be the same for all files of a bucket. */
export async function scanPlanSql(plan: ScanPlan, read: PlanRead = {}): Promise<string> {
  const { table } = plan;
  const { plain, shared, sections } = await resolveSections(plan, read.caches, read.demand);
  const { labels = {}, positions, withKinds, demand, caches } = read;
  const kind = withKinds ? [table.shape.isKeyed ? '_kind' : 'CAST(0 AS TINYINT) AS _kind'] : [];
  const columns = [valueColumns(table), ...kind, ...Object.keys(labels), ...(positions ? ['_pos'] : [])].join(', ');
  const mayRetract = (planned: PlannedFile) => table.shape.isKeyed && holdsRetractions(planned);
  const project = (sql: string, files: readonly PlannedFile[]) =>
    `SELECT ${columns} FROM (${sql})${!withKinds && files.some(mayRetract) ? ` WHERE ${IS_ADDITION}` : ''}`;
  const scan = { labels, positions, hasMaskFunction: caches !== undefined };

  async function partsOf(unmerged: readonly MaskedFile[], merged: readonly MaskedFile[], demand?: RowDemand) {
    const [adding, retracting] = [unmerged.filter((planned) => !mayRetract(planned)), unmerged.filter(mayRetract)];
    const parts: string[] = [];
    if (adding.length > 0 && demand?.kind === 'count')
      parts.push(project(blankRowsSql(table, await countRows(plan, adding)), adding));
    else if (adding.length > 0)
      parts.push(project(await scanFiles(table, adding, { ...scan, ...topOf(table, demand) }), adding));
    if (retracting.length > 0) parts.push(project(await scanFiles(table, retracting, scan), retracting));
    if (merged.length > 0) parts.push(project(await mergeAllRows(table, merged, scan), merged));
    return parts;
  }

  async function resolvedParts(): Promise<string[]> {
    const isWhole = plan.keyPredicate === ALWAYS && (!demand || demand.kind === 'top');
    // The files of an append table keep their order.
    const mayCache = caches && table.shape.isKeyed && isWhole && columns === valueColumns(table);
    if (mayCache && sections.length > 0) caches.rows.noteRead(plan);
    if (!mayCache || sections.length > 0) return partsOf(plain, shared, demand);
    const isTiny = ({ file }: PlannedFile) => file.rowCount <= TINY_FILE_ROWS;
    const tiny = takesFastPath('cached-rows', plain.filter(isTiny).length >= MANY_FILES) ? plain.filter(isTiny) : [];
    if (tiny.length === 0 && shared.length === 0) return partsOf(plain, shared, demand);
    const cached = await caches.rows.sqlOf(plan, {
      name: tiny.length > 0 ? 'tiny and shared' : 'shared',
      pays: await paysToCopy(plan, tiny, shared),
      sql: async () => unionAll(await partsOf(tiny, shared)),
      run: (statement) => caches.withWorkspace(async (workspace) => void (await workspace.rows(statement))),
    });
    return [
      ...(await partsOf(tiny.length > 0 ? plain.filter((planned) => !isTiny(planned)) : plain, [], demand)),
      cached,
    ];
  }

  const parts = await resolvedParts();
  if (sections.length > 0) parts.push(project(await mergeUnresolved(plan, sections, read), sections.flat()));
  return parts.length > 0 ? unionAll(parts) : project(await scanFiles(table, [], scan), []);
}
