import { lstatSync, mkdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { LochanError, messageOf } from '@lochan/core/internal';

const DEFAULT_MEGABYTES = 10_240;

/** Queries trust what they find here, so nobody else may be able to put a file in it. */
function ensurePrivateDirectory(directory: string): string {
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  const status = lstatSync(directory);
  const user = process.getuid?.();
  if (!status.isDirectory() || (user !== undefined && (status.uid !== user || (status.mode & 0o077) !== 0))) {
    throw new Error(`${directory} is not a directory private to this user`);
  }
  return directory;
}

function candidates(): string[] {
  const { LOCHAN_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  const name = `lochan-${process.getuid?.() ?? 'cache'}`;
  if (LOCHAN_CACHE_DIR) return [resolve(LOCHAN_CACHE_DIR, name)];
  return [resolve(XDG_CACHE_HOME || join(homedir(), '.cache'), 'lochan'), join(tmpdir(), name)];
}

/** The local cache's directory, created if missing, so the cache may be deleted whenever no query runs. */
export function cacheDirectory(): string {
  const failures: string[] = [];
  for (const directory of candidates()) {
    try {
      return ensurePrivateDirectory(directory);
    } catch (error) {
      failures.push(messageOf(error));
    }
  }
  const message = `There is no place for the local cache: ${failures.join('; ')}. Set LOCHAN_CACHE_DIR to a directory.`;
  throw new LochanError('io_error', message);
}

export function cacheLimitBytes(): number {
  const setting = process.env.LOCHAN_CACHE_MB || String(DEFAULT_MEGABYTES);
  if (!/^\d+$/.test(setting)) {
    throw new LochanError('invalid_option', `LOCHAN_CACHE_MB is "${setting}". Set it to a whole number of megabytes.`);
  }
  return Number(setting) * 2 ** 20;
}
