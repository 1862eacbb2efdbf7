import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openSession } from '@lochan/connector-duckdb';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startFlink } from '../flink/flink.js';
import { scratchFolder } from '../harness/index.js';
import { sorted } from '../paimon/value.js';

// Java's core leaves these options to the connectors, so Flink is the judge.
const warehouse = scratchFolder('options');
let flink;
let theirs;
let session;
const ours = async (text) => sorted((await (await session.sql(text)).rows()).map(Object.values));

beforeAll(async () => {
  [flink, session] = await Promise.all([startFlink(), openSession({ warehouse: warehouse.path })]);
  theirs = (await flink.session('batch')).sql;
  await theirs(
    `CREATE CATALOG lake WITH ('type' = 'paimon', 'warehouse' = '${warehouse.path}', 'cache-enabled' = 'false')`,
  );
  await theirs('USE CATALOG lake');
});
afterAll(() => Promise.all([flink?.stop(), session?.close()]).finally(warehouse.remove));

test('a batch write leaves the partitions, done marks and tags that Flink leaves', async () => {
  const outcomes = [];
  for (const [name, sql] of Object.entries({ ours, theirs })) {
    await ours(`CREATE TABLE ${name} (k INT, dt STRING) PARTITIONED BY (dt) WITH (
      'partition.expiration-time' = '1 d', 'partition.timestamp-formatter' = 'yyyy-MM-dd',
      'end-input.check-partition-expire' = 'true', 'partition.end-input-to-done' = 'true',
      'tag.automatic-creation' = 'batch', 'sink.process-time-zone' = 'UTC')`);
    await sql(`INSERT INTO ${name} VALUES (1, '2020-01-01'), (2, '2099-01-01')`);
    const files = readdirSync(join(warehouse.path, 'default.db', name), { recursive: true, encoding: 'utf8' });
    outcomes.push({
      rows: await ours(`FROM ${name}`),
      marks: files.filter((file) => file.endsWith('_SUCCESS')).sort(),
      tags: await ours(
        `SELECT tag_name = 'batch-write-' || strftime(commit_time, '%Y-%m-%d'), snapshot_id::INT FROM ${name}$tags`,
      ),
    });
  }
  expect(outcomes[0]).toEqual(outcomes[1]);
  expect(outcomes[0]).toMatchObject({ rows: [[2, '2099-01-01']], tags: [[true, expect.anything()]] });
});

test("scan.partitions gives Flink's rows", async () => {
  await ours('CREATE TABLE parts (k INT, dt STRING, h INT) PARTITIONED BY (dt, h)');
  await ours("INSERT INTO parts VALUES (1, 'a', 1), (2, 'a', NULL), (3, 'b', 9), (4, 'b', 10)");
  for (const partitions of ['dt=a,h=1;dt=b,h=9', 'dt=a', 'h=__DEFAULT_PARTITION__']) {
    const query = `SELECT k FROM parts /*+ OPTIONS('scan.partitions' = '${partitions}') */`;
    expect(await ours(query), partitions).toEqual(await theirs(query));
  }
});
