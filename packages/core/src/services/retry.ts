import { setTimeout as sleep } from 'node:timers/promises';

/** Runs the action again while its failure may pass, after pauses that start near 50 ms and double. */
export async function withRetries<T>(
  attempts: number,
  mayPass: (error: unknown) => boolean,
  action: (isRepeat: boolean) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await action(attempt > 1);
    } catch (error) {
      if (attempt >= attempts || !mayPass(error)) throw error;
      await sleep(Math.min(25 * 2 ** attempt, 5000) * (0.5 + Math.random()));
    }
  }
}
