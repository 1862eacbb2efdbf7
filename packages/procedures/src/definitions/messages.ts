import type { Consumer } from '@lochan/core/internal';
import type { ProcedureContext } from '../registry/context.js';

/** Such as `1 commit` or `3 commits`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Tells the user of each stream consumer that a rollback or a fast-forward moved back. */
export function noticeRewoundConsumers({ notice }: ProcedureContext, consumers: readonly Consumer[]): void {
  for (const { id, nextSnapshot } of consumers)
    notice(
      `The consumer "${id}" had read commits that are now gone. It is moved back to snapshot ${nextSnapshot}; confirm that with reset_consumer.`,
    );
}
