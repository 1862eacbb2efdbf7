import type { Workload } from './workloads.js';

/** For each group of the everyday suite, its steps, each with the most times the floor that it should take. */
const limits = {
  default: {
    load: 2,
    count: 2,
    key: 2,
    upsert: 3,
    'sum-first': 4,
    'sum-second': 4,
    limit: 2,
    latest: 2,
    insert: 40,
    'sum-written': 2.5,
    update: 2.5,
    merge: 5,
    delete: 1.5,
  },
  text: { load: 2, upsert: 3, 'sum-first': 4, 'sum-second': 4, 'sum-later': 2 },
  composite: { load: 2, upsert: 3, 'sum-first': 4, 'sum-second': 4, 'sum-later': 2 },
  wide: { load: 2, upsert: 3, 'sum-first': 4, 'sum-second': 4, 'sum-later': 2, key: 2 },
  partitions: { load: 2, sum: 2, day: 1.2, upsert: 4, 'sum-first': 4, 'sum-second': 4, 'sum-later': 2, compact: 2 },
  files: { 'sum-first': 4, 'sum-second': 4, 'sum-later': 2, compact: 2 },
  vectors: { load: 2, upsert: 5, 'sum-first': 4, 'sum-second': 4, 'sum-later': 2 },
  partial: { load: 2, upsert: 3, 'sum-first': 4, 'sum-second': 4, 'sum-later': 3.5 },
  aggregation: { load: 2, upsert: 3, 'sum-first': 4, 'sum-second': 4, 'sum-later': 3.5 },
  lookup: { load: 2.5, upsert: 5, 'sum-first': 4, 'sum-second': 4, 'sum-later': 2 },
  parquet: { load: 1.5, 'sum-first': 1.2 },
  orc: { load: 4, 'sum-first': 8 },
  avro: { load: 4, 'sum-first': 30 },
  import: { csv: 1.5, jsonl: 2.5, parquet: 1.5 },
};

export type Group = keyof typeof limits;
export type Step = { [G in Group]: keyof (typeof limits)[G] }[Group];
type EverydayName = { [G in Group]: `everyday-${G}-${keyof (typeof limits)[G] & string}` }[Group];

const groupTitles: Record<Group, string> = {
  default: 'Default table',
  text: 'Text key',
  composite: 'Key of three columns',
  wide: '100 columns',
  partitions: '365 partitions',
  files: 'Many small files',
  vectors: 'Deletion vectors',
  partial: 'Partial update',
  aggregation: 'Aggregation',
  lookup: 'Lookup changelog',
  parquet: 'Append table, Parquet',
  orc: 'Append table, ORC',
  avro: 'Append table, Avro',
  import: 'Import',
};

const steps: Record<Step, Pick<Workload, 'title' | 'floor'>> = {
  load: { title: 'load' },
  count: { title: 'count' },
  key: { title: 'one key' },
  sum: { title: 'sum, before the upsert' },
  day: { title: 'sum of one day' },
  upsert: { title: 'upsert of 2.5%' },
  'sum-first': { title: 'first sum, cold cache' },
  'sum-second': { title: 'second sum, which builds any bitmaps' },
  'sum-later': { title: 'later sums' },
  limit: { title: 'any 10 rows' },
  latest: { title: 'latest 10 rows' },
  insert: { title: 'one-row insert', floor: 'writing a one-row file' },
  'sum-written': { title: 'one-row insert, then a sum', floor: 'the sum' },
  update: { title: 'one-row UPDATE', floor: 'finding the row' },
  merge: { title: 'MERGE of 2.5%', floor: "DuckDB's own table" },
  delete: { title: 'DELETE of 1%', floor: 'copying those rows' },
  compact: { title: 'full compaction' },
  csv: { title: 'CSV' },
  jsonl: { title: 'JSON Lines' },
  parquet: { title: 'Parquet' },
};

export const groups = Object.keys(limits) as Group[];
export const stepsOf = (group: Group) => Object.keys(limits[group]) as Step[];
export const everydayName = (group: Group, step: Step) => `everyday-${group}-${step}` as EverydayName;

export const everydayWorkloads = Object.fromEntries(
  groups.flatMap((group) =>
    Object.entries(limits[group]).map(([name, limit]): [string, Workload] => {
      const step = name as Step;
      const title = `${groupTitles[group]}: ${steps[step].title}`;
      return [everydayName(group, step), { ...steps[step], suite: 'everyday', group, title, lead: 1, limit }];
    }),
  ),
) as Record<EverydayName, Workload>;
