import { LochanError } from '../base/error/lochan-error.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import type { Table } from '../table/table.js';
import { changelogsOf } from '../versions/needed-files/long-lived-changelogs.js';

/** Identifies a snapshot even where a rollback or a fast-forward has reused its id. */
export type SnapshotIdentity = readonly [id: number, deltaManifestList: string];

/** How far a stream has come in a table's files. */
export interface StreamPosition {
  /** The snapshot that is read next, or is being read. */
  readonly snapshot: number;
  /** Whether all its rows are read, and not only its changes. */
  readonly full?: boolean;
  /** How many of its parts are done. */
  readonly parts?: number;
  /** How many rows from there on are done. */
  readonly rows?: number;
  /** The latest snapshot that the stream has built on. */
  readonly seen?: SnapshotIdentity;
}

/** A snapshot's id and delta manifest list, which tell it from a later snapshot that reuses the id. */
export function snapshotIdentityOf(snapshot: Snapshot | undefined): SnapshotIdentity | undefined {
  return snapshot && [snapshot.id, snapshot.deltaManifestList];
}

/** The snapshot or, if it has expired, its long-lived changelog. Expiry writes the one before it deletes the other. */
export async function findCommit(table: Table, id: number): Promise<Snapshot | undefined> {
  return (await table.snapshots.find(id)) ?? changelogsOf(table).find(id);
}

/** Parses the JSON of a stream position. `key` is a field that positions of the wanted kind have. */
export function parsePosition<T>(text: string, key: keyof T & string): T {
  try {
    const position = JSON.parse(text);
    if (position[key] !== undefined) return position;
  } catch {
    // Refused below.
  }
  throw new LochanError('invalid_argument', `${text} is no position of this kind of stream.`);
}

const START_ANEW = 'Start again with scan.mode = latest-full, and a new consumer-id if the stream has one.';

/** The error for a stream that needs a snapshot which has expired. */
export function expiredError(table: Table, id: number, cause?: unknown): LochanError {
  return new LochanError(
    'snapshot_expired',
    `The stream of ${table.displayName} needs snapshot ${id}, which has expired, so it would miss changes. ${START_ANEW} A consumer-id holds back expiry.`,
    { cause },
  );
}

/** The error for a stream that needs the rows which a commit replaced, and finds only its long-lived changelog. */
export function lacksOldRowsError(table: Table, id: number): LochanError {
  return new LochanError(
    'snapshot_expired',
    `Snapshot ${id} of ${table.displayName} has expired, and its kept changelog lacks the replaced rows that this stream needs. ${START_ANEW} Under changelog-producer = lookup, changelogs have those rows.`,
  );
}

/** Fails unless the table's history still leads on from the position without a gap. */
export async function checkPosition(table: Table, { snapshot: next, seen, full }: StreamPosition): Promise<void> {
  const [id, name] = seen ?? [next - 1, undefined];
  const live = await table.snapshots.find(id);
  const found = live ?? (await changelogsOf(table).find(id));
  const isReplaced = found
    ? name !== undefined && found.deltaManifestList !== name
    : id > ((await table.snapshots.latest())?.id ?? 0);
  if (isReplaced && !seen) {
    throw new LochanError(
      'snapshot_not_found',
      `The stream of ${table.displayName} is to go on from snapshot ${next}, but the table has not come that far. If it was rolled back: ${START_ANEW}`,
    );
  }
  if (isReplaced) {
    throw new LochanError(
      'wrong_state',
      `The stream of ${table.displayName} has read snapshot ${id}, which was since rolled back or replaced by a fast-forward. ${START_ANEW}`,
    );
  }
  const hasExpired = (!live || id >= next) && ((await table.snapshots.earliest())?.id ?? 0) > next;
  if (hasExpired && (full || !(await changelogsOf(table).exists(next)))) throw expiredError(table, next);
}
