import { createHash, randomUUID } from 'node:crypto';
import { rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { cacheDirectory, cacheLimitBytes } from './cache-directory.js';
import { evict, HOLD_EXTENSION, PART_EXTENSION } from './cache-eviction.js';
import { asFileError, CACHE_REMEDY } from './file-error.js';

/** How long a file is kept for a query whose end we cannot see, as on a user's own connection. */
const LEASE_MILLIS = 60 * 60_000;

interface Hold {
  readonly since: number;
  marker?: string;
}

/** The running statements. One gets its marker when the cache is first used, which for most is never. */
const holds = new Set<Hold>();
const filesBeingMade = new Map<string, Promise<void>>();
/** The cache's size when we last looked, plus what we have added since. */
let knownBytes: number | undefined;
let bytesSinceEviction = 0;

function uniquePath(directory: string, suffix: string): string {
  return join(directory, `${process.pid}-${randomUUID()}${suffix}`);
}

/** Marks a use by the file's date, which lies in the future while it is leased. False if there is no such file. */
export function markUsed(path: string): boolean {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status) return false;
  const until = new Date(Date.now() + (holds.size > 0 ? 0 : LEASE_MILLIS));
  try {
    if (until > status.mtime) utimesSync(path, until, until);
    return true;
  } catch {
    return false;
  }
}

function trim(directory: string): void {
  knownBytes = evict(directory, cacheLimitBytes());
  bytesSinceEviction = 0;
}

async function add(path: string, make: (temporaryPath: string) => Promise<void>) {
  const directory = dirname(path);
  const temporary = uniquePath(directory, PART_EXTENSION + extname(path));
  try {
    await make(temporary);
    const { size } = statSync(temporary);
    markUsed(temporary);
    await rename(temporary, path);
    bytesSinceEviction += size;
    if (knownBytes === undefined || bytesSinceEviction > cacheLimitBytes() / 16) trim(directory);
    else knownBytes += size;
  } catch (error) {
    throw asFileError(error, directory, CACHE_REMEDY);
  } finally {
    await rm(temporary, { force: true });
  }
}

/** A short key for a long one. */
export function hashOfText(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Where the file for `key` lies, if it is cached. */
export function cachePathOf(key: string, extension: string, directory = cacheDirectory()): string {
  const suffix = extension.startsWith('.') ? extension : `.${extension}`;
  return join(directory, hashOfText(key).slice(0, 40) + suffix);
}

/** Puts a file in the cache, in place of any with its key. It is not synced, so its readers must check it. */
export async function replaceCachedFile(
  key: string,
  extension: string,
  make: (temporaryPath: string) => Promise<void>,
) {
  await add(cachePathOf(key, extension), make);
}

/**
 * The path of the cached file for `key`, which `make` writes on a miss. One key must always mean the same content. The
 * file is safe from eviction until the current `pinCache` pins are released, or for an hour if there are none.
 */
export async function cachedFile(
  key: string,
  extension: string,
  make: (temporaryPath: string) => Promise<void>,
): Promise<string> {
  const directory = cacheDirectory();
  for (const hold of holds) {
    if (hold.marker !== undefined) continue;
    hold.marker = uniquePath(directory, HOLD_EXTENSION);
    writeFileSync(hold.marker, '');
  }
  const path = cachePathOf(key, extension, directory);
  if (markUsed(path)) return path;
  let making = filesBeingMade.get(path);
  if (!making) {
    making = add(path, async (temporary) => {
      await make(temporary);
      // A file that a crash cut short must never appear under its final name.
      const handle = await open(temporary, 'r+');
      await handle.datasync().finally(() => handle.close());
    }).finally(() => filesBeingMade.delete(path));
    filesBeingMade.set(path, making);
  }
  await making;
  return path;
}

/**
 * Pins every cached file requested from now on, so that no process evicts it until the returned function is called. The
 * cache may exceed its size limit meanwhile.
 */
export function pinCache(): () => void {
  const hold: Hold = { since: performance.now() };
  holds.add(hold);
  return () => {
    if (!holds.delete(hold) || hold.marker === undefined) return;
    rmSync(hold.marker, { force: true });
    if ((knownBytes ?? 0) > cacheLimitBytes()) trim(cacheDirectory());
  };
}

/** The `performance.now()` of the oldest pin of this process. Undefined if there is none. */
export function oldestPinTime(): number | undefined {
  const [oldest] = holds;
  return oldest?.since;
}

/** A path for a file that the caller makes and removes. One that a crash leaves behind is cleared away later. */
export function scratchPath(extension: string): string {
  return uniquePath(cacheDirectory(), `${PART_EXTENSION}.${extension}`);
}
