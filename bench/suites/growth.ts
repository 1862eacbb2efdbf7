// Lochan against itself. The small case of each pair stands as the floor.
import { quoteText } from '@lochan/engine-duckdb/internal';
import { loadOrders, startLochan, withContender } from '../contenders/start.js';
import { allOrders, type Orders, orders } from '../data/orders.js';
import type { Run } from '../measure/run.js';

export async function growthSuite(run: Run): Promise<void> {
  if (run.wants('growth-load', 'growth-sum', 'growth-compact')) {
    await manyRows(run, 'floor', run.scaled(10_000_000, 1000));
    await manyRows(run, 'lochan', run.scaled(100_000_000, 10_000));
  }
  if (run.wants('growth-commits')) await manyCommits(run);
  if (run.wants('growth-plan')) await manyFiles(run);
  if (run.wants('growth-dynamic')) {
    await dynamicUpserts(run, 'floor', run.scaled(1_000_000, 1000));
    await dynamicUpserts(run, 'lochan', run.scaled(10_000_000, 10_000));
  }
}

type Side = 'lochan' | 'floor';

/** The rows come from a Parquet file, as they would not fit in memory. */
async function manyRows(run: Run, name: Side, rows: number): Promise<void> {
  console.error(`growth: ${rows} rows`);
  const from = async (source: Orders) => `FROM read_parquet(${quoteText(await source.parquet())})`;
  const [all, upsert] = [await from(allOrders(rows)), await from(orders(rows, Math.ceil(rows / 40), 1))];
  await withContender(
    (warehouse) => startLochan(warehouse, '2GB'),
    async (lochan) => {
      const side = { name, pid: lochan.pid };
      await lochan.createOrders('orders');
      await run.time('growth-load', side, () => lochan.query(`INSERT INTO orders SELECT * ${all}`));
      for (let turn = 0; turn < 3; turn++) {
        const question = `${rows} rows, sum ${turn}`;
        run.answers.check(question, 'the source', await lochan.sum(`(${all})`, turn));
        run.answers.check(question, 'lochan', await run.time('growth-sum', side, () => lochan.sum('orders', turn)));
      }
      if (!run.wants('growth-compact')) return;
      await lochan.query(`INSERT INTO orders SELECT * ${upsert}`);
      run.answers.check(`${rows} rows, updated`, 'lochan before compaction', await lochan.sum('orders', 0));
      await run.time('growth-compact', side, () => lochan.compact('orders'));
      run.answers.check(`${rows} rows, updated`, 'lochan', await lochan.sum('orders', 0));
    },
  );
}

/** The table compacts and expires as it does by default. Each side is the 50 commits that end at its count. */
async function manyCommits(run: Run): Promise<void> {
  const commits = run.scaled(10_000, 200);
  console.error(`growth: ${commits} commits`);
  await withContender(startLochan, async (lochan) => {
    // Without this, the early commits would pay for Node's compiler.
    await lochan.createOrders('warm_up', { bucket: '1' });
    for (let id = 1; id <= 100; id++) await lochan.insert('warm_up', id);
    await lochan.createOrders('orders', { bucket: '1' });
    for (let id = 1; id <= commits; id++) {
      const commit = () => lochan.insert('orders', id);
      if (id > commits - 50) await run.time('growth-commits', lochan, commit);
      else if (id > 50 && id <= 100) await run.time('growth-commits', { name: 'floor' }, commit);
      else await commit();
    }
    run.answers.check('commits', 'the count of them', [[commits]]);
    run.answers.check('commits', 'lochan', await lochan.query('SELECT count(*) FROM orders'));
  });
}

/** A partition is 100 files. Each plan is the first for its table in a new process, so no manifest is cached. */
async function manyFiles(run: Run): Promise<void> {
  const days = run.scaled(1000, 10);
  console.error(`growth: ${days * 100} files`);
  await withContender(startLochan, async (lochan, warehouse) => {
    const options = "'bucket' = '100', 'bucket-key' = 'id', 'write-only' = 'true'";
    await lochan.query(`CREATE TABLE events (day INT, id INT) PARTITIONED BY (day) WITH (${options})`);
    await lochan.query('CREATE TABLE warm_up AS SELECT 1 AS day');
    for (let day = 0; day < days; day += 10) {
      await lochan.query(
        `INSERT INTO events SELECT * FROM range(${day}, ${Math.min(days, day + 10)}) days, range(2000) ids`,
      );
    }
    run.answers.check('files', 'the layout', [[days * 100]]);
    run.answers.check('files', 'lochan', await lochan.query('SELECT count(*) FROM events$files'));
    for (let turn = 0; turn < run.choices.rounds; turn++) {
      for (const name of ['lochan', 'floor'] as const) {
        const fresh = startLochan(warehouse);
        const plan = (table: string) =>
          fresh.query(`EXPLAIN SELECT * FROM ${table} ${name === 'lochan' ? `WHERE day = ${turn}` : ''}`);
        try {
          await plan('warm_up');
          await run.time('growth-plan', { name, pid: fresh.pid }, () => plan('events'));
        } finally {
          await fresh.stop();
        }
      }
    }
  });
}

async function dynamicUpserts(run: Run, name: Side, rows: number): Promise<void> {
  console.error(`growth: ${rows} rows in dynamic buckets`);
  await withContender(startLochan, async (lochan) => {
    await loadOrders(lochan, allOrders(rows), { bucket: '-1', 'write-only': 'true' });
    for (let edition = 1; edition <= 7; edition++) {
      await lochan.stage(orders(rows, 1000, edition));
      await run.time('growth-dynamic', { name, pid: lochan.pid }, () => lochan.write('orders'));
    }
    run.answers.check(`${rows} keys`, 'the load', [[rows]]);
    run.answers.check(`${rows} keys`, 'lochan', await lochan.query('SELECT count(*) FROM orders'));
  });
}
