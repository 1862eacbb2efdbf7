import type { FinishedWrite } from '@lochan/core/internal';

/** With this many commits awaiting maintenance, a table's writers wait, so that its file count stays bounded. */
const MAX_BACKLOG = 50;

interface Queue {
  waiting: FinishedWrite[];
  running: Promise<void>;
}

/** Runs each table's maintenance (compaction and expiry) in the background, once for all its queued commits. */
export class BackgroundMaintenance {
  readonly #queues = new Map<string, Queue>();

  /** The maintenance callback must not throw. */
  constructor(private readonly maintain: (write: FinishedWrite) => Promise<void>) {}

  async add(write: FinishedWrite): Promise<void> {
    const key = write.table.branchRoot;
    const queue = this.#queues.get(key) ?? { waiting: [], running: Promise.resolve() };
    this.#queues.set(key, queue);
    if (queue.waiting.push(write) === 1) queue.running = queue.running.then(() => this.#run(key, queue));
    if (queue.waiting.length >= MAX_BACKLOG) await queue.running;
  }

  async #run(key: string, queue: Queue): Promise<void> {
    const writes = queue.waiting.splice(0);
    const last = writes.at(-1);
    if (last) await this.maintain({ ...last, identity: undefined, added: writes.flatMap(({ added }) => added) });
    if (queue.waiting.length === 0) this.#queues.delete(key);
  }

  async finish(): Promise<void> {
    while (this.#queues.size > 0) await Promise.all([...this.#queues.values()].map(({ running }) => running));
  }
}
