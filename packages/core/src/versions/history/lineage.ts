import { randomUUID } from 'node:crypto';
import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import { arrayAt, isJsonObject, type JsonObject, numberAt, readJson, textAt } from '../../storage/json-file.js';
import { lochanFolderOf } from '../../table/locking/lochan-folder.js';
import type { Table } from '../../table/table.js';
import { MAIN_BRANCH } from '../../table/table-paths.js';

/** The snapshots from an id on. A new line starts at each fork and rollback, so a line and an id name one commit. */
export interface Line {
  readonly name: string;
  readonly from: number;
}

/** A commit and all that led to it: the last snapshot id of each line. */
export type Ancestry = Readonly<Record<string, number>>;

/** What a merge commit took in. */
export interface MergeSource {
  readonly branch: string;
  /** The delta manifest list of the source's snapshot. */
  readonly key: string;
  readonly ancestry: Ancestry;
}

export interface Merge {
  readonly id: number;
  readonly key: string;
  readonly source: MergeSource;
}

/** Where a branch came from, which Paimon's snapshots do not say. It outlives their expiry. */
export interface Lineage {
  readonly lines: readonly Line[];
  readonly merges: readonly Merge[];
}

const MERGE_PROPERTY = 'lochan.merge';
const FIRST_LINEAGE: Lineage = { lines: [{ name: MAIN_BRANCH, from: 1 }], merges: [] };

export const NO_LINEAGE: Lineage = { lines: [], merges: [] };

export function lineagePath(branchRoot: string): string {
  return `${lochanFolderOf(branchRoot)}/lineage`;
}

export function encodeLineage(lineage: Lineage): Uint8Array {
  return Buffer.from(JSON.stringify(lineage));
}

function objectOf(value: unknown): JsonObject {
  if (!isJsonObject(value)) throw new Error('an object is missing');
  return value;
}

function sourceFromJson(value: unknown): MergeSource {
  const json = objectOf(value);
  const ids = objectOf(json.ancestry);
  const ancestry = Object.fromEntries(Object.keys(ids).map((line) => [line, numberAt(ids, line)]));
  return { branch: textAt(json, 'branch'), key: textAt(json, 'key'), ancestry };
}

function lineageFromJson(json: JsonObject): Lineage {
  const objects = (key: string) => arrayAt(json, key).map(objectOf);
  return {
    lines: objects('lines').map((line) => ({ name: textAt(line, 'name'), from: numberAt(line, 'from') })),
    merges: objects('merges').map((merge) => ({
      id: numberAt(merge, 'id'),
      key: textAt(merge, 'key'),
      source: sourceFromJson(merge.source),
    })),
  };
}

/** The branch's stored lineage, or undefined for a branch that Java made. */
export async function readLineage(table: Table): Promise<Lineage | undefined> {
  const stored = await readJson(table.settled.storage, lineagePath(table.branchRoot), lineageFromJson);
  return stored ?? (table.branch === MAIN_BRANCH ? FIRST_LINEAGE : undefined);
}

/** The lineage of a history that shares this one up to a snapshot, and then goes its own way. */
export function forkLineage({ lines, merges }: Lineage, lastSharedId: number): Lineage {
  return {
    lines: [...lines.filter(({ from }) => from <= lastSharedId), { name: randomUUID(), from: lastSharedId + 1 }],
    merges: merges.filter(({ id }) => id <= lastSharedId),
  };
}

/** The name of the line that a snapshot id lies on, or undefined if its origin is not known. */
export function lineAt({ lines }: Lineage, id: number): string | undefined {
  return lines.findLast(({ from }) => from <= id)?.name;
}

/** All commits that a snapshot descends from, through forks and merges, as the last id of each line. */
export function ancestryAt({ lines, merges }: Lineage, id: number): Ancestry {
  const ancestry: Record<string, number> = {};
  for (const [i, { name, from }] of lines.entries()) {
    if (from <= id) ancestry[name] = Math.min(id, (lines[i + 1]?.from ?? Number.POSITIVE_INFINITY) - 1);
  }
  for (const { source } of merges.filter((merge) => merge.id <= id)) {
    for (const [line, last] of Object.entries(source.ancestry)) ancestry[line] = Math.max(last, ancestry[line] ?? 0);
  }
  return ancestry;
}

/** The snapshot properties that make a commit a merge. */
export function mergeProperties(source: MergeSource): Record<string, string> {
  return { [MERGE_PROPERTY]: JSON.stringify(source) };
}

/** Adds the merges that these snapshots of the branch record. Gives the same object if there is none to add. */
export function withMergesOf(lineage: Lineage, snapshots: Iterable<Snapshot>): Lineage {
  const added = [...snapshots].flatMap(({ id, deltaManifestList: key, properties }) => {
    const text = properties?.[MERGE_PROPERTY];
    const isNew = text !== undefined && !lineage.merges.some((merge) => merge.key === key);
    return isNew ? [{ id, key, source: sourceFromJson(JSON.parse(text)) }] : [];
  });
  return added.length === 0 ? lineage : { ...lineage, merges: [...lineage.merges, ...added] };
}

/** Copies merges from snapshots to the lineage file, where they survive expiry. The caller holds the table's lock. */
export async function recordMerges(table: Table, snapshots: readonly Snapshot[]): Promise<void> {
  if (!snapshots.some(({ properties }) => properties?.[MERGE_PROPERTY])) return;
  const stored = (await readLineage(table)) ?? NO_LINEAGE;
  const lineage = withMergesOf(stored, snapshots);
  if (lineage !== stored) await table.storage.write(lineagePath(table.branchRoot), encodeLineage(lineage));
}
