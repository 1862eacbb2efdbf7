import { LochanError } from '../base/error/lochan-error.js';
import type { FileEntry } from '../metadata/manifest/entries.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import { changelogOf, deltaOf } from '../scan/change-files.js';
import { contentId } from '../scan/diff-plan.js';
import { arrangeFiles, type PlannedFile, plannedFiles, planScan } from '../scan/scan-plan.js';
import { optionWarnings } from '../schema/options/warned-options.js';
import type { Table } from '../table/table.js';
import { streamsDataFiles } from '../versions/needed-files/long-lived-changelogs.js';
import { expiredError } from './position.js';

/** The least that a stream reads at a time. A snapshot always has the same parts, in the same order. */
export type StreamPart =
  /** The files' rows, with the kinds that they were stored with. */
  | { readonly kind: 'stored'; readonly files: readonly FileEntry[]; readonly retractionsFirst?: boolean }
  /** The rows that the files come to, all as inserts or all as deletes. */
  | { readonly kind: 'inserted' | 'deleted'; readonly files: readonly PlannedFile[] }
  /** How the snapshot's rows differ from what they would be without its new files. */
  | { readonly kind: 'compared'; readonly files: readonly FileEntry[]; readonly snapshot: Snapshot };

/** Where the changes of an ordinary commit are taken from. */
export type ChangeSource = 'new-files' | 'changelog' | 'comparison';

/** Chooses where a stream gets its changes. With `needsOldRows`, each update and delete comes with its old row. */
export function changeSourceOf({ options, shape, displayName }: Table, needsOldRows: boolean): ChangeSource {
  const [producer, engine] = [options.get('changelog-producer'), options.get('merge-engine')];
  if (!shape.isKeyed) return 'new-files';
  if (producer === 'lookup' || producer === 'full-compaction') return 'changelog';
  if (producer === 'none' && engine !== 'deduplicate') {
    throw new LochanError(
      'not_supported',
      `${displayName} cannot be read as a stream: under merge-engine = ${engine}, its new files do not hold its new rows. Set changelog-producer to lookup or full-compaction.`,
    );
  }
  // A late row loses to a stored one, and a key that moves has its delete and its insert in different files.
  const arrivalMisleads = options.get('sequence.field') !== undefined || shape.bucketMode === 'cross-partition';
  if (needsOldRows || (arrivalMisleads && engine === 'deduplicate')) return 'comparison';
  return producer === 'input' ? 'changelog' : 'new-files';
}

/** Where a stream gets the changes that Java's streams get, which are all that a long-lived changelog holds. */
export function storedSourceOf(table: Table): ChangeSource {
  return streamsDataFiles(table) ? 'new-files' : 'changelog';
}

/** What the user should know of the changes that a stream will get. */
export function streamNotices(table: Table, source: ChangeSource, needsOldRows: boolean): string[] {
  const { options, displayName } = table;
  const notices = optionWarnings(table, 'stream');
  if (source !== 'changelog') return notices;
  if (options.get('changelog-producer') === 'input') {
    if (options.get('merge-engine') !== 'deduplicate')
      notices.push(`Under changelog-producer = input, changes of ${displayName} are the rows as written, unmerged.`);
  } else if (needsOldRows) {
    for (const key of ['changelog-producer.ignore-update-before', 'changelog-producer.ignore-delete'] as const)
      if (options.get(key)) notices.push(`${displayName} sets ${key}, so the stream does not retract those rows.`);
  }
  return notices;
}

/** The snapshot's files in groups that share no key, without those whose changelog is still to come. */
async function streamedFiles(table: Table, snapshot: Snapshot | undefined): Promise<(readonly PlannedFile[])[]> {
  const producer = table.shape.isKeyed ? table.options.get('changelog-producer') : 'none';
  const lowest = { none: 0, input: 0, lookup: 1, 'full-compaction': table.shape.topLevel }[producer];
  const files = plannedFiles(await planScan({ table, snapshot }, { levels: 'all' }));
  const { plain, sections } = arrangeFiles(
    table,
    files.filter(({ file }) => file.level >= lowest),
  );
  return [...plain.map((planned) => [planned]), ...sections];
}

/** The parts that read all rows of a snapshot as inserts, for the start of a stream. */
export async function fullParts(table: Table, snapshot: Snapshot): Promise<StreamPart[]> {
  return (await streamedFiles(table, snapshot)).map((files) => ({ kind: 'inserted', files }));
}

async function overwriteParts(table: Table, snapshot: Snapshot): Promise<StreamPart[]> {
  const parent = await table.snapshots.find(snapshot.id - 1);
  if (!parent && snapshot.id > 1) throw expiredError(table, snapshot.id - 1);
  const [before, after] = await Promise.all([streamedFiles(table, parent), streamedFiles(table, snapshot)]);
  const idOf = (files: readonly PlannedFile[]) => files.map(contentId).sort().join();
  const only = (own: typeof before, other: typeof before, kind: 'inserted' | 'deleted') => {
    const shared = new Set(other.map(idOf));
    return own.filter((files) => !shared.has(idOf(files))).map((files) => ({ kind, files }));
  };
  return [...only(before, after, 'deleted'), ...only(after, before, 'inserted')];
}

const eachStored = (files: readonly FileEntry[]) =>
  files.map((file): StreamPart => ({ kind: 'stored', files: [file] }));

/** What a stream reads of one commit. Undefined for an overwrite that it passes over. */
export async function changeParts(
  table: Table,
  snapshot: Snapshot,
  source: ChangeSource,
): Promise<StreamPart[] | undefined> {
  const { options, shape } = table;
  if (snapshot.commitKind === 'OVERWRITE') {
    if (options.get('streaming-read-overwrite')) return overwriteParts(table, snapshot);
    if (shape.isKeyed || !options.get('streaming-read-append-overwrite')) return undefined;
  } else if (source === 'changelog') {
    const files = await changelogOf(table, snapshot);
    const keysMove = shape.bucketMode === 'cross-partition' && options.get('changelog-producer') !== 'input';
    return keysMove && files.length > 0 ? [{ kind: 'stored', files, retractionsFirst: true }] : eachStored(files);
  } else if (snapshot.commitKind !== 'APPEND') return [];
  const { added } = await deltaOf(table, snapshot);
  if (source === 'comparison') return added.length > 0 ? [{ kind: 'compared', files: added, snapshot }] : [];
  return eachStored(added.toSorted((a, b) => Number(a.file.minSequence - b.file.minSequence)));
}
