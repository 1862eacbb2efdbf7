import {
  LochanError,
  listingSentence,
  parseTimeMillis,
  type Snapshot,
  snapshotAt,
  snapshotsBetween,
  type Table,
} from '@lochan/core/internal';

export interface IncrementalRange {
  /** The exclusive start. Undefined for the start of the table's history. */
  readonly from: Snapshot | undefined;
  readonly to: Snapshot;
  readonly mode: 'auto' | 'delta' | 'changelog' | 'diff';
}

type Ends = readonly [from: Snapshot | undefined, to: Snapshot | undefined];

function pairOf(key: string, text: string): [string, string] {
  const [from, to, ...rest] = text.split(',').map((end) => end.trim());
  if (from && to && rest.length === 0) return [from, to];
  throw new LochanError('invalid_option', `${key} takes a start and an end with a comma between them, not "${text}".`);
}

async function versionEnds(table: Table, from: string, to: string): Promise<Ends> {
  const isStart = from === '0' && !(await table.tags.find(from));
  return [
    isStart ? undefined : await snapshotAt(table, { kind: 'version', text: from }),
    await snapshotAt(table, { kind: 'version', text: to }),
  ];
}

async function timeEnds(table: Table, text: string): Promise<Ends> {
  const at = (time: string) => {
    const millis = /^\d+$/.test(time) ? Number(time) : parseTimeMillis(time);
    return table.snapshots.lastWhere(({ timeMillis }) => timeMillis <= millis);
  };
  const [from, to] = pairOf('incremental-between-timestamp', text);
  return [await at(from), await at(to)];
}

async function idEnds(table: Table, start: number | undefined, end: number | undefined): Promise<Ends> {
  if (start === undefined) throw new LochanError('invalid_option', 'end-snapshot-id needs a start-snapshot-id.');
  const { snapshots } = table;
  return [
    start === 0 ? undefined : await snapshots.get(start),
    await (end === undefined ? snapshots.latest() : snapshots.get(end)),
  ];
}

/** The range of changes that the table's options ask for, if they ask for one. */
export async function incrementalRange(table: Table): Promise<IncrementalRange | undefined> {
  const { options } = table;
  const [versions, times] = [options.get('incremental-between'), options.get('incremental-between-timestamp')];
  const [start, end] = [options.get('start-snapshot-id'), options.get('end-snapshot-id')];
  const ways = [versions, times, start ?? end].filter((way) => way !== undefined).length;
  if (ways === 0) return undefined;
  if (ways > 1) throw new LochanError('invalid_option', 'Give the range of changes in one way only.');

  let mode = options.get('incremental-between-scan-mode');
  let ends: Ends;
  if (versions !== undefined) {
    const [first, last] = pairOf('incremental-between', versions);
    // The snapshots between two tags may have expired, so Paimon compares the two ends.
    const comparesTags = mode === 'auto' && !options.get('incremental-between-tag-to-snapshot');
    if (comparesTags && (await table.tags.find(first)) && (await table.tags.find(last))) mode = 'diff';
    ends = await versionEnds(table, first, last);
  } else ends = await (times === undefined ? idEnds(table, start, end) : timeEnds(table, times));

  const [from, to] = ends;
  if (!to)
    throw new LochanError('snapshot_not_found', `${table.displayName} has no snapshot at the end of that range.`);
  if (from && from.id > to.id) {
    throw new LochanError(
      'invalid_argument',
      `The range starts at snapshot ${from.id}, after its end at ${to.id}. Swap the two.`,
    );
  }
  return { from, to, mode };
}

/** Says which commits of the range an incremental read leaves out, as Paimon's does. Comparing the ends omits none. */
export async function omissionNotices(table: Table, { from, to, mode }: IncrementalRange): Promise<string[]> {
  if (mode === 'diff') return [];
  const snapshots = await snapshotsBetween(table, from, to);
  const idsOf = (kind: Snapshot['commitKind'], among: readonly Snapshot[]) =>
    among.filter(({ commitKind }) => commitKind === kind).map(({ id }) => String(id));
  const awaitsCompaction =
    mode !== 'delta' && ['lookup', 'full-compaction'].includes(table.options.get('changelog-producer'));
  const uncompacted = snapshots.slice(snapshots.findLastIndex(({ commitKind }) => commitKind === 'COMPACT') + 1);
  const omissions = {
    'that also removed or overwrote rows': idsOf('OVERWRITE', snapshots),
    'whose changelog a later compaction writes': awaitsCompaction ? idsOf('APPEND', uncompacted) : [],
  };
  return Object.entries(omissions)
    .filter(([, ids]) => ids.length > 0)
    .map(
      ([which, ids]) =>
        `The incremental read of ${table.displayName} leaves out the commits ${which}. ${listingSentence('Snapshots', ids)} ` +
        "To get their rows, set 'incremental-between-scan-mode' = 'diff'.",
    );
}
