import { LochanError } from '../base/error/lochan-error.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import type { Table } from '../table/table.js';
import { versionInOptions } from '../table/table-version.js';
import { changelogsOf } from '../versions/needed-files/long-lived-changelogs.js';
import { findCommit, type StreamPosition, snapshotIdentityOf } from './position.js';

const refusal = (message: string) => new LochanError('invalid_option', message);

/** The mode that Paimon's and Arctic's options come to. */
function scanModeOf(table: Table): string {
  const { options, shape } = table;
  const [mode, startup] = [options.get('scan.mode'), options.get('scan.startup.mode')];
  if (startup !== undefined && startup !== 'earliest' && startup !== 'latest')
    throw refusal(`scan.startup.mode = ${startup} needs arctic.read.mode = log. For files, give earliest or latest.`);
  if (mode !== 'default') return mode === 'full' ? 'latest-full' : mode;
  const { kind } = versionInOptions(table);
  if (kind !== 'latest') return kind === 'time' ? 'from-timestamp' : 'from-snapshot';
  // Arctic's hint starts a table without a key after its latest snapshot.
  return startup === 'latest' || (!startup && options.get('streaming') && !shape.isKeyed) ? 'latest' : 'latest-full';
}

async function firstSince(table: Table, millis: number): Promise<number> {
  const changelogs = changelogsOf(table);
  const isBefore = ({ timeMillis }: Snapshot) => timeMillis < millis;
  const before = (await table.snapshots.lastWhere(isBefore)) ?? (await changelogs.lastWhere(isBefore));
  const earliest = (await changelogs.earliest()) ?? (await table.snapshots.earliest());
  if (before || !earliest || earliest.id === 1 || earliest.timeMillis === millis)
    return before ? before.id + 1 : (earliest?.id ?? 1);
  throw new LochanError(
    'snapshot_expired',
    `${table.displayName} no longer has its changes from that time. Its earliest snapshot is from ${new Date(earliest.timeMillis).toISOString()}: start there with scan.snapshot-id = ${earliest.id}.`,
  );
}

/** The position of a stream that reads the changes of this snapshot and all later ones. */
export async function changesFrom(table: Table, snapshot: number): Promise<StreamPosition> {
  return { snapshot, seen: snapshotIdentityOf(await findCommit(table, snapshot - 1)) };
}

/** Where the table's options say that a new stream starts. */
export async function startPosition(table: Table): Promise<StreamPosition> {
  const { options, snapshots } = table;
  const bounded = (['incremental-between', 'incremental-between-timestamp', 'end-snapshot-id'] as const).find(
    (key) => options.get(key) !== undefined,
  );
  if (bounded) throw refusal(`A stream has no end, so it cannot take ${bounded}. Read the range in batch mode.`);
  const [mode, version, after] = [scanModeOf(table), versionInOptions(table), options.get('start-snapshot-id')];
  if (after !== undefined && version.kind === 'latest') return changesFrom(table, after + 1);
  if (after === undefined) {
    if (version.kind === 'latest' && (mode === 'latest' || mode === 'latest-full')) {
      const latest = await snapshots.latest();
      const full = latest && mode === 'latest-full';
      return full
        ? { snapshot: latest.id, full, seen: snapshotIdentityOf(latest) }
        : { snapshot: (latest?.id ?? 0) + 1, seen: snapshotIdentityOf(latest) };
    }
    if (version.kind === 'time' && mode === 'from-timestamp')
      return changesFrom(table, await firstSince(table, version.millis));
    if (version.kind === 'snapshot' && mode === 'from-snapshot') return changesFrom(table, version.id);
    if (version.kind === 'snapshot' && mode === 'from-snapshot-full')
      return { snapshot: version.id, full: true, seen: snapshotIdentityOf(await snapshots.get(version.id)) };
  }
  throw refusal(
    'A stream starts at latest or latest-full, at from-snapshot or from-snapshot-full with scan.snapshot-id, ' +
      'at from-timestamp with scan.timestamp-millis, or after start-snapshot-id. Give exactly one of these.',
  );
}
