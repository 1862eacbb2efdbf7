// Barriers for races. Lochan waits for a lock by sleeping between tries, so a call of that timer shows that an
// operation has found the lock taken. The test file must have `vi.mock('node:timers/promises', { spy: true })`.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, vi } from 'vitest';

/** Waits until the operation ends or starts to wait for a lock, and says which. Nothing else may be waiting. */
export async function endsOrBlocks(operation: Promise<unknown>): Promise<'ended' | 'blocked'> {
  const { calls } = vi.mocked(sleep).mock;
  const earlierSleeps = calls.length;
  let hasEnded = false;
  void Promise.allSettled([operation]).then(() => {
    hasEnded = true;
  });
  await vi.waitUntil(() => hasEnded || calls.length > earlierSleeps, { interval: 2, timeout: 60_000 });
  return hasEnded ? 'ended' : 'blocked';
}

/** Waits until the operation starts to wait for a lock. Fails if it ends instead. */
export async function untilBlocked(operation: Promise<unknown>): Promise<void> {
  expect(await endsOrBlocks(operation), 'the operation must wait for the lock').toBe('blocked');
}
