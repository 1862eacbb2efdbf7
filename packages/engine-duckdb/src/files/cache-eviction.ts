import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** A running statement's marker is named `<process id>-<unique>.hold`, and is dated at the statement's start. */
export const HOLD_EXTENSION = '.hold';
/** A file being made is named `<process id>-<unique>.part`, with any suffix. */
export const PART_EXTENSION = '.part';

/** File systems round their times. */
const CLOCK_SLACK_MILLIS = 2000;
/** A process id may belong to another container, or have been given out again, so the file's age counts too. */
const SURELY_LIVE_MILLIS = 10 * 60_000;
const SURELY_DEAD_MILLIS = 7 * 24 * 3_600_000;

function isAbandoned(name: string, ageMillis: number): boolean {
  if (ageMillis < SURELY_LIVE_MILLIS) return false;
  if (ageMillis > SURELY_DEAD_MILLIS) return true;
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(Number.parseInt(name, 10), 0);
    return false;
  } catch {
    return true;
  }
}

/**
 * Removes the least recently used files until the rest fit the limit, and gives the size of the rest. A file stays,
 * even over the limit, if it was used after the start of a statement that is still running in any process.
 */
export function evict(directory: string, limitBytes: number): number {
  const now = Date.now();
  const entries: { path: string; size: number; usedMillis: number }[] = [];
  let oldestHold = Number.POSITIVE_INFINITY;
  for (const name of readdirSync(directory)) {
    const path = join(directory, name);
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status || !(status.isFile() || name.includes(PART_EXTENSION))) continue;
    if (!name.endsWith(HOLD_EXTENSION) && !name.includes(PART_EXTENSION)) {
      entries.push({ path, size: status.size, usedMillis: status.mtimeMs });
    } else if (isAbandoned(name, now - status.mtimeMs)) rmSync(path, { force: true, recursive: true });
    else if (name.endsWith(HOLD_EXTENSION)) oldestHold = Math.min(oldestHold, status.mtimeMs - CLOCK_SLACK_MILLIS);
  }
  let total = entries.reduce((sum, entry) => sum + entry.size, 0);
  for (const entry of entries.sort((left, right) => left.usedMillis - right.usedMillis)) {
    if (total <= limitBytes || entry.usedMillis >= Math.min(oldestHold, now + 1)) break;
    // A statement may have begun to use it since the listing.
    if (statSync(entry.path, { throwIfNoEntry: false })?.mtimeMs !== entry.usedMillis) continue;
    rmSync(entry.path, { force: true });
    total -= entry.size;
  }
  return total;
}
