import { alterTable, nextSchema, typeText } from '@lochan/core/internal';
import { describe, expect, test } from 'vitest';
import { fieldsOf } from '../format/in-memory.js';
import { schemaOf, scratchTable } from '../table/scratch-table.js';

const typeOf = (text: string) => fieldsOf({ only: text })[0].type;
const set = (key, value) => ({ kind: 'set-option', key, value });
const add = (path, type) => ({ kind: 'add-column', path: path.split('.'), column: { type: typeOf(type) } });
const drop = (path) => ({ kind: 'drop-column', path: path.split('.') });
const rename = (path, newName) => ({ kind: 'rename-column', path: path.split('.'), newName });
const retype = (path, type) => ({ kind: 'retype-column', path: path.split('.'), type: typeOf(type) });

describe('a new table', () => {
  const columns = { k: 'INT', p: 'STRING', v: 'INT', list: 'ARRAY<INT>' };
  const keyed = { 'primary-key': 'k' };

  test.each([
    [{ 'primary-key': 'nope' }, /"nope", which does not exist/],
    [{ 'primary-key': 'list' }, /cannot be part of a primary/],
    [{ 'primary-key': 'p', partition: 'p' }, /not a partition column/],
    [{ bucket: '0' }, /positive number/],
    [{ bucket: '2' }, /needs bucket-key/],
    [{ 'bucket-key': 'k' }, /fixed number of buckets/],
    [{ ...keyed, bucket: '2', 'bucket-key': 'v' }, /not in the primary key/],
    [{ ...keyed, bucket: '2', partition: 'p' }, /must include every partition column/],
    [{ 'merge-engine': 'aggregation' }, /needs a primary key/],
    [{ ...keyed, 'merge-engine': 'aggregation', 'fields.p.aggregate-function': 'sum' }, /sum cannot fold/],
    [{ ...keyed, 'merge-engine': 'partial-update', 'fields.v.aggregate-function': 'sum' }, /sequence group/],
    [{ ...keyed, 'merge-engine': 'first-row', 'deletion-vectors.enabled': 'true' }, /cannot have deletion vectors/],
    [{ ...keyed, 'rowkind.field': 'v' }, /text column/],
    [{ 'data-file.prefix': '../' }, /only letters/],
    [{ 'file.format': 'avro', 'file.compression': 'lz4' }, /avro cannot have the compression lz4/],
  ])('refuses %j', (options, message) => {
    expect(() => schemaOf(columns, options)).toThrow(message);
  });

  test('numbers nested fields, spells keys as the columns do, and makes them NOT NULL', () => {
    const schema = schemaOf({ Id: 'INT', r: 'ARRAY<ROW<a INT, b INT>>', z: 'INT' }, { 'primary-key': 'id' });
    expect(schema).toMatchObject({ primaryKeys: ['Id'], highestFieldId: 4, options: {} });
    expect(schema.fields.map(({ id, type }) => [id, type.nullable])).toEqual([
      [0, false],
      [1, true],
      [4, true],
    ]);
  });

  test('in ORC stores zoned timestamps as they are, unless told otherwise', () => {
    const key = 'orc.timestamp-ltz.legacy.type';
    const zoned = { at: 'ARRAY<TIMESTAMP_LTZ(3)>' };
    expect(schemaOf(zoned, { 'file.format': 'ORC' }).options[key]).toBe('false');
    expect(schemaOf(zoned, { 'file.format.per.level': '5:orc' }).options[key]).toBe('false');
    expect(schemaOf(zoned, { 'file.format': 'orc', [key]: 'true' }).options[key]).toBe('true');
    expect(schemaOf(zoned).options).toEqual({});
    expect(schemaOf({ at: 'TIMESTAMP' }, { 'file.format': 'orc' }).options).not.toHaveProperty([key]);
  });
});

test('Avro never meets a timestamp finer than microseconds', () => {
  const refusal = /at most 6 digits/;
  const fine = { at: 'ROW<t TIMESTAMP(7)>' };
  const avro = schemaOf({ at: 'TIMESTAMP(6)' }, { 'file.format': 'avro' });
  expect(() => schemaOf(fine, { 'file.format': 'avro' })).toThrow(refusal);
  expect(() => schemaOf(fine, { 'file.format.per.level': '0:avro' })).toThrow(refusal);
  expect(() => nextSchema(schemaOf(fine), [set('changelog-file.format', 'avro')], false)).toThrow(refusal);
  expect(() => nextSchema(avro, [retype('at', 'TIMESTAMP(9)')], true)).toThrow(refusal);
  expect(() => nextSchema(avro, [add('later', 'TIMESTAMP_LTZ(9)')], true)).toThrow(refusal);
});

describe('a change of a table with data', () => {
  const schema = schemaOf(
    { k: 'INT', p: 'STRING', seq: 'INT', v: 'INT', r: 'MAP<STRING, ROW<a INT, m MULTISET<INT>>>' },
    { 'primary-key': 'k,p', partition: 'p', bucket: '2', 'sequence.field': 'seq', 'fields.v.stats-mode': 'none' },
  );
  const changed = (...changes) => nextSchema(schema, changes, true);

  test.each([
    [drop('k'), /key column "k"/],
    [retype('k', 'BIGINT'), /key column "k"/],
    [rename('p', 'q'), /partition column "p"/],
    [drop('seq'), /sequence.field names the column "seq"/],
    [add('V', 'INT'), /two columns named/],
    [add('n', 'INT NOT NULL'), /must allow NULL/],
    [retype('v', 'ARRAY<INT>'), /cannot be read as/],
    [retype('r', 'MAP<INT, ROW<a INT>>'), /key keeps its type/],
    [{ kind: 'set-nullable', path: ['v'], nullable: false }, /may hold NULL/],
    [set('bucket', '-1'), /between a number and -1/],
    [set('merge-engine', 'partial-update'), /Cannot change merge-engine/],
    [set('deletion-vectors.enabled', 'true'), /Cannot change deletion-vectors.enabled/],
    [set('partition.legacy-name', 'false'), /Cannot change partition.legacy-name/],
    [set('orc.timestamp-ltz.legacy.type', 'false'), /Cannot change orc.timestamp-ltz/],
    [set('primary-key', 'k,p,v'), /Cannot change the primary key/],
  ])('refuses %j', (change, message) => {
    expect(() => changed(change)).toThrow(message);
  });

  test('never gives an id twice', () => {
    const { fields, highestFieldId, options } = changed(drop('v'), add('v', 'INT'));
    expect([fields.at(-1).id, highestFieldId]).toEqual([7, 7]);
    expect(options).not.toHaveProperty(['fields.v.stats-mode']);
  });

  test('carries a new name into the key and the options', () => {
    expect(changed(rename('k', 'id'), rename('seq', 's'), rename('v', 'w'))).toMatchObject({
      primaryKeys: ['id', 'p'],
      options: { 'sequence.field': 's', 'fields.w.stats-mode': 'none' },
    });
  });

  test('reaches nested fields, and keeps their ids', () => {
    const whole = retype('r', 'MAP<STRING, ROW<m MULTISET<INT>, b BIGINT>>');
    const { type } = changed(rename('r.value.a', 'b'), whole, add('r.c', 'DATE')).fields[4];
    expect(typeText(type)).toBe('MAP<STRING, ROW<`m` MULTISET<INT>, `b` BIGINT, `c` DATE>>');
    expect(type.value.fields.map(({ id }) => id)).toEqual([6, 5, 7]);
  });
});

test('racing changes all land, and odd names survive the schema file', async () => {
  const table = await scratchTable({ k: 'INT' });
  const names = ['say "hi"', '__proto__', 'back\\slash', 'line\nbreak'];
  await Promise.all(
    names.map((name) => alterTable(table, [add(name, 'INT'), set(`fields.${name}.stats-mode`, 'full')])),
  );
  const { schema } = await table.openBranch('main');
  expect(schema.fields.map(({ name }) => name).sort()).toEqual(['k', ...names].sort());
  expect(Object.keys(schema.options).sort()).toEqual(names.map((name) => `fields.${name}.stats-mode`).sort());
  expect(schema).toMatchObject({ id: 4, highestFieldId: 4 });
});
