import { Answers } from './answers.js';
import { watchPeakMemory } from './peak-memory.js';
import type { Results } from './results.js';
import type { ContenderName, WorkloadName } from './workloads.js';

export interface Choices {
  workloads: readonly WorkloadName[];
  contenders: readonly ContenderName[];
  rounds: number;
}

/** Whose time it is, and which process's memory. */
export interface Timed {
  name: ContenderName;
  pid?: number;
}

/** One run of the benchmark: what was asked for, and what has been measured so far. */
export class Run {
  readonly answers = new Answers();

  constructor(
    readonly choices: Choices,
    readonly results: Results,
    private readonly save: () => void = () => {},
  ) {}

  wants = (...names: WorkloadName[]): boolean => names.some((name) => this.choices.workloads.includes(name));

  /** Those of the contenders that were asked for. */
  among = <Name extends ContenderName>(...names: Name[]): Name[] =>
    names.filter((name) => this.choices.contenders.includes(name));

  /** A count at this run's scale. */
  scaled = (count: number, least = 1): number => Math.max(least, Math.round(count * this.results.scale));

  /**
   * Runs a suite or a group, and saves the results so far. One that fails, as one whose answers differ does, leaves no
   * figures; the others are still worth having.
   */
  async part(name: string, work: () => Promise<void>): Promise<void> {
    const before = { workloads: { ...this.results.workloads }, tableBytes: { ...this.results.tableBytes } };
    await work().catch((error) => {
      console.error(`${name} failed.`, error);
      Object.assign(this.results, before);
      process.exitCode = 1;
    });
    this.save();
  }

  /** Does the work, and keeps its time if the workload was asked for. */
  async time<T>(workload: WorkloadName, { name, pid }: Timed, work: () => Promise<T>): Promise<T> {
    if (!this.wants(workload)) return work();
    const peak = watchPeakMemory(pid);
    const start = performance.now();
    const value = await work();
    this.record(workload, name, performance.now() - start, peak());
    return value;
  }

  /** Keeps a time, if the workload was asked for. */
  record(workload: WorkloadName, name: ContenderName, exactMillis: number, peak = 0): void {
    if (!this.wants(workload)) return;
    const millis = Number(exactMillis.toFixed(exactMillis < 1 ? 4 : 2));
    const all = this.results.workloads[workload] ?? {};
    const before = all[name];
    const peakBytes = Math.max(peak, before?.peakBytes ?? 0) || undefined;
    this.results.workloads[workload] = { ...all, [name]: { millis: [...(before?.millis ?? []), millis], peakBytes } };
  }
}
