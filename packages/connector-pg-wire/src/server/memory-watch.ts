import { totalmem } from 'node:os';
import { LochanError } from '@lochan/core';
import type { Activity, Backend } from '../client/backends.js';

const SAMPLE_MILLIS = 50;
/** Growth counts for this long, so that a statement which runs for days is not blamed for slow drift. */
const WINDOW_MILLIS = 60_000;
/** For JavaScript's heap, and for what the allocator has not yet given back. */
const SLACK_BYTES = 256 << 20;

/**
 * Some of DuckDB's work, such as `median`, allocates outside its memory limit. This cancels a statement during which the
 * process has grown by more than twice the limit and some slack. Of several it takes the one that started last, since
 * memory grew that much without the others' earlier work.
 */
export class MemoryWatch {
  private baselines = new WeakMap<Activity, { bytes: number; time: number }>();
  private previous: number;
  private readonly allowedGrowth: number;

  /** `usedBytes` tells the memory of the process. */
  constructor(
    limit: number,
    private readonly backends: ReadonlyMap<number, Backend>,
    private readonly usedBytes: () => number,
  ) {
    this.previous = usedBytes();
    this.allowedGrowth = 2 * limit + SLACK_BYTES;
  }

  /** Samples until the returned function is called. */
  start(): () => void {
    // With DuckDB's default limit, no process can grow that far.
    if (this.allowedGrowth > totalmem()) return () => {};
    const timer = setInterval(() => this.sample(), SAMPLE_MILLIS).unref();
    return () => clearInterval(timer);
  }

  sample(): void {
    const [bytes, time] = [this.usedBytes(), Date.now()];
    let culprit: { backend: Backend; start: number } | undefined;
    for (const backend of this.backends.values()) {
      const { activity } = backend;
      if (!activity || activity.end !== undefined) continue;
      const known = this.baselines.get(activity);
      const baseline = known && time - known.time < WINDOW_MILLIS ? known : { bytes: this.previous, time };
      this.baselines.set(activity, baseline);
      const isOver = bytes - baseline.bytes > this.allowedGrowth;
      if (isOver && activity.start >= (culprit?.start ?? 0)) culprit = { backend, start: activity.start };
    }
    this.previous = bytes;
    if (!culprit) return;
    this.baselines = new WeakMap();
    const message = 'The statement was cancelled, as it took far more memory than the limit of this server.';
    culprit.backend.cancel(new LochanError('out_of_memory', message));
  }
}
