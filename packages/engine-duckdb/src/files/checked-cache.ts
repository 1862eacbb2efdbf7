// Entries of the local cache that are checked against a hash at each use, so that one which is damaged or half written is
// never believed. They only save time: an entry that cannot be read or written is the same as none.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { cachedFile, cachePathOf, markUsed, replaceCachedFile } from './local-cache.js';

const HASH_BYTES = 32;
/** The entry that names a checked file, by the hash of its content. */
const POINTER_EXTENSION = '.pointer';

function hashOf(key: string, content: Uint8Array): Buffer {
  return createHash('sha256').update(key).update(content).digest();
}

/** The content last written under the key. Undefined if there is none, or it is not whole. */
export async function readChecked(key: string, extension: string): Promise<Buffer | undefined> {
  try {
    const path = cachePathOf(key, extension);
    if (!markUsed(path)) return undefined;
    const bytes = await readFile(path);
    const content = bytes.subarray(HASH_BYTES);
    return hashOf(key, content).equals(bytes.subarray(0, HASH_BYTES)) ? content : undefined;
  } catch {
    return undefined;
  }
}

/** Stores the content under the key, if the cache takes it. */
export async function writeChecked(key: string, extension: string, content: Uint8Array): Promise<void> {
  const write = (path: string) => writeFile(path, [hashOf(key, content), content]);
  await replaceCachedFile(key, extension, write).catch(() => undefined);
}

async function hashOfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(bytes);
  return hash.digest('hex');
}

/** The path of the Parquet file kept under the key, pinned like a `cachedFile`. Undefined if there is no whole one. */
export async function checkedFile(key: string): Promise<string | undefined> {
  const hash = (await readChecked(key, POINTER_EXTENSION))?.toString();
  if (hash === undefined) return undefined;
  try {
    const path = await cachedFile(hash, 'parquet', () => Promise.reject(new Error('It was evicted.')));
    if ((await hashOfFile(path)) === hash) return path;
    await rm(path, { force: true });
    return undefined;
  } catch {
    return undefined;
  }
}

/** Moves a Parquet file from a `scratchPath` into the cache, and gives its new path. */
export async function keepCheckedFile(key: string, scratch: string): Promise<string> {
  const hash = await hashOfFile(scratch);
  const move = (target: string) => rename(scratch, target);
  // An older file of this name may be damaged.
  await replaceCachedFile(hash, 'parquet', move);
  await writeChecked(key, POINTER_EXTENSION, Buffer.from(hash));
  return cachedFile(hash, 'parquet', move);
}
