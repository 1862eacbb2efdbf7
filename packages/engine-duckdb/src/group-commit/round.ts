// In a round, each statement is planned, checked and evaluated by itself, on its own connection, against one snapshot
// that all share. So it has its own row count and fails alone. Its few rows are then held in memory, and when all have
// theirs, the round commits them together (commit-group.ts). A statement that cannot be held commits by itself.
import { cancelledError, takesFastPath } from '@lochan/core/internal';
import { commitGroup, type GroupMember } from './commit-group.js';
import type { HeldWrite } from './held-write.js';
import { SharedReads } from './shared-reads.js';

/** What the statements of a round do once for all. */
export interface SharedWork {
  /** Tables and snapshots that one of them is opening or has opened, by a key of the caller's. */
  readonly opened: Map<string, Promise<unknown>>;
  readonly reads: SharedReads;
}

/** One statement's place in a round. */
export interface Turn {
  /** Undefined if the statement has the round to itself. It must then commit by itself. */
  readonly shared: SharedWork | undefined;
  /**
   * Resolves with the commit's notices once the write is durable. A cancel counts only until the commit starts. Fails
   * with `LeftOutOfGroup` if the write was left out, or the group's commit failed.
   */
  commit(write: HeldWrite): Promise<readonly string[]>;
  /** Ends the turn, whether or not it has committed. */
  leave(): void;
}

export class Round {
  /** Resolves when the next round may start. It never fails. */
  readonly ended: Promise<void>;
  readonly #shared: SharedWork | undefined;
  /** The writes that wait for their commit to start, by the order in which their statements arrived. */
  readonly #ready = new Map<number, GroupMember>();
  readonly #timer: NodeJS.Timeout | undefined;
  #admitted = 0;
  #working: number;
  #end: (after: Promise<void>) => void = () => {};

  constructor(size: number, isExclusive: boolean, lingerMillis: number) {
    this.#working = size;
    const isShared = !isExclusive && takesFastPath('group-commit', size > 1);
    this.#shared = isShared ? { opened: new Map(), reads: new SharedReads() } : undefined;
    this.#timer = isExclusive ? undefined : setTimeout(() => this.#commitReady(), lingerMillis);
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
  }

  #commitReady(): void {
    const members = [...this.#ready].sort(([a], [b]) => a - b).map(([, member]) => member);
    this.#ready.clear();
    this.#end(commitGroup(members));
  }

  #countFinished(): void {
    if (--this.#working > 0) this.#timer?.refresh();
    else {
      clearTimeout(this.#timer);
      this.#commitReady();
    }
  }

  admit(signal: AbortSignal | undefined): Turn {
    const place = this.#admitted++;
    let isWorking = true;
    const finish = () => {
      if (!isWorking) return;
      isWorking = false;
      this.#countFinished();
    };
    // DuckDB may take long to stop a cancelled statement, and the others must not wait for that.
    const cancel = () => {
      this.#ready.get(place)?.reject(cancelledError(signal));
      this.#ready.delete(place);
      finish();
    };
    signal?.addEventListener('abort', cancel, { once: true });
    return {
      shared: this.#shared,
      commit: (write) =>
        new Promise((resolve, reject) => {
          if (signal?.aborted) return reject(cancelledError(signal));
          this.#ready.set(place, { write, resolve, reject });
          finish();
        }),
      leave() {
        signal?.removeEventListener('abort', cancel);
        finish();
      },
    };
  }
}
