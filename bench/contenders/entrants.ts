import type { ContenderName } from '../measure/workloads.js';
import type { Contender } from './contender.js';
import { starts, withContender } from './start.js';

export interface Entrant {
  readonly contender: Contender;
  readonly warehouse: string;
}

/** Yields after each step. */
export type Steps = AsyncGenerator<void, void>;

/** Starts the contenders, each on an empty warehouse, and keeps them all running during `use`. */
export function withEntrants(
  [name, ...others]: ContenderName[],
  use: (entrants: Entrant[]) => Promise<void>,
): Promise<void> {
  if (name === undefined) return use([]);
  return withContender(starts[name], (contender, warehouse) =>
    withEntrants(others, (entrants) => use([{ contender, warehouse }, ...entrants])),
  );
}

/** Takes one step of each in turn, so that a machine whose speed drifts slows them all alike. */
export async function inTurns(all: readonly Steps[]): Promise<void> {
  const waiting = [...all];
  for (let steps = waiting.shift(); steps; steps = waiting.shift()) {
    if (!(await steps.next()).done) waiting.push(steps);
  }
}
