import { LochanError } from '../base/error/lochan-error.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { parseTimeMillis } from '../schema/types/parse-datum.js';
import type { Table } from './table.js';

export type TableVersion =
  | { readonly kind: 'latest' }
  | { readonly kind: 'snapshot'; readonly id: number }
  | { readonly kind: 'tag'; readonly name: string }
  /** As in VERSION AS OF: a tag, else `watermark-N`, else a snapshot id. */
  | { readonly kind: 'version'; readonly text: string }
  | { readonly kind: 'time'; readonly millis: number }
  | { readonly kind: 'watermark'; readonly watermark: bigint };

export const LATEST: TableVersion = { kind: 'latest' };

/** The version that the table's `scan.*` options ask for. */
export function versionInOptions({ options }: Table): TableVersion {
  const given = <T>(value: T | undefined, version: (value: T) => TableVersion) =>
    value === undefined ? [] : [version(value)];
  const versions = [
    ...given(options.get('scan.snapshot-id'), (id) => ({ kind: 'snapshot', id })),
    ...given(options.get('scan.tag-name'), (name) => ({ kind: 'tag', name })),
    ...given(options.get('scan.version'), (text) => ({ kind: 'version', text })),
    ...given(options.get('scan.timestamp-millis'), (millis) => ({ kind: 'time', millis })),
    ...given(options.get('scan.timestamp'), (text) => ({ kind: 'time', millis: parseTimeMillis(text) })),
    ...given(options.get('scan.watermark'), (watermark) => ({ kind: 'watermark', watermark })),
  ];
  if (versions.length > 1)
    throw new LochanError('invalid_option', 'Give only one of a snapshot id, a tag, a time and a watermark.');
  return versions[0] ?? LATEST;
}

/** The snapshot id that these digits spell. No table has one so large that a number would round it. */
export function snapshotIdOf({ displayName }: Table, digits: string): number {
  if (Number.isSafeInteger(Number(digits))) return Number(digits);
  throw new LochanError('snapshot_not_found', `${displayName} has no snapshot ${digits}.`);
}

async function snapshotByText(table: Table, text: string): Promise<Snapshot | undefined> {
  const tag = await table.tags.find(text);
  if (tag) return tag.snapshot;
  const watermark = /^watermark-(-?\d+)$/.exec(text)?.[1];
  if (watermark !== undefined) return snapshotAt(table, { kind: 'watermark', watermark: BigInt(watermark) });
  return /^\d+$/.test(text) ? table.snapshots.get(snapshotIdOf(table, text)) : (await table.tags.get(text)).snapshot;
}

/** The snapshot that a version names, or an error. Undefined only for the latest version of a table without commits. */
export async function snapshotAt(table: Table, version: TableVersion): Promise<Snapshot | undefined> {
  const { snapshots, displayName } = table;
  switch (version.kind) {
    case 'latest':
      return snapshots.latest();
    case 'snapshot':
      return snapshots.get(version.id);
    case 'tag':
      return (await table.tags.get(version.name)).snapshot;
    case 'version':
      return snapshotByText(table, version.text);
    case 'time': {
      const snapshot = await snapshots.lastWhere(({ timeMillis }) => timeMillis <= version.millis);
      if (snapshot) return snapshot;
      const earliest = await snapshots.earliest();
      const since = earliest ? `Its earliest is from ${new Date(earliest.timeMillis).toISOString()}.` : 'It has none.';
      throw new LochanError('snapshot_not_found', `${displayName} has no snapshot from that time or before. ${since}`);
    }
    case 'watermark': {
      const below = await snapshots.lastWhere(
        ({ watermark }) => watermark === undefined || watermark < version.watermark,
      );
      const snapshot = await (below ? snapshots.find(below.id + 1) : snapshots.earliest());
      if (snapshot) return snapshot;
      throw new LochanError(
        'snapshot_not_found',
        `No snapshot of ${displayName} has a watermark of ${version.watermark} or later.`,
      );
    }
  }
}
