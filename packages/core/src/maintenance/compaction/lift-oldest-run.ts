// A load leaves its files at level 0, and a compaction must take in every older run at level 0, as it needs a free level
// for its output. So the third one-row commit after a load would rewrite the whole load. Moving the load's files to the
// top level first lets the small runs merge by themselves.
import { sumOf } from '../../base/collection/sum-of.js';
import { takesFastPath } from '../../base/fast-path.js';
import { sectionsOf } from '../../scan/key-ranges.js';
import type { PlannedFile } from '../../scan/scan-plan.js';
import type { Table } from '../../table/table.js';
import { fileFormatOf } from '../../table/table-paths.js';
import { sortedRunsOf } from './pick-runs.js';
import { type BucketCompaction, formatAtLevel, planKeyedBucket } from './plan-compaction.js';

/** A smaller run is cheap to rewrite. */
const MIN_LIFTED_BYTES = 1 << 20;

/** The files of a bucket's oldest write, if they can become its top level as they are. */
function liftableFiles(table: Table, files: readonly PlannedFile[]): PlannedFile[] {
  const { needsLookup, topLevel } = table.shape;
  const needsRewrite = needsLookup || table.options.get('changelog-producer') === 'full-compaction';
  if (needsRewrite || topLevel < 2 || files.some(({ file }) => file.level > 0)) return [];
  const sequence = sortedRunsOf(files).at(-1)?.files[0]?.file.maxSequence ?? 0n;
  const oldest = files.filter(({ file }) => file.minSequence <= sequence);
  const fits = ({ file }: PlannedFile) =>
    file.maxSequence === sequence &&
    file.deleteRowCount === 0 &&
    fileFormatOf(file.fileName) === formatAtLevel(table, topLevel);
  return oldest.every(fits) && sectionsOf(table, oldest).length === oldest.length ? oldest : [];
}

/** Plans the compaction that a bucket of a primary-key table is due, without rewriting a large first write for it. */
export function planDueCompaction(table: Table, files: readonly PlannedFile[]): BucketCompaction {
  const plain = planKeyedBucket(table, files, false);
  const lifted = new Set(plain.rewrites.length > 0 ? liftableFiles(table, files) : []);
  if (lifted.size === 0) return plain;
  const level = table.shape.topLevel;
  const raised = files.map((entry) => (lifted.has(entry) ? { ...entry, file: { ...entry.file, level } } : entry));
  const { rewrites, upgrades } = planKeyedBucket(table, raised, false);
  const levels = [...rewrites.map((task) => task.outputLevel), ...upgrades.map((upgrade) => upgrade.level)];
  if (levels.includes(level)) return plain;
  if (!takesFastPath('lift-oldest-run', sumOf([...lifted], ({ file }) => file.fileSize) >= MIN_LIFTED_BYTES))
    return plain;
  return { rewrites, upgrades: [...upgrades, ...[...lifted].map((entry) => ({ entry, level }))] };
}
