import { serialize } from 'pg-protocol';
import { expect, test } from 'vitest';
import { brief } from './raw-client.js';
import { useServer } from './test-server.js';

const ID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const served =
  useServer(`CREATE TABLE t (gone INT, nest ROW<a INT>, id UUID, doc JSONB, raw JSON, v VARCHAR(5), c CHAR(3));
  ALTER TABLE t DROP COLUMN gone`);

test('parameters and results have the declared types, and a column names its place in the catalog', async () => {
  const insert = 'INSERT INTO t (id, doc, raw, v, c) VALUES ($1, $2, $3, $4, $5)';
  const raw = await served.raw();
  const oids = [2950, 3802, 114, 1043, 1042];
  const describe = [serialize.parse({ text: insert }), serialize.describe({ type: 'S' }), serialize.sync()];
  expect(await raw.exchange(describe)).toContain(`t ${oids}`);

  const client = await served.connect();
  await client.query(insert, [ID.toUpperCase(), '{"b":1,"a":2}', '{"b":1,"a":2}', 'ab ', 'ab']);
  const select = 'SELECT id, doc, raw, v, c FROM t WHERE id = $1 AND c = $2';
  const { rows, fields } = await client.query({ text: select, values: [ID.toUpperCase(), 'ab '], rowMode: 'array' });
  expect(rows).toEqual([[ID, '{"a": 2, "b": 1}', '{"b":1,"a":2}', 'ab ', 'ab ']]);
  const listed = `SELECT attrelid, attnum, atttypid, atttypmod FROM pg_attribute
    WHERE attrelid = 't'::regclass AND attnum > 2 ORDER BY attnum`;
  const sent = fields.map((field) =>
    [field.tableID, field.columnID, field.dataTypeID, field.dataTypeModifier].map(String),
  );
  expect(sent).toEqual(await client.rows(listed));
  expect(fields.map(({ dataTypeID }) => dataTypeID)).toEqual(oids);
});

test('COPY checks and normalises its values, and stores all or none', async () => {
  const [raw, client] = [await served.raw(), await served.connect()];
  await client.query('CREATE TABLE loaded (id UUID, doc JSONB)');
  const copy = async (data) => {
    raw.send(serialize.query('COPY loaded FROM STDIN'), serialize.copyData(Buffer.from(data)), serialize.copyDone());
    return (await raw.until('Z')).map(brief).at(-2);
  };
  const good = `{${ID.toUpperCase()}}\t[1e1,2]\n`;
  expect([await copy(`${good}x\t1\n`), await copy(`${good}${ID}\t[1,]\n`), await copy(good)]).toEqual([
    'E 22P02',
    'E 22P02',
    'C COPY 1',
  ]);
  expect(await client.rows('SELECT id::text, doc::text FROM loaded')).toEqual([[ID, '[10, 2]']]);
});
