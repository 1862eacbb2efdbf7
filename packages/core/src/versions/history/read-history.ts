import type { Snapshot } from '../../metadata/snapshot/snapshot.js';
import type { Table } from '../../table/table.js';
import { openAllBranches } from '../../table/table.js';
import { lastSharedId, readBranchHistory } from './branch-history.js';

/** One snapshot, however many branches have it. */
export interface HistoryNode {
  readonly key: string;
  /** First the nearest earlier snapshot that is left, if any; then the one that a merge took in, if it is left. */
  readonly parents: readonly string[];
  /** The first branch that has it, where main comes before the others. */
  readonly branch: string;
  readonly snapshot: Snapshot;
  /** The branches whose latest snapshot it is. */
  readonly heads: readonly string[];
  readonly tags: readonly string[];
  /** The branch that it merged. */
  readonly mergedFrom?: string;
}

export interface History {
  /** Newest first, and each before its parents. */
  readonly nodes: readonly HistoryNode[];
  /** The branches without a snapshot. */
  readonly emptyBranches: readonly string[];
}

interface Draft extends HistoryNode {
  parents: string[];
  heads: string[];
  tags: string[];
  mergedFrom?: string;
}

/** Clocks may differ, so time alone does not put a child before its parent. */
function newestFirst(nodes: ReadonlyMap<string, HistoryNode>): HistoryNode[] {
  const placed = new Set<HistoryNode>();
  const stack = [...nodes.values()].sort(
    (a, b) => b.snapshot.timeMillis - a.snapshot.timeMillis || b.snapshot.id - a.snapshot.id,
  );
  for (let node = stack.at(-1); node; node = stack.at(-1)) {
    const waiting = node.parents.flatMap((key) => nodes.get(key) ?? []).find((parent) => !placed.has(parent));
    if (waiting) stack.push(waiting);
    else placed.add(stack.pop() ?? node);
  }
  return [...placed].reverse();
}

/** The snapshots and tags of all of a table's branches, as a graph. */
export async function readHistory(table: Table): Promise<History> {
  const histories = await Promise.all((await openAllBranches(table)).map(readBranchHistory));
  const nodes = new Map<string, Draft>();
  const nodeOf = (snapshot: Snapshot, branch: string): Draft => {
    const key = snapshot.deltaManifestList;
    const node = nodes.get(key) ?? { key, parents: [], branch, snapshot, heads: [], tags: [] };
    nodes.set(key, node);
    return node;
  };
  for (const history of histories) {
    const { readable, tags, headId } = history;
    const { branch } = history.table;
    for (const snapshot of readable.values()) {
      const node = nodeOf(snapshot, branch);
      if (snapshot.id === headId) node.heads.push(branch);
    }
    for (const { name, snapshot } of tags) {
      const node = nodeOf(snapshot, branch);
      if (!node.tags.includes(name)) node.tags.push(name);
    }
  }
  for (const history of histories) {
    const inherited = histories.flatMap((other) => {
      const shared = lastSharedId(history, other);
      return [...other.readable].filter(([id]) => id <= shared);
    });
    const chain = [...new Map([...inherited, ...history.readable]).values()].sort((a, b) => a.id - b.id);
    for (const [i, snapshot] of chain.entries()) {
      const node = nodeOf(snapshot, history.table.branch);
      const source = history.lineage.merges.find(({ key }) => key === node.key)?.source;
      node.mergedFrom ??= source?.branch;
      if (node.parents.length > 0) continue;
      node.parents = [...new Set([chain[i - 1]?.deltaManifestList, source?.key])].flatMap((key) =>
        key && nodes.has(key) ? [key] : [],
      );
    }
  }
  const emptyBranches = histories.filter(({ headId }) => headId === 0).map((history) => history.table.branch);
  return { nodes: newestFirst(nodes), emptyBranches };
}
