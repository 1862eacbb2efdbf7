import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Entrant, inTurns, type Steps, withEntrants } from '../contenders/entrants.js';
import { allOrders, orders } from '../data/orders.js';
import type { Answer } from '../measure/answers.js';
import { Run } from '../measure/run.js';
import { contenderNames, type WorkloadName } from '../measure/workloads.js';

const repeats = { sums: 5, keys: 15, commits: 20 };

/** The life of one table: a load, queries, four upserts, queries, a compaction and small commits. */
export async function ordersSuite(run: Run): Promise<void> {
  const rows = run.scaled(10_000_000, 1000);
  await withEntrants(run.among(...contenderNames), async (entrants) => {
    // A round that is not kept, for the compilers of the JVM and of Node.
    const warmUp = new Run(run.choices, { ...run.results, workloads: {}, tableBytes: {} });
    await inTurns(entrants.map((entrant) => round(warmUp, entrant, 'warm_up', Math.min(rows, 1_000_000))));
    for (let count = 1; count <= run.choices.rounds; count++) {
      console.error(`orders: round ${count}`);
      await inTurns(entrants.map((entrant) => round(run, entrant, `orders_${count}`, rows)));
    }
  });
}

async function* round(run: Run, { contender, warehouse }: Entrant, table: string, rows: number): Steps {
  const { name } = contender;
  async function* ask(workload: WorkloadName, times: number, query: (turn: number) => Promise<Answer>): Steps {
    for (let turn = 0; turn < times && run.wants(workload); turn++) {
      yield run.answers.check(`${workload} ${turn}`, name, await run.time(workload, contender, () => query(turn)));
    }
  }

  await contender.createOrders(table);
  yield await contender.stage(allOrders(rows));
  yield await run.time('load', contender, () => contender.write(table));
  run.results.tableBytes[name] = folderBytes(join(warehouse, 'default.db', table));
  // Staging the first upsert now frees the rows of the load, which would count as the queries' memory.
  const upserts = [1, 2, 3, 4].map((edition) => orders(rows, Math.ceil(rows / 40), edition));
  for (const first of upserts.slice(0, 1)) yield await contender.stage(first);
  yield* ask('sum', repeats.sums, (turn) => contender.sum(table, turn));

  if (run.wants('upsert', 'sum-updated-first', 'sum-updated-second', 'sum-updated', 'key', 'compact')) {
    for (const upsert of upserts) {
      yield await contender.stage(upsert);
      yield await run.time('upsert', contender, () => contender.write(table));
    }
    yield await contender.afterUpserts(table);
    const first = await run.time('sum-updated-first', contender, () => contender.sum(table, 100));
    yield run.answers.check('updated', name, first);
    // Lochan builds its bitmaps when files are read again, which a median of the later sums would hide.
    const second = await run.time('sum-updated-second', contender, () => contender.sum(table, 101));
    yield run.answers.check('updated again', name, second);
  }
  yield* ask('sum-updated', repeats.sums, (turn) => contender.sum(table, 200 + turn));
  yield* ask('key', repeats.keys, (turn) => contender.get(table, Math.floor(((turn + 0.5) * rows) / repeats.keys)));

  // paimon-rust cannot compact, and plain Parquet has no commits.
  if (run.wants('compact') && name !== 'rust') await run.time('compact', contender, () => contender.compact(table));
  yield;
  yield run.answers.check('the end', name, await contender.sum(table, 0));
  if (run.wants('commit') && name !== 'floor') {
    for (let id = rows; id < rows + repeats.commits; id++) {
      yield await run.time('commit', contender, () => contender.insert(table, id));
    }
    run.answers.check('committed', name, await contender.sum(table, 0));
  }
}

function folderBytes(folder: string): number {
  const entries = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) =>
    statSync(join(folder, name)),
  );
  return entries.reduce((bytes, entry) => bytes + (entry.isFile() ? entry.size : 0), 0);
}
