import * as fs from 'node:fs';
import { copyFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { LochanError, messageOf } from '../base/error/lochan-error.js';
import {
  ensureDirectory,
  replaceLastByte,
  syncDirectory,
  syncPath,
  temporaryPathBeside,
  writeAtomically,
  writeInPlace,
} from './durable-files.js';
import type { ByteRange, DirectoryEntry, FileStatus, Storage } from './storage.js';

const read = promisify(fs.read);

const MAX_SYNCHRONOUS_BYTES = 1 << 20;

function errno(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function isAbsence(error: unknown): boolean {
  return errno(error) === 'ENOENT' || errno(error) === 'ENOTDIR';
}

function storageError(action: string, path: string, cause: unknown): LochanError {
  if (cause instanceof LochanError) return cause;
  if (errno(cause) === 'ENOENT') return new LochanError('file_not_found', `${path} does not exist.`, { cause });
  if (action === 'move' && errno(cause) === 'ENOTEMPTY')
    return new LochanError('object_exists', `Cannot move ${path}: its new place was taken meanwhile.`, { cause });
  if (errno(cause) === 'ENAMETOOLONG') {
    const message = `Cannot ${action} ${path}: a name in it is too long for the file system. Shorten the partition value or the name.`;
    return new LochanError('limit_exceeded', message, { cause });
  }
  const code = errno(cause) === 'ENOSPC' || errno(cause) === 'EDQUOT' ? 'disk_full' : 'io_error';
  return new LochanError(code, `Cannot ${action} ${path}: ${messageOf(cause)}`, { cause });
}

async function attempt<T>(action: string, path: string, run: () => T | Promise<T>): Promise<T> {
  try {
    return await run();
  } catch (error) {
    throw storageError(action, path, error);
  }
}

async function readRange(path: string, { offset, length }: ByteRange): Promise<Uint8Array> {
  const descriptor = fs.openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, fs.fstatSync(descriptor).size - offset)));
    let filled = 0;
    while (filled < bytes.length) {
      const piece = [descriptor, bytes, filled, bytes.length - filled, offset + filled] as const;
      const count = bytes.length <= MAX_SYNCHRONOUS_BYTES ? fs.readSync(...piece) : (await read(...piece)).bytesRead;
      if (count === 0) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * A local or mounted file system with hard links. Calls that only touch the page cache are synchronous: they take
 * microseconds, while the thread pool may be full of long queries.
 */
export class LocalStorage implements Storage {
  read(path: string, range?: ByteRange): Promise<Uint8Array> {
    return attempt('read', path, () => (range ? readRange(path, range) : fs.readFileSync(path)));
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    try {
      const status = fs.statSync(path, { throwIfNoEntry: false });
      return status?.isFile() ? { size: status.size, modifiedMillis: Math.floor(status.mtimeMs) } : undefined;
    } catch (error) {
      if (isAbsence(error)) return undefined;
      throw storageError('look at', path, error);
    }
  }

  async list(directory: string): Promise<DirectoryEntry[]> {
    const leadsToDirectory = (name: string) =>
      fs.statSync(join(directory, name), { throwIfNoEntry: false })?.isDirectory() ?? false;
    try {
      return fs.readdirSync(directory, { withFileTypes: true }).map((entry) => ({
        name: entry.name,
        isDirectory: entry.isSymbolicLink() ? leadsToDirectory(entry.name) : entry.isDirectory(),
      }));
    } catch (error) {
      if (isAbsence(error)) return [];
      throw storageError('list', directory, error);
    }
  }

  write(path: string, bytes: Uint8Array): Promise<void> {
    return attempt('write', path, () => writeAtomically(path, bytes, (temporary) => fs.renameSync(temporary, path)));
  }

  writeNew(path: string, bytes: Uint8Array): Promise<void> {
    return attempt('write', path, () => writeInPlace(path, bytes));
  }

  writeHint(path: string, bytes: Uint8Array): Promise<void> {
    return attempt('write', path, () => {
      if (replaceLastByte(path, bytes)) return;
      fs.mkdirSync(dirname(path), { recursive: true });
      const temporary = temporaryPathBeside(path);
      fs.writeFileSync(temporary, bytes);
      fs.renameSync(temporary, path);
    });
  }

  createIfAbsent(path: string, bytes: Uint8Array): Promise<boolean> {
    const link = (temporary: string) => {
      try {
        fs.linkSync(temporary, path);
        return true;
      } catch (error) {
        if (errno(error) === 'EEXIST') return false;
        throw error;
      }
    };
    return attempt('create', path, () => writeAtomically(path, bytes, link));
  }

  delete(path: string): Promise<void> {
    return attempt('delete', path, async () => {
      try {
        fs.unlinkSync(path);
        await syncDirectory(dirname(path));
      } catch (error) {
        if (!isAbsence(error)) throw error;
      }
    });
  }

  makeDirectory(path: string): Promise<void> {
    return attempt('create', path, () => ensureDirectory(path));
  }

  /** The directory first leaves its name in one step, so that a crash never shows a part of it. */
  deleteDirectory(path: string): Promise<void> {
    return attempt('delete', path, async () => {
      if (!fs.existsSync(path)) return;
      const doomed = temporaryPathBeside(path);
      fs.renameSync(path, doomed);
      await syncDirectory(dirname(path));
      await rm(doomed, { recursive: true, force: true, maxRetries: 3 });
    });
  }

  rename(from: string, to: string): Promise<void> {
    return attempt('move', from, async () => {
      if (fs.existsSync(to)) throw new LochanError('object_exists', `Cannot move ${from}: ${to} exists already.`);
      await ensureDirectory(dirname(to));
      fs.renameSync(from, to);
      await syncDirectory(dirname(to));
      await syncDirectory(dirname(from));
    });
  }

  localPath(path: string): string {
    return path;
  }

  upload(localFile: string, path: string): Promise<void> {
    return attempt('write', path, async () => {
      if (localFile !== path) {
        await ensureDirectory(dirname(path));
        await copyFile(localFile, path);
      }
      await Promise.all([syncPath(path, 'r+'), syncDirectory(dirname(path))]);
    });
  }

  download(path: string, localFile: string): Promise<void> {
    return attempt('read', path, () => copyFile(path, localFile));
  }

  async close(): Promise<void> {}
}
