import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { allFinished } from '../base/collection/map-concurrently.js';

const fsync = promisify(fs.fsync);

/** Fsyncs a file or directory, after writing `bytes` to it if they are given. */
export async function syncPath(path: string, flags: 'r' | 'r+' | 'wx', bytes?: Uint8Array): Promise<void> {
  const descriptor = fs.openSync(path, flags);
  try {
    if (bytes) fs.writeFileSync(descriptor, bytes);
    await fsync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The directory syncs that have not begun, and so will cover every entry made until then. */
const waitingSyncs = new Map<string, Promise<void>>();

/**
 * Fsyncs a directory, once for all who ask in one turn of the event loop. Skipped on Windows, which cannot open one and
 * makes its entries durable by itself.
 */
export function syncDirectory(path: string): Promise<void> {
  if (process.platform === 'win32') return Promise.resolve();
  const sync =
    waitingSyncs.get(path) ??
    nextTurn().then(() => {
      waitingSyncs.delete(path);
      return syncPath(path, 'r');
    });
  waitingSyncs.set(path, sync);
  return sync;
}

/** Creates a directory and its missing parents, durably. */
export async function ensureDirectory(path: string): Promise<void> {
  const first = fs.mkdirSync(path, { recursive: true });
  if (first === undefined) return;
  const syncs: Promise<void>[] = [];
  for (let made = path; made.length >= first.length; made = dirname(made)) syncs.push(syncDirectory(dirname(made)));
  await allFinished(syncs);
}

/** Creates a file under its final name, and fsyncs it side by side with its directory. A failure leaves no file. */
export async function writeInPlace(path: string, bytes: Uint8Array): Promise<void> {
  const directory = dirname(path);
  const made = fs.existsSync(directory) ? undefined : ensureDirectory(directory);
  try {
    await allFinished([made, syncPath(path, 'wx', bytes), syncDirectory(directory)]);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') await rm(path, { force: true }).catch(() => undefined);
    throw error;
  }
}

/**
 * Changes a file into `bytes` if only its last byte differs, which no reader can see half done. It spares a counter
 * most renames over an existing file, at each of which ext4 writes the new file out and frees the old one's block.
 */
export function replaceLastByte(path: string, bytes: Uint8Array): boolean {
  const status = fs.lstatSync(path, { throwIfNoEntry: false });
  const last = bytes.length - 1;
  if (last < 0 || !status?.isFile() || status.size !== bytes.length || status.nlink !== 1) return false;
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, 'r+');
    const stored = fs.readFileSync(descriptor);
    if (!stored.subarray(0, -1).equals(bytes.subarray(0, last))) return false;
    return fs.writeSync(descriptor, bytes, last, 1, last) === 1;
  } catch {
    // Such as another user's file, which a rename can still replace.
    return false;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** A unique path in the same directory. It starts with a dot, so Java Paimon's listings skip it. */
export function temporaryPathBeside(path: string): string {
  return join(dirname(path), `.${basename(path).slice(0, 100)}.${randomUUID()}.tmp`);
}

/** Writes and fsyncs a temporary file, then calls `place` to rename or link it to `path`. */
export async function writeAtomically<T>(path: string, bytes: Uint8Array, place: (temporary: string) => T): Promise<T> {
  await ensureDirectory(dirname(path));
  const temporary = temporaryPathBeside(path);
  let placed: T;
  try {
    await syncPath(temporary, 'wx', bytes);
    placed = place(temporary);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
  await syncDirectory(dirname(path));
  return placed;
}
