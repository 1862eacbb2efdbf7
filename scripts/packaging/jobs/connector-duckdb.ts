import assert from 'node:assert/strict';
import { DuckDBInstance } from '@duckdb/node-api';
import { attach, openSession, type Row } from '@lochan/connector-duckdb';

const session = await openSession({ warehouse: 'lake' });
await session.sql('CREATE TABLE t (k INT, v STRING, PRIMARY KEY (k) NOT ENFORCED)');
await session.sql("INSERT INTO t VALUES (1, 'old'); INSERT INTO t VALUES (1, 'new')");
const rows: Row[] = await (await session.sql('SELECT k, v FROM t')).rows();
assert.deepEqual(rows, [{ k: 1, v: 'new' }]);

// A file of this size is encoded and decoded on worker threads, whose entry must be in the package.
let workers = 0;
process.on('worker', () => workers++);
await session.sql(
  "CREATE TABLE big WITH ('file.format' = 'avro') AS SELECT k, md5(k::STRING) AS v FROM range(250000) r(k)",
);
assert.deepEqual(await (await session.sql('SELECT max(k)::INT AS k FROM big')).rows(), [{ k: 249_999 }]);
assert.ok(workers > 0);
await session.close();

const instance = await DuckDBInstance.create();
const connection = await instance.connect();
await attach(connection, { warehouse: 'lake', as: 'lake' });
assert.deepEqual((await connection.runAndReadAll('FROM lake."default".t')).getRows(), [[1, 'new']]);
connection.closeSync();
instance.closeSync();
