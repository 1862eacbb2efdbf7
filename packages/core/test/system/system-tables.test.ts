import { alterTable, commitStatistics, INT, latestViewOf, readSystemTable, type Table } from '@lochan/core/internal';
import { beforeAll, expect, test } from 'vitest';
import { METADATA_TABLE_NAMES } from '../../src/scan/system-tables/read-system-table.js';
import { commitChanges, entryOf, scratchTable } from '../table/scratch-table.js';

let table: Table;

async function rowsOf(name, columns: string, version?, source = table) {
  const { fields, rows } = await readSystemTable(source, name, version);
  const positions = columns.split(' ').map((column) => fields.findIndex((field) => field.name === column));
  return rows.map((row) => positions.map((position) => row[position]));
}

beforeAll(async () => {
  table = await scratchTable(
    { k: 'INT', day: 'DATE', total: 'DECIMAL(5, 2)' },
    {
      'primary-key': 'k,day',
      partition: 'day',
      bucket: '2',
      'merge-engine': 'aggregation',
      'fields.total.aggregate-function': 'sum',
    },
  );
  const first = await commitChanges(table, {
    added: [
      entryOf(table, [
        [1, 31, 150n],
        [4, 31, null],
      ]),
    ],
  });
  await table.tags.create({ name: 'v1', snapshot: first, createdMillis: 5000, retainedMillis: 90_030_000 });
  await commitChanges(table, { added: [entryOf(table, [[2, 31, 5n]], { bucket: 1 }), entryOf(table, [[2, 0, 5n]])] });
  await table.storage.write(`${table.branchRoot}/consumer/consumer-feed`, Buffer.from('{"nextSnapshot":2}'));
  await table.storage.write(
    `${table.branchRoot}/branch/branch-dev/schema/schema-0`,
    await table.storage.read(table.schemas.path(0)),
  );
  ({ table } = await alterTable(table, [{ kind: 'add-column', path: ['added'], column: { type: INT } }]));
});

test('the history', async () => {
  expect(await rowsOf('SNAPSHOTS', 'snapshot_id commit_kind total_record_count delta_record_count')).toEqual([
    [1n, 'APPEND', 2n, 2n],
    [2n, 'APPEND', 4n, 2n],
  ]);
  expect(await rowsOf('tags', 'tag_name snapshot_id create_time time_retained')).toEqual([
    ['v1', 1n, 5_000_000_000n, 'PT25H30S'],
  ]);
  expect(await rowsOf('branches', 'branch_name')).toEqual([['dev']]);
  expect(await rowsOf('consumers', 'consumer_id next_snapshot_id')).toEqual([['feed', 2n]]);
});

test('the schemas', async () => {
  expect(await rowsOf('schemas', 'schema_id primary_keys')).toEqual([
    [0n, '["k","day"]'],
    [1n, '["k","day"]'],
  ]);
  expect(await rowsOf('options', 'key value')).toContainEqual(['bucket', '2']);
  expect((await rowsOf('aggregation_fields', 'field_type function function_options'))[2]).toEqual([
    'DECIMAL(5, 2)',
    '[sum]',
    '[fields.total.aggregate-function]',
  ]);
});

test('the files, now and in the past', async () => {
  const columns = 'partition min_key max_key null_value_counts max_value_stats';
  expect((await rowsOf('files', columns))[0]).toEqual([
    '{1970-02-01}',
    '[1]',
    '[4]',
    '{added=2, day=0, k=0, total=1}',
    '{added=null, day=31, k=4, total=1.50}',
  ]);
  expect(await rowsOf('files', 'null_value_counts', { kind: 'tag', name: 'v1' })).toEqual([['{day=0, k=0, total=1}']]);
  expect(await rowsOf('partitions', 'partition record_count file_count total_buckets')).toEqual([
    ['day=1970-01-01', 1n, 1n, 2],
    ['day=1970-02-01', 3n, 2n, 2],
  ]);
  expect(await rowsOf('buckets', 'partition bucket record_count')).toEqual([
    ['{1970-01-01}', 0, 1n],
    ['{1970-02-01}', 0, 2n],
    ['{1970-02-01}', 1, 1n],
  ]);
  expect((await rowsOf('manifests', 'num_added_files min_partition_stats max_partition_stats'))[1]).toEqual([
    2n,
    '{1970-01-01}',
    '{1970-02-01}',
  ]);
});

test('an empty branch has only its schema, and the list of branches', async () => {
  const branch = await table.openBranch('dev');
  const filled = [];
  for (const name of METADATA_TABLE_NAMES) if ((await readSystemTable(branch, name)).rows.length > 0) filled.push(name);
  expect(filled).toEqual(['schemas', 'options', 'branches', 'aggregation_fields']);
});

test('statistics last until the schema changes', async () => {
  const own = await scratchTable({ at: 'TIMESTAMP(3)' });
  const write = () => commitChanges(own, { added: [entryOf(own, [[0n], [0n]])] });
  await write();
  const columns = [{ field: own.schema.fields[0], distinctCount: 1, min: 1_500_000_000n, max: 10n ** 22n }];
  expect(await commitStatistics(await latestViewOf(own), { rowCount: 1, columns })).toMatchObject({
    commitKind: 'ANALYZE',
  });
  await write();
  const [[colstat, ...figures]] = await rowsOf(
    'statistics',
    'colstat snapshot_id mergedRecordCount mergedRecordSize',
    undefined,
    own,
  );
  expect(figures).toEqual([1n, 1n, 50n]);
  expect(JSON.parse(colstat)).toEqual({ at: { colId: 0, distinctCount: 1, min: '1970-01-01 00:00:01.500' } });
  await alterTable(own, [{ kind: 'rename-column', path: ['at'], newName: 'time' }]);
  await write();
  expect(await rowsOf('statistics', 'colstat', undefined, own)).toEqual([]);
});

test('other names are refused', async () => {
  await expect(readSystemTable(table, 'binlog')).rejects.toMatchObject({ code: 'not_supported' });
  await expect(readSystemTable(table, 'constructor')).rejects.toMatchObject({ code: 'table_not_found' });
});
