// The merge base is the newest snapshot that two branches both descend from. Paimon's snapshots name no parent, so it
// is found from ancestries (lineage.ts): take the lower id on each line that both have, then find that snapshot.
//
// For example, dev forks from main at snapshot 3 and commits 4 and 5 on a new line d, while main commits its own 4. The
// ancestries {main: 3, d: 5} and {main: 4} share {main: 3}, so the base is snapshot 3. Once dev is merged, main's
// ancestry includes d: 5, and the base of the next merge is dev's snapshot 5.

import { LochanError } from '../../base/error/lochan-error.js';
import { openAllBranches } from '../../table/table.js';
import { type TableView, viewOfSnapshot } from '../../table/table-view.js';
import {
  type BranchHistory,
  divergeAfter,
  lastIdenticalId,
  lineagesAreValid,
  readBranchHistory,
} from './branch-history.js';
import { type Ancestry, ancestryAt, lineAt } from './lineage.js';

function commonAncestry(a: Ancestry, b: Ancestry): Ancestry {
  const lines = Object.keys(a).filter((line) => line in b);
  return Object.fromEntries(lines.map((line) => [line, Math.min(a[line] ?? 0, b[line] ?? 0)]));
}

function covers(whole: Ancestry, part: Ancestry): boolean {
  return Object.entries(part).every(([line, id]) => (whole[line] ?? 0) >= id);
}

function expired(source: BranchHistory, target: BranchHistory, what: string): LochanError {
  return new LochanError(
    'snapshot_expired',
    `Cannot merge ${source.table.displayName} into ${target.table.branch}: their common ancestor${what} has expired, ` +
      'so what each side changed cannot be told. Compare them with diff and apply the rows that you want. ' +
      'A tag on the snapshot that a branch starts from, or was last merged at, keeps it.',
  );
}

/** Finds the merge base without lineages: the last identical snapshot, if the branches provably diverge after it. */
function baseBySnapshots(source: BranchHistory, target: BranchHistory): Promise<TableView> {
  const id = lastIdenticalId(source, target);
  const hasLaterMerges = [source, target].some(({ lineage }) => lineage.merges.some((merge) => merge.id > id));
  if (hasLaterMerges || !divergeAfter(source, target, id)) throw expired(source, target, ' is not on record, or');
  return viewOfSnapshot(source.table, source.readable.get(id));
}

/** Whether the target has every commit of the source. */
export function isMerged(source: BranchHistory, target: BranchHistory): boolean {
  if (source.headId === lastIdenticalId(source, target)) return true;
  const [theirs, ours] = [source, target].map(({ lineage, headId }) => ancestryAt(lineage, headId));
  return lineagesAreValid(source, target) && covers(ours ?? {}, theirs ?? {});
}

/** The newest state that both branches descend from, by forks and merges. It is empty for a branch that began empty. */
export async function findMergeBase(source: BranchHistory, target: BranchHistory): Promise<TableView> {
  if (!lineagesAreValid(source, target)) return baseBySnapshots(source, target);
  const common = commonAncestry(ancestryAt(source.lineage, source.headId), ancestryAt(target.lineage, target.headId));
  if (Object.keys(common).length === 0) return { table: source.table, snapshot: undefined };
  const baseIdIn = ({ lineage }: BranchHistory) =>
    Object.entries(common).find(
      ([line, id]) => lineAt(lineage, id) === line && covers(ancestryAt(lineage, id), common),
    )?.[1];
  let missing = '';
  const isOther = (branch: string) => branch !== source.table.branch && branch !== target.table.branch;
  const others = (await openAllBranches(source.table)).filter(({ branch }) => isOther(branch));
  for (const holder of [source, target, ...others]) {
    const history = 'lineage' in holder ? holder : await readBranchHistory(holder);
    const id = baseIdIn(history);
    if (id === undefined || !lineagesAreValid(history, source) || !lineagesAreValid(history, target)) continue;
    const snapshot = history.readable.get(id);
    if (snapshot) return viewOfSnapshot(history.table, snapshot);
    missing ||= `, snapshot ${id} of ${history.table.branch},`;
  }
  if (missing) throw expired(source, target, missing);
  throw new LochanError(
    'not_supported',
    `Cannot merge ${source.table.displayName} into ${target.table.branch}: no one snapshot holds all that they have in ` +
      'common, as after both took in a third branch, or a rollback of a branch that had been merged. ' +
      'Compare them with diff and apply the rows that you want.',
  );
}
