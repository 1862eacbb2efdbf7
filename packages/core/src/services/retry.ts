import { setTimeout as sleep } from 'node:timers/promises';

/** Retries the action while `mayPass` finds its error transient, with backoff that doubles from about 50 ms. */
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
