import { LochanError } from '../../base/error/lochan-error.js';
import type { DirectoryEntry, Storage } from '../../storage/storage.js';
import { epochIn, isJournalPending, type JournalStep, pendingJournalIn, readJournalSteps } from './journal.js';
import { listLochanFolder, type TableFolder } from './lochan-folder.js';

/** A table's metadata as it is once any unfinished journal is applied. Reading through it writes nothing. */
export interface SettledView {
  readonly storage: Storage;
  readonly epoch: string;
}

/** The files as a journal's steps would leave them: their bytes, or null where a step deletes them. */
class JournalOverlay {
  readonly #files = new Map<string, Uint8Array | null>();
  readonly #deletedFolders: string[] = [];

  constructor(steps: readonly JournalStep[]) {
    for (const step of steps) {
      if (step.kind === 'delete-folder') this.#deletedFolders.push(`${step.path}/`);
      else this.#files.set(step.path, step.kind === 'write' ? Buffer.from(step.text) : null);
    }
  }

  /** Undefined for a path that the steps leave alone. */
  at(path: string): Uint8Array | null | undefined {
    if (this.#files.has(path)) return this.#files.get(path);
    return this.#deletedFolders.some((folder) => `${path}/`.startsWith(folder)) ? null : undefined;
  }

  list(directory: string, stored: readonly DirectoryEntry[]): DirectoryEntry[] {
    const kept = stored.filter(({ name }) => this.at(`${directory}/${name}`) !== null);
    const entries = new Map(kept.map((entry) => [entry.name, entry]));
    for (const [path, bytes] of this.#files) {
      if (!bytes || !path.startsWith(`${directory}/`)) continue;
      const [name = '', below] = path.slice(directory.length + 1).split('/');
      entries.set(name, { name, isDirectory: below !== undefined });
    }
    return [...entries.values()];
  }
}

function overlay(folder: TableFolder, id: string, outcome: JournalOverlay): Storage {
  const { storage } = folder;
  // Once the journal is finished the stored files are current, and may have changed again.
  const at = async (path: string) =>
    outcome.at(path) !== undefined && (await isJournalPending(folder, id)) ? outcome.at(path) : undefined;
  const reads: Pick<Storage, 'read' | 'stat' | 'list'> = {
    async read(path, range) {
      const bytes = await at(path);
      if (bytes === null) throw new LochanError('file_not_found', `${path} does not exist.`);
      return bytes ?? storage.read(path, range);
    },
    async stat(path) {
      const bytes = await at(path);
      if (bytes === undefined) return storage.stat(path);
      return bytes ? { size: bytes.length, modifiedMillis: Date.now() } : undefined;
    },
    async list(directory) {
      const isPending = await isJournalPending(folder, id);
      const stored = await storage.list(directory);
      return isPending ? outcome.list(directory, stored) : stored;
    },
  };
  return new Proxy(storage, {
    get: (_, method: keyof Storage) => (reads as Partial<Storage>)[method] ?? storage[method]?.bind(storage),
  });
}

/** Opens the table's metadata for reading, with an unfinished journal overlaid in memory. */
export async function settledView(folder: TableFolder): Promise<SettledView> {
  const names = await listLochanFolder(folder);
  const id = pendingJournalIn(names);
  const storage = id ? overlay(folder, id, new JournalOverlay(await readJournalSteps(folder, id))) : folder.storage;
  return { storage, epoch: epochIn(names) };
}

/** The id of the table's latest journal. If it has changed, metadata read earlier may be stale. */
export async function currentEpoch(folder: TableFolder): Promise<string> {
  return epochIn(await listLochanFolder(folder));
}
