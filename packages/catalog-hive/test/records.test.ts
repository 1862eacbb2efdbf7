import { LocalStorage } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { firstSchema } from '../../core/src/schema/first-schema.js';
import { Locations } from '../src/locations.js';
import { HiveTables } from '../src/tables.js';

const name = { database: 'd', table: 't' };
const schema = firstSchema({
  fields: [
    { name: 'v', type: { kind: 'INT', nullable: true } },
    { name: 'At', type: { kind: 'TIMESTAMP_LTZ', precision: 6, nullable: true } },
  ],
  partitionKeys: ['At'],
  options: { 'metastore.partitioned-table': 'true' },
});

/** Updates a record in a metastore that refuses to create a table with partition columns. */
function update(partitionKeys) {
  const state = { record: { tableName: 't', sd: { location: 'file:/absent/t' }, partitionKeys }, drops: 0 };
  const metastore = {
    alterTable: async (_, record) => Object.assign(state, { record }),
    dropTable: async () => Object.assign(state, { record: undefined, drops: state.drops + 1 }),
    createTable: async (_, record) =>
      record.partitionKeys.length > 0 ? Promise.reject(new Error('refused')) : Object.assign(state, { record }),
  };
  const context = { warehouse: '/absent', storage: new LocalStorage(), options: {} };
  const tables = new HiveTables(context, metastore, new Locations('/absent', {}));
  return { state, done: tables.update(name, state.record, schema) };
}

test("a table keeps its record, and so its partitions, where Java spelled a partition column's type otherwise", async () => {
  const { state, done } = update([{ name: 'at', type: 'timestamp with local time zone' }]);
  await done;
  expect(state).toMatchObject({ drops: 0, record: { partitionKeys: [{ type: 'timestamp with local time zone' }] } });
});

test('a record that cannot be made anew is put back', async () => {
  const { state, done } = update([]);
  await expect(done).rejects.toThrow('refused');
  expect(state).toMatchObject({ drops: 1, record: { tableName: 't', partitionKeys: [] } });
});
