import { clientsWorkloads } from './clients-workloads.js';
import { everydayWorkloads } from './everyday-workloads.js';

export interface Workload {
  title: string;
  /** The suite that runs it. */
  suite: 'orders' | 'everyday' | 'tpch' | 'psql' | 'clients' | 'start' | 'diff' | 'streams' | 'growth';
  /** The part of its suite that can be run and saved alone. */
  group?: string;
  /** Lochan should be at least this many times faster than the faster peer. */
  lead?: number;
  /** Lochan should take at most this many times the floor. */
  limit?: number;
  /** What stands as the floor, where it is not DuckDB on plain Parquet. */
  floor?: string;
}

const tenth = 'a tenth of the rows';

const table = {
  load: { suite: 'orders', title: 'Load', lead: 3, limit: 2 },
  sum: { suite: 'orders', title: 'Grouped sum', lead: 1.5, limit: 1.15 },
  upsert: { suite: 'orders', title: 'Upsert', lead: 2, limit: 2.5 },
  'sum-updated-first': { suite: 'orders', title: 'Grouped sum, updated, first', lead: 5, limit: 4 },
  'sum-updated-second': {
    suite: 'orders',
    title: 'Grouped sum, updated, second, which builds bitmaps',
    lead: 5,
    limit: 4,
  },
  'sum-updated': { suite: 'orders', title: 'Grouped sum, updated, later', lead: 5, limit: 2 },
  key: { suite: 'orders', title: 'One key, updated', lead: 2, limit: 1 },
  compact: { suite: 'orders', title: 'Full compaction', lead: 3, limit: 1.7 },
  commit: { suite: 'orders', title: 'One-row commit', lead: 1 },
  tpch: { suite: 'tpch', title: 'TPC-H, all 22 queries', lead: 1.5, limit: 1.05 },
  psql: { suite: 'psql', title: 'Rows to psql', limit: 1, floor: 'PostgreSQL' },
  ...clientsWorkloads,
  start: { suite: 'start', title: 'From start to a count', limit: 2, floor: 'Node opening DuckDB' },
  diff: { suite: 'diff', title: 'Diff of 1,000 scattered rows', floor: 'a scan of every column' },
  'diff-range': { suite: 'diff', title: 'Diff of 1,000 neighbouring rows', floor: 'a scan of every column' },
  'stream-commit': { suite: 'streams', title: 'From a commit to a follower' },
  'stream-file': { suite: 'streams', title: 'From a write to a follower, by file' },
  'stream-log': { suite: 'streams', title: 'From a write to a follower, by log' },
  'growth-load': { suite: 'growth', title: 'Load in 2 GB', limit: 13, floor: tenth },
  'growth-sum': { suite: 'growth', title: 'Grouped sum in 2 GB', limit: 13, floor: tenth },
  'growth-compact': { suite: 'growth', title: 'Full compaction in 2 GB', limit: 13, floor: tenth },
  'growth-commits': { suite: 'growth', title: 'Commit after many', limit: 1.5, floor: 'commit 100' },
  'growth-plan': { suite: 'growth', title: 'Plan for one partition', limit: 0.1, floor: 'a full plan' },
  // In step with the table would be ten times.
  'growth-dynamic': { suite: 'growth', title: 'Upsert of 1,000 into dynamic buckets', limit: 5, floor: tenth },
  ...everydayWorkloads,
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof table;
export const workloads: Record<WorkloadName, Workload> = table;
export const workloadNames = Object.keys(table) as WorkloadName[];

/** Lochan's files should be at most this many times the size of Java's. */
export const sizeLimit = 1.1;

export const contenderTitles = {
  lochan: 'Lochan',
  java: 'Java Paimon',
  rust: 'paimon-rust',
  spark: 'Spark',
  floor: 'Floor',
};
export type ContenderName = keyof typeof contenderTitles;
export const contenderNames = Object.keys(contenderTitles) as ContenderName[];
