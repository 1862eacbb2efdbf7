import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeRecords } from '../../packages/core/src/file-format/avro-container/record-file.js';
import { failure } from '../streams/stream-lake.js';
import { tableWith } from './options-lake.js';

test('expire_snapshots takes options for one call, and they do not shorten the life of changelogs', async () => {
  const it = await tableWith('k INT', { 'changelog.time-retained': '1 d' });
  for (const k of [1, 2, 3, 4]) await it.sql(`INSERT INTO t VALUES (${k})`);
  const expire = (options) => it.column(`CALL sys.expire_snapshots(table => 't', options => '${options}')`);
  expect(await expire('snapshot.num-retained.max=1,snapshot.expire.limit=1')).toEqual([1]);
  expect(await expire('snapshot.num-retained.max=1')).toEqual([2]);
  expect([it.ids('changelog'), it.ids('snapshot')]).toEqual([[1, 2, 3], [4]]);
  await expect(expire('changelog-producer=input')).rejects.toMatchObject(failure('invalid_option'));
});

test('expire_partitions takes options for one call', async () => {
  const it = await tableWith('k INT, dt STRING', {}, 'PARTITIONED BY (dt)');
  await it.sql("INSERT INTO t VALUES (1, '20200101'), (2, '20200102'), (3, '20990101')");
  const expire = (options) => it.column(`CALL sys.expire_partitions(table => 't', options => '${options}')`);
  const dated = 'partition.expiration-time=1d,partition.timestamp-formatter=yyyyMMdd';
  expect(await expire(`${dated},partition.expiration-max-num=1`)).toEqual(['dt=20200101']);
  expect(await expire(dated)).toEqual(['dt=20200102']);
  await expect(expire(`${dated},partition.default-name=x`)).rejects.toMatchObject(failure('invalid_option'));
});

test('remove_orphan_files and migrate_table take the arguments that size a job of Flink or Spark', async () => {
  const it = await tableWith('k INT');
  expect(await it.sql("CALL sys.remove_orphan_files(table => 't', parallelism => 2, mode => 'local')")).toEqual([]);
  const source = join(it.folder, 'source');
  mkdirSync(source);
  await it.sql(`COPY (SELECT 7 AS k) TO '${source}/part.parquet'`);
  await it.sql(
    `CALL sys.migrate_table(source_type => 'parquet', table => '${source}', target_table => 'u', parallelism => 4)`,
  );
  expect(await it.sql('FROM u')).toEqual([[7]]);
});

const recordOf = (name, fields) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});

/** Iceberg metadata with just the fields that lead to the files. An entry of status 2 is a deleted file. */
async function writeIcebergMetadata(folder, entries) {
  const write = async (name, fields, records) =>
    writeFileSync(join(folder, name), await encodeRecords(JSON.stringify(recordOf('row', fields)), records, 'snappy'));
  mkdirSync(folder, { recursive: true });
  await write('m1.avro', { status: 'int', data_file: recordOf('file', { file_path: 'string' }) }, entries);
  await write('snap-1.avro', { manifest_path: 'string' }, [{ manifest_path: `file:${folder}/m1.avro` }]);
  const snapshots = [{ 'manifest-list': `file:${folder}/snap-1.avro` }];
  writeFileSync(join(folder, 'v1.metadata.json'), JSON.stringify({ snapshots }));
}

test.each(['default.db/t/metadata', 'iceberg/default/t/metadata'])(
  'no clean-up deletes a file that the Iceberg metadata in %s names',
  async (folder) => {
    const it = await tableWith('k INT', { 'metadata.iceberg.storage': 'hadoop-catalog' });
    const files = () => readdirSync(join(it.root(), 'bucket-0'));
    for (const k of [1, 2]) await it.sql(`INSERT INTO t VALUES (${k})`);
    const [live, deleted] = files();
    const entries = [live, deleted].map((name, i) => ({
      status: i + 1,
      data_file: { file_path: `/bucket-0/${name}` },
    }));
    await writeIcebergMetadata(join(it.warehouse, folder), entries);
    await it.sql("CALL sys.create_tag('t', 'v1')");
    await it.sql('TRUNCATE TABLE t');
    await it.sql("CALL sys.expire_snapshots(table => 't', retain_max => 1)");
    await it.sql("CALL sys.delete_tag('t', 'v1')");
    await it.orphans(false);
    expect(files()).toEqual([live]);

    writeFileSync(join(it.warehouse, folder, 'v1.metadata.json'), '{');
    await expect(it.orphans(false)).rejects.toMatchObject(failure('file_damaged', 'v1.metadata.json'));
  },
);
