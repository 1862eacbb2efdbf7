import { isSameSnapshot, type Snapshot } from '../../metadata/snapshot/snapshot.js';
import type { Tag } from '../../metadata/snapshot/tag-store.js';
import type { Table } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';
import { forkLineage, type Lineage, lineAt, NO_LINEAGE, readLineage, withMergesOf } from './lineage.js';

/** All that can still be known of one branch's past. */
export interface BranchHistory {
  readonly table: Table;
  /** Oldest first. */
  readonly snapshots: readonly Snapshot[];
  /** 0 before the first commit. */
  readonly headId: number;
  readonly tags: readonly Tag[];
  /** The snapshots that can be read, kept or tagged, by id. */
  readonly readable: ReadonlyMap<number, Snapshot>;
  readonly lineage: Lineage;
  /** False for a branch that Java made, whose lineage is worked out from the snapshots that it shares with main. */
  readonly isRecorded: boolean;
}

type Past = Pick<BranchHistory, 'readable' | 'headId'>;

/** The id of the newest snapshot that is readable and identical in both branches, or 0. */
export function lastIdenticalId(a: Past, b: Past): number {
  let last = 0;
  for (const [id, snapshot] of a.readable) if (id > last && isSameSnapshot(snapshot, b.readable.get(id))) last = id;
  return last;
}

/** Whether the branches provably diverge after this id: one ends there, or both still have the next snapshot. */
export function divergeAfter(a: Past, b: Past, id: number): boolean {
  return a.headId === id || b.headId === id || (a.readable.has(id + 1) && b.readable.has(id + 1));
}

async function inferLineage(table: Table, past: Past): Promise<Lineage> {
  const main = await readBranchHistory(await table.openBranch(MAIN_BRANCH));
  const shared = lastIdenticalId(past, main);
  if (shared > 0 || divergeAfter(past, main, 0)) return forkLineage(main.lineage, shared);
  return forkLineage(NO_LINEAGE, past.headId);
}

export async function readBranchHistory(table: Table): Promise<BranchHistory> {
  const [snapshots, tags, stored] = await Promise.all([table.snapshots.all(), table.tags.all(), readLineage(table)]);
  const headId = snapshots.at(-1)?.id ?? 0;
  const tagged = tags.map((tag) => tag.snapshot).filter(({ id }) => id <= headId);
  const readable = new Map([...tagged, ...snapshots].map((snapshot) => [snapshot.id, snapshot]));
  const { lines, merges } = stored ?? (await inferLineage(table, { readable, headId }));
  // A rollback by Java leaves the records of the merges that it undid.
  const standing = merges.filter(({ id, key }) => id <= headId && (readable.get(id)?.deltaManifestList ?? key) === key);
  const lineage = withMergesOf({ lines, merges: standing }, readable.values());
  return { table, snapshots, headId, tags, readable, lineage, isRecorded: stored !== undefined };
}

/** The id up to which, by their lineages, two branches are one. */
function lastSharedByLineage(a: BranchHistory, b: BranchHistory): number {
  const limit = Math.min(a.headId, b.headId);
  const ends = [...a.lineage.lines, ...b.lineage.lines].map(({ from }) => from - 1);
  const isShared = (id: number) =>
    lineAt(a.lineage, id) !== undefined && lineAt(a.lineage, id) === lineAt(b.lineage, id);
  return Math.max(0, ...[...ends, limit].filter((id) => id <= limit && isShared(id)));
}

/** Whether two lineages agree with the snapshots. Not after Java's rollback or fast-forward, or an unknown origin. */
export function lineagesAreValid(a: BranchHistory, b: BranchHistory): boolean {
  const shared = lastSharedByLineage(a, b);
  const differs = ([id, snapshot]: [number, Snapshot]) =>
    id <= shared && !isSameSnapshot(snapshot, b.readable.get(id) ?? snapshot);
  const isKnown = [a, b].every(({ lineage }) => lineAt(lineage, 1) !== undefined) || shared > 0;
  return isKnown && lastIdenticalId(a, b) <= shared && ![...a.readable].some(differs);
}

/** The id up to which two branches are known to have the same history, or 0. */
export function lastSharedId(a: BranchHistory, b: BranchHistory): number {
  return lineagesAreValid(a, b) ? lastSharedByLineage(a, b) : lastIdenticalId(a, b);
}
