import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';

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

/** Fsyncs a directory. Skipped on Windows, which cannot open one and makes its entries durable by itself. */
export async function syncDirectory(path: string): Promise<void> {
  if (process.platform !== 'win32') await syncPath(path, 'r');
}

/** Creates a directory and its missing parents, durably. */
export async function ensureDirectory(path: string): Promise<void> {
  const first = fs.mkdirSync(path, { recursive: true });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) await syncDirectory(dirname(made));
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
