import avro from 'avsc';
import { expect, test } from 'vitest';
import { avroFormat } from '../../src/file-format/avro/avro-format.js';
import { startContainer } from '../../src/file-format/avro-container/container.js';
import { describeFormatContract } from './format-contract.js';
import { fieldsOf, fileOf, readRows, writeRows } from './in-memory.js';

describeFormatContract(avroFormat, ['none', 'deflate', 'snappy', 'zstd']);

async function containerOf(schema: object, count: number, records: Uint8Array) {
  const container = await startContainer(JSON.stringify(schema), 'null');
  return Buffer.concat([container.header, container.block(count, records)]);
}

test('reads what another library wrote: null last, enums, fixed and named types', async () => {
  const schema = {
    type: 'record',
    name: 'Reading',
    namespace: 'lab',
    fields: [
      { name: 'note', type: ['string', 'null'] },
      { name: 'level', type: { type: 'enum', name: 'Level', symbols: ['LOW', 'HIGH'] } },
      { name: 'earlier', type: { type: 'array', items: 'Level' } },
      { name: 'cost', type: { type: 'fixed', name: 'Cost', size: 3, logicalType: 'decimal', precision: 6, scale: 2 } },
      { name: 'at', type: { type: 'long', logicalType: 'timestamp-nanos' } },
    ],
  };
  const record = { note: null, level: 'HIGH', earlier: ['LOW'], cost: Buffer.of(0xff, 0xff, 0x85), at: -1 };
  const bytes = await containerOf(schema, 1, avro.Type.forSchema(schema).toBuffer(record));
  const fields = await avroFormat.describe(fileOf(bytes));
  expect(await readRows(avroFormat, bytes, fields)).toEqual([[null, 'HIGH', ['LOW'], -123n, -1n]]);
  expect(await readRows(avroFormat, bytes, fields.slice(4))).toEqual([[-1n]]);
});

test('reads an array in several blocks, one of which states its size', async () => {
  const schema = { type: 'record', name: 'r', fields: [{ name: 'a', type: { type: 'array', items: 'int' } }] };
  const bytes = await containerOf(schema, 1, Uint8Array.of(3, 4, 2, 4, 2, 6, 0));
  expect(await readRows(avroFormat, bytes, fieldsOf({ a: 'ARRAY<INT>' }))).toEqual([[[1, 2, 3]]]);
  expect(await readRows(avroFormat, bytes, fieldsOf({ b: 'INT' }))).toEqual([[null]]);
});

test.each([
  ['TIMESTAMP(9)', 1n, 'not_supported'],
  ['INT NOT NULL', null, 'null_not_allowed'],
  ['MAP<STRING, INT>', [[null, 1]], 'null_not_allowed'],
  ['TIMESTAMP(6)', 2n ** 63n * 1000n, 'value_out_of_range'],
])('refuses what Avro cannot hold of %s', async (type, value, code) => {
  await expect(writeRows(avroFormat, fieldsOf({ v: type }), [[value]])).rejects.toMatchObject({ code });
});
