import { statSync } from 'node:fs';
import { damagedFile, type Field, LochanError, type OptionMap, type Storage } from '@lochan/core/internal';
import { concurrencyLimit } from './concurrency-limit.js';

export interface StoredFile {
  readonly storage: Storage;
  /** Its extension gives the format. */
  readonly path: string;
  readonly size: number;
}

export interface DataFileRef extends StoredFile {
  /** The file's columns by its own schema, with key, sequence and kind columns where wanted. */
  readonly fields: readonly Field[];
  readonly tableOptions: OptionMap;
  /** The ids of the fields that will be read, if not all. The opened file may lack the others. */
  readonly wanted?: ReadonlySet<number>;
}

const PAIMON_NAME = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}-\d+(\.\w+)+$/;
const inDownloadSlot = concurrencyLimit(16);

/** A file's format, from its extension. */
export function formatOf(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1).toLowerCase();
}

/** Whether the file has the unique, UUID-based name that Paimon writers give. A migrated file may not. */
export function isPaimonNamed(path: string): boolean {
  return PAIMON_NAME.test(path);
}

function missingFile(path: string): LochanError {
  const message = `The data file ${path} does not exist. Its snapshot may have expired; if not, restore it from a backup.`;
  return new LochanError('file_not_found', message);
}

/** Fails unless the local file is there, and as long as the manifest says. */
function checkLocalFile(file: StoredFile, localPath: string): { mtimeMs: number } {
  const status = statSync(localPath, { throwIfNoEntry: false });
  if (!status) throw missingFile(file.path);
  if (status.size < file.size) throw damagedFile(file.path, `it has only ${status.size} of its ${file.size} bytes`);
  return status;
}

/** A cache key for the file's content: it changes whenever the content may have. */
export async function contentKey(file: StoredFile): Promise<string> {
  const localPath = file.storage.localPath(file.path);
  if (localPath !== undefined) return [localPath, file.size, checkLocalFile(file, localPath).mtimeMs].join('\n');
  if (isPaimonNamed(file.path)) return [file.path, file.size].join('\n');
  const status = await inDownloadSlot(() => file.storage.stat(file.path));
  if (!status) throw missingFile(file.path);
  return [file.path, file.size, status.modifiedMillis].join('\n');
}

/** Copies a data file to a local path, with bounded concurrency, and fails if the copy is too short. */
export async function download(file: StoredFile, localPath: string): Promise<void> {
  await inDownloadSlot(() => file.storage.download(file.path, localPath));
  checkLocalFile(file, localPath);
}
