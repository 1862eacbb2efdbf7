// Each party announces itself with a lease and then looks for the others', so of two that overlap at least one sees
// the other. Commits run beside each other and beside maintenance; maintenance runs alone, and may hold commits off.
import { setTimeout as sleep } from 'node:timers/promises';
import { LochanError } from '../../base/error/lochan-error.js';
import { finishJournal, type Journal, pendingJournalIn, runJournal } from './journal.js';
import { Lease } from './lease.js';
import { listOwnFolder, type TableFolder } from './own-folder.js';

const WAIT_MILLIS = 10 * 60_000;

/** What the one holder of a table's maintenance lock may do. */
export interface Maintenance {
  /** Fails if the lock was lost. Call it before deleting a file. */
  confirm(): Promise<void>;
  /** Waits for the commits that are being published, and lets no other start during the action. */
  withoutCommits<T>(action: () => Promise<T>): Promise<T>;
  /** Waits for the commits that are being published now. Others may start, and build on the latest snapshot. */
  awaitCommits(): Promise<void>;
  /** Makes the changes all at once, whenever the process may die. */
  apply(journal: Journal): Promise<void>;
}

/** Repeats the attempt, with random waits that make rivals fall out of step, until it gives something. */
async function keepTrying<T>({ root }: TableFolder, attempt: () => Promise<T | undefined>): Promise<T> {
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
    await keepTrying(folder, async () =>
      (await lease.hasRival(await listOwnFolder(folder), 'commit')) ? undefined : true,
    );
    return await action();
  } finally {
    await lease.release();
  }
}

async function awaitCommits(folder: TableFolder, lease: Lease): Promise<void> {
  const underWay = await listOwnFolder(folder);
  await keepTrying(folder, async () => ((await lease.hasRival(underWay, 'commit')) ? undefined : true));
}

/** Runs the action as the table's only maintenance, or gives undefined at once if another is under way. */
export async function maintainIfFree<T>(
  folder: TableFolder,
  action: (maintenance: Maintenance) => Promise<T>,
): Promise<{ readonly result: T } | undefined> {
  const lease = await Lease.take(folder, 'maintenance');
  try {
    const names = await listOwnFolder(folder);
    if (await lease.hasRival(names, 'maintenance')) return undefined;
    // A rival in the listing may have ended since, with its journal finished or newly left behind.
    const sawOthers = names.some((name) => name.startsWith('maintenance-') && name !== lease.name);
    const unfinished = pendingJournalIn(sawOthers ? await listOwnFolder(folder) : names);
    if (unfinished) await finishJournal(folder, lease, unfinished);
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

/** For whatever adds or removes a tag or a branch, or deletes a committed file. Not re-entrant. */
export async function maintain<T>(folder: TableFolder, action: (maintenance: Maintenance) => Promise<T>): Promise<T> {
  return (await keepTrying(folder, () => maintainIfFree(folder, action))).result;
}

/**
 * For the last checks and the publication of a snapshot or a schema. No rollback, fast-forward or orphan removal
 * runs meanwhile, and one that was cut short is finished first.
 */
export async function whilePublishing<T>(folder: TableFolder, action: (lease: Lease) => Promise<T>): Promise<T> {
  const { result } = await keepTrying(folder, async () => {
    const lease = await Lease.take(folder, 'commit');
    try {
      const names = await listOwnFolder(folder);
      if (await lease.hasRival(names, 'freeze')) return undefined;
      const sawFreeze = names.some((name) => name.startsWith('freeze-'));
      if (!sawFreeze && !pendingJournalIn(names)) return { result: await action(lease) };
    } finally {
      await lease.release();
    }
    await maintainIfFree(folder, async () => undefined);
    return undefined;
  });
  return result;
}
