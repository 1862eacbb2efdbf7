import type { Workload } from './workloads.js';

export const protocols = ['simple', 'extended', 'prepared'] as const;
export const tableKinds = ['dynamic', 'fixed', 'append'] as const;
export const writeKinds = ['insert', 'update'] as const;

type Gain = `${(typeof writeKinds)[number]}-${(typeof tableKinds)[number]}-${(typeof protocols)[number]}`;

const tableTitles = { dynamic: 'dynamic buckets', fixed: 'fixed buckets', append: 'no key' };
/** 16 clients should commit 6 times as many inserts as one, and 4 times as many updates. */
const limits = { insert: 0.166, update: 0.25 };

const gains = writeKinds.flatMap((write) =>
  tableKinds.flatMap((table) =>
    protocols.map((protocol): [string, Workload] => [
      `clients-${write}-${table}-${protocol}`,
      {
        suite: 'clients',
        title: `One-row ${write}, 16 clients, ${tableTitles[table]}, ${protocol}`,
        limit: limits[write],
        floor: 'one client',
      },
    ]),
  ),
);

const beside = { suite: 'clients', floor: 'PostgreSQL' } as const;

/** Each time is that of a whole pgbench run, divided by its statements. */
export const clientsWorkloads = {
  'clients-select-1': { ...beside, title: 'SELECT 1', limit: 10 },
  'clients-key': { ...beside, title: 'One key over the wire' },
  'clients-insert-1': { ...beside, title: 'One-row insert, one client' },
  'clients-insert-16': { ...beside, title: 'One-row insert, 16 clients' },
  'clients-update-1': { ...beside, title: 'One-row update, one client' },
  'clients-update-16': { ...beside, title: 'One-row update, 16 clients' },
  ...(Object.fromEntries(gains) as Record<`clients-${Gain}`, Workload>),
} satisfies Record<string, Workload>;
