// The journal is a redo log that makes a change of several metadata files atomic. For example, a rollback from snapshot
// 5 to 3 first writes `_lochan/journal-<id>` with all its steps (delete snapshot-5, delete snapshot-4, set LATEST to
// 3). That write is the commit point. It then applies the steps, writes `epoch-<id>` and deletes the journal.
//
// If the process dies half-way, readers overlay the steps in memory (settled-view.ts), and the next commit or
// maintenance replays them. Every step can safely be repeated.

import { randomUUID } from 'node:crypto';
import { SnapshotStore } from '../../metadata/snapshot/snapshot-store.js';
import { arrayAt, isJsonObject, type JsonObject, readJson, textAt } from '../../storage/json-file.js';
import type { Lease } from './lease.js';
import { listLochanFolder, lochanFolderOf, type TableFolder } from './lochan-folder.js';

const JOURNAL = 'journal-';
const EPOCH = 'epoch-';

export type JournalStep =
  | { readonly kind: 'write'; readonly path: string; readonly text: string }
  | { readonly kind: 'delete' | 'delete-folder'; readonly path: string };

/** A change of several metadata files that takes effect at once, when its journal file appears. */
export interface Journal {
  /** In an order in which Java, which reads no journal, finds a valid table after any of them. */
  readonly steps: readonly JournalStep[];
  /** The branch whose snapshots change, and the delta manifest list of each that it has before or after. */
  readonly rewritten?: { readonly path: string; readonly snapshots: readonly string[] };
}

/** A journal step that writes a file. The bytes must be UTF-8 text. */
export function writeStep(path: string, bytes: Uint8Array): JournalStep {
  return { kind: 'write', path, text: new TextDecoder().decode(bytes) };
}

/** A journal step that deletes a file. */
export function deleteStep(path: string): JournalStep {
  return { kind: 'delete', path };
}

/** Paths are stored from the table's folder on, which may be moved. */
function mapPaths({ steps, rewritten }: Journal, map: (path: string) => string): Journal {
  return {
    steps: steps.map((step) => ({ ...step, path: map(step.path) })),
    rewritten: rewritten && { ...rewritten, path: map(rewritten.path) },
  };
}

function stepFromJson(json: unknown): JournalStep {
  if (!isJsonObject(json)) throw new Error('a step is no object');
  const path = textAt(json, 'path');
  if (!path.startsWith('/') || path.split('/').includes('..')) throw new Error(`${path} is outside the table`);
  if (json.kind === 'write') return { kind: 'write', path, text: textAt(json, 'text') };
  if (json.kind === 'delete' || json.kind === 'delete-folder') return { kind: json.kind, path };
  throw new Error(`it has a step of the kind ${json.kind}`);
}

function journalFromJson(json: JsonObject): Journal {
  const { rewritten } = json;
  return {
    steps: arrayAt(json, 'steps').map(stepFromJson),
    rewritten: isJsonObject(rewritten)
      ? { path: textAt(rewritten, 'path'), snapshots: arrayAt(rewritten, 'snapshots').map(String) }
      : undefined,
  };
}

function journalPath(root: string, id: string): string {
  return `${lochanFolderOf(root)}/${JOURNAL}${id}`;
}

/** The id of the unfinished journal in a listing of `_lochan`, if there is one. */
export function pendingJournalIn(names: readonly string[]): string | undefined {
  return names.find((name) => name.startsWith(JOURNAL))?.slice(JOURNAL.length);
}

/** The epoch in a listing of `_lochan`: the latest journal's id. Metadata read within one epoch is consistent. */
export function epochIn(names: readonly string[]): string {
  return pendingJournalIn(names) ?? names.find((name) => name.startsWith(EPOCH))?.slice(EPOCH.length) ?? '';
}

export async function isJournalPending({ storage, root }: TableFolder, id: string): Promise<boolean> {
  return (await storage.stat(journalPath(root, id))) !== undefined;
}

/** The steps of an unfinished journal. None if Java has committed on top of it: that commit stands and voids it. */
export async function readJournalSteps({ storage, root }: TableFolder, id: string): Promise<readonly JournalStep[]> {
  const stored = await readJson(storage, journalPath(root, id), journalFromJson);
  if (!stored) return [];
  const { steps, rewritten } = mapPaths(stored, (path) => root + path);
  const head = rewritten && (await new SnapshotStore(storage, rewritten.path).latest());
  return head && !rewritten.snapshots.includes(head.deltaManifestList) ? [] : steps;
}

async function applySteps(folder: TableFolder, lease: Lease, id: string, steps: readonly JournalStep[]): Promise<void> {
  const { storage, root } = folder;
  for (const step of steps) {
    await lease.confirm();
    if (step.kind === 'write') await storage.write(step.path, Buffer.from(step.text));
    else if (step.kind === 'delete') await storage.delete(step.path);
    else await storage.deleteDirectory(step.path);
  }
  await storage.write(`${lochanFolderOf(root)}/${EPOCH}${id}`, new Uint8Array());
  for (const name of await listLochanFolder(folder)) {
    if (name.startsWith(EPOCH) && name !== EPOCH + id) await storage.delete(`${lochanFolderOf(root)}/${name}`);
  }
  await storage.delete(journalPath(root, id));
}

/** Replays the journal of a process that died. The caller holds the maintenance lease. */
export async function replayJournal(folder: TableFolder, lease: Lease, id: string): Promise<void> {
  await applySteps(folder, lease, id, await readJournalSteps(folder, id));
}

/** Writes the journal, applies its steps and deletes it. The caller holds the maintenance lease. */
export async function runJournal(folder: TableFolder, lease: Lease, journal: Journal): Promise<void> {
  const id = randomUUID();
  const stored = mapPaths(journal, (path) => path.slice(folder.root.length));
  await lease.confirm();
  await folder.storage.write(journalPath(folder.root, id), Buffer.from(JSON.stringify(stored)));
  await applySteps(folder, lease, id, journal.steps);
}
