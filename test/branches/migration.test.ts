import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Lake } from '@lochan/connector-duckdb/internal';
import { expect, onTestFinished, test } from 'vitest';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';

const CLICKS = `SELECT range::INT AS id, 'u' || range AS who, [range] AS seen, TIMESTAMP '2024-07-01 08:00:00.123456' AS "at",
  ['a/b', '08', NULL][range % 3 + 1] AS day FROM range(6)`;
const contentsOf = (folder: string) =>
  filesBelow(folder)
    .map((path) => readFileSync(path).toString('base64'))
    .sort();

async function lakeWithFolder(folderOf = (lake) => join(lake.folder, 'clicks')) {
  const lake = await scratchLake();
  const source = folderOf(lake);
  mkdirSync(source, { recursive: true });
  await lake.session.sql(`COPY (${CLICKS}) TO '${source}' (FORMAT parquet, PARTITION_BY (day))`);
  return { ...lake, source };
}

test('migrate_table moves the files of a folder, byte for byte, into a table that takes writes', async () => {
  const lake = await lakeWithFolder();
  const original = contentsOf(lake.source);
  writeFileSync(join(lake.source, '_SUCCESS'), '');
  expect(
    await lake.column(`CALL sys.migrate_table('parquet', '${lake.source}', options_map => map('k1', 'v1'))`),
  ).toEqual(['Moved 3 files with 6 rows into default.clicks.']);
  expect(await lake.rows('FROM clicks ORDER BY id')).toEqual(await lake.rows(CLICKS));
  expect(contentsOf(lake.root('clicks'))).toEqual(expect.arrayContaining(original));
  expect(filesBelow(lake.source)).toEqual([join(lake.source, '_SUCCESS')]);
  expect(await lake.rows("SELECT id FROM clicks WHERE day = '08' AND id > 1")).toEqual([[4]]);
  await lake.session.sql(
    "DELETE FROM clicks WHERE id = 1; INSERT INTO clicks (id, day) VALUES (7, '08'); CALL sys.compact('clicks')",
  );
  expect(await lake.column("SELECT id FROM clicks WHERE day = '08' ORDER BY id")).toEqual([4, 7]);
});

test('migrate_file adds ORC files without an extension to a table with a typed partition', async () => {
  const lake = await scratchLake();
  await lake.session.sql(`CREATE TABLE maker (k INT, v STRING) WITH ('file.format' = 'orc'); INSERT INTO maker VALUES (1, 'a'), (2, 'b');
    CREATE TABLE t (day DATE, v STRING, k INT, extra INT) PARTITIONED BY (day)`);
  const source = join(lake.folder, 'hive');
  cpSync(filesBelow(join(lake.root('maker'), 'bucket-0'))[0], join(source, 'day=2024-07-01', '000000_0'));
  await lake.session.sql(
    `CALL sys.migrate_file(source_type => 'hive', table => '${source}', target_table => 't', delete_origin => false)`,
  );
  writeFileSync(filesBelow(source)[0], 'written over');
  expect(await lake.rows('SELECT day::VARCHAR, k, v, extra FROM t ORDER BY k')).toEqual([
    ['2024-07-01', 1, 'a', null],
    ['2024-07-01', 2, 'b', null],
  ]);
  expect(filesBelow(source)).toHaveLength(1);
});

test('a folder in the warehouse becomes a table in place, and stays whole if that fails', async () => {
  const lake = await lakeWithFolder(({ root }) => root('T'));
  const before = contentsOf(lake.source);
  const call = (options) =>
    lake.session.sql(`CALL sys.migrate_table(source_type => 'hive', table => 'default.T', options => '${options}')`);
  await expect(call('bucket=2,bucket-key=id')).rejects.toThrow('bucket = -1');
  expect([await lake.rows('SHOW TABLES'), contentsOf(lake.source)]).toEqual([[], before]);
  await call('file.format=parquet');
  expect(await lake.rows('FROM T ORDER BY id')).toEqual(await lake.rows(CLICKS));
});

test.each([
  ['id BIGINT, who STRING, seen ARRAY<BIGINT>, "at" TIMESTAMP, day STRING', 'is BIGINT, but INT'],
  ['id INT, seen ARRAY<BIGINT>, "at" TIMESTAMP, day STRING', 'no column "who"'],
  ['id INT, who STRING, seen ARRAY<BIGINT>, "at" TIMESTAMP, day INT', '"a/b" is not a INT value'],
  ['id INT, who STRING, seen ARRAY<BIGINT>, "at" TIMESTAMP, day STRING, must INT NOT NULL', '"must" is NOT NULL'],
])('a failed migration into (%s) changes neither side', async (columns, fault) => {
  const lake = await lakeWithFolder();
  await lake.session.sql(`CREATE TABLE t (${columns}) PARTITIONED BY (day)`);
  const before = contentsOf(lake.folder);
  await expect(lake.session.sql(`CALL sys.migrate_file('parquet', '${lake.source}', 't')`)).rejects.toThrow(fault);
  expect(contentsOf(lake.folder)).toEqual(before);
});

test('files that lie directly in the folder of the new table are migrated', async () => {
  const lake = await scratchLake();
  mkdirSync(lake.root('T'), { recursive: true });
  await lake.session.sql(`COPY (${CLICKS}) TO '${join(lake.root('T'), 'part-0.parquet')}'`);
  await lake.session.sql("CALL sys.migrate_table(source_type => 'hive', table => 'default.T')");
  expect(await lake.rows('FROM T ORDER BY id')).toEqual(await lake.rows(CLICKS));
});

test('a damaged file leaves no table behind', async () => {
  const lake = await lakeWithFolder();
  const [path] = filesBelow(lake.source);
  writeFileSync(path, readFileSync(path).fill(0xff, 4, 60));
  const before = contentsOf(lake.folder);
  await expect(lake.session.sql(`CALL sys.migrate_table('parquet', '${lake.source}')`)).rejects.toThrow();
  expect([await lake.rows('SHOW TABLES'), contentsOf(lake.folder)]).toEqual([[], before]);
});

test("a confined session can name no folder, nor move a table's files by an option", async () => {
  const { warehouse, source, session } = await lakeWithFolder();
  await session.sql('CREATE TABLE t (k INT)');
  const lake = await Lake.open({ warehouse });
  onTestFinished(() => lake.close());
  const confined = await lake.connect({ confined: true });
  for (const call of [`migrate_table('parquet', '${source}')`, "compact('t', options => 'data-file.prefix=../x')"])
    await expect(confined.sql(`CALL sys.${call}`)).rejects.toMatchObject({ code: 'permission_denied' });
});
