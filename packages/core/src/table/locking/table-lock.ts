// Table locks, built from lease files so that they work on any storage. A process first writes its own lease and then
// lists the others, so of two that overlap at least one sees the other and waits. Commits run beside each other and
// beside maintenance. Only one maintenance runs at a time, and it may block commits with a `freeze` lease.
//
// For example, a rollback writes `maintenance-...` and `freeze-...`, then waits until no live `commit-...` is left. An
// INSERT that arrives meanwhile writes `commit-...`, sees the freeze, deletes its own lease and tries again later.

import { setTimeout as sleep } from 'node:timers/promises';
import { LochanError } from '../../base/error/lochan-error.js';
import { type Journal, pendingJournalIn, replayJournal, runJournal } from './journal.js';
import { Lease } from './lease.js';
import { listLochanFolder, type TableFolder } from './lochan-folder.js';

const WAIT_MILLIS = 10 * 60_000;

/** What the one holder of a table's maintenance lock may do. */
export interface MaintenanceLock {
  /** Fails if the lock was lost. Call it before deleting a file. */
  confirm(): Promise<void>;
  /** Waits for the commits that are being published, and lets no other start during the action. */
  withoutCommits<T>(action: () => Promise<T>): Promise<T>;
  /** Waits for the commits that are being published now. Others may start, and build on the latest snapshot. */
  awaitCommits(): Promise<void>;
  /** Applies the journal's steps atomically, even if the process dies half-way. */
  apply(journal: Journal): Promise<void>;
}

/** Repeats the attempt, with random back-off, until it returns a value. Fails with `lock_timeout` after ten minutes. */
async function retryUntilLockTimeout<T>({ root }: TableFolder, attempt: () => Promise<T | undefined>): Promise<T> {
  const deadline = Date.now() + WAIT_MILLIS;
  for (let round = 0; Date.now() < deadline; round++) {
    const result = await attempt();
    if (result !== undefined) return result;
    await sleep(Math.random() * Math.min(200, 2 * 2 ** round));
  }
  throw new LochanError('lock_timeout', `Another process has kept ${root} locked for ten minutes. Try again later.`);
}

async function withoutCommits<T>(folder: TableFolder, action: () => Promise<T>): Promise<T> {
  const lease = await Lease.take(folder, 'freeze');
  try {
    await retryUntilLockTimeout(folder, async () =>
      (await lease.hasOtherHolder(await listLochanFolder(folder), 'commit')) ? undefined : true,
    );
    return await action();
  } finally {
    await lease.release();
  }
}

async function awaitCommits(folder: TableFolder, lease: Lease): Promise<void> {
  const underWay = await listLochanFolder(folder);
  await retryUntilLockTimeout(folder, async () =>
    (await lease.hasOtherHolder(underWay, 'commit')) ? undefined : true,
  );
}

/** Runs the action under the maintenance lock, or returns undefined at once if another holder has it. */
export async function tryWithMaintenanceLock<T>(
  folder: TableFolder,
  action: (maintenance: MaintenanceLock) => Promise<T>,
): Promise<{ readonly result: T } | undefined> {
  const lease = await Lease.take(folder, 'maintenance');
  try {
    const names = await listLochanFolder(folder);
    if (await lease.hasOtherHolder(names, 'maintenance')) return undefined;
    // Another holder in the listing may have ended since, with its journal finished or newly left behind.
    const sawOthers = names.some((name) => name.startsWith('maintenance-') && name !== lease.name);
    const unfinished = pendingJournalIn(sawOthers ? await listLochanFolder(folder) : names);
    if (unfinished) await replayJournal(folder, lease, unfinished);
    const result = await action({
      confirm: () => lease.confirm(),
      withoutCommits: (frozen) => withoutCommits(folder, frozen),
      awaitCommits: () => awaitCommits(folder, lease),
      apply: (journal) => runJournal(folder, lease, journal),
    });
    return { result };
  } finally {
    await lease.release();
  }
}

/**
 * Waits for the maintenance lock and runs the action. Needed to add or remove a tag or a branch, or to delete a
 * committed file. Not re-entrant.
 */
export async function withFolderMaintenanceLock<T>(
  folder: TableFolder,
  action: (maintenance: MaintenanceLock) => Promise<T>,
): Promise<T> {
  return (await retryUntilLockTimeout(folder, () => tryWithMaintenanceLock(folder, action))).result;
}

/**
 * Runs the last checks and the publication of a snapshot or a schema under a commit lease. No rollback, fast-forward or
 * orphan removal runs meanwhile, and an unfinished journal is replayed first.
 */
export async function withCommitLease<T>(folder: TableFolder, action: (lease: Lease) => Promise<T>): Promise<T> {
  const { result } = await retryUntilLockTimeout(folder, async () => {
    const lease = await Lease.take(folder, 'commit');
    try {
      const names = await listLochanFolder(folder);
      if (await lease.hasOtherHolder(names, 'freeze')) return undefined;
      const sawFreeze = names.some((name) => name.startsWith('freeze-'));
      if (!sawFreeze && !pendingJournalIn(names)) return { result: await action(lease) };
    } finally {
      await lease.release();
    }
    await tryWithMaintenanceLock(folder, async () => undefined);
    return undefined;
  });
  return result;
}
