import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, LochanError } from '../base/error/lochan-error.js';
import type { Table } from '../table/table.js';

/** A conflict with a change of schema. Only a statement that starts again, on the new schema, can get past it. */
export class SchemaConflict extends LochanError {}

/** Sleeps for a random time that grows with the attempt, so that concurrent writers do not collide again. */
export function backOff(attempt: number): Promise<void> {
  return sleep(Math.random() * Math.min(500, 5 * 2 ** attempt));
}

/** Runs the action again after each `conflict`, until the table's `commit.timeout` has passed. */
export async function retryOnConflict<T>(
  table: Table,
  action: (attempt: number) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const deadline = Date.now() + table.options.get('commit.timeout');
  for (let attempt = 0; ; attempt++) {
    try {
      return await action(attempt);
    } catch (error) {
      if (!hasCode(error, 'conflict') || error instanceof SchemaConflict || Date.now() > deadline || signal?.aborted)
        throw error;
      await backOff(attempt);
    }
  }
}
