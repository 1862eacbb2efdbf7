import { PGlite } from '@electric-sql/pglite';
import fc from 'fast-check';
import { serialize } from 'pg-protocol';
import { afterAll, expect, test } from 'vitest';
import { ALL_TYPES_ROWS, COLUMN_NAMES, createAllTypes, insertAllTypes } from './all-types.js';
import { fieldsOf, frame } from './raw-client.js';
import { useServer } from './test-server.js';

const served = useServer(`${createAllTypes('all_types')}; ${insertAllTypes('all_types')}`);
const postgres = new PGlite();
afterAll(() => postgres.close());

const { parse, bind, execute, sync } = serialize;
const places = COLUMN_NAMES.map((_, at) => `$${at + 1}`).join();

async function binaryRows(client, text, values = []) {
  client.send(parse({ text }), bind({ binary: true, values }), execute(), sync());
  const replies = await client.until('Z');
  expect(replies.filter(({ type }) => type === 'E').map(({ body }) => String(body))).toEqual([]);
  return replies.filter(({ type }) => type === 'D').map(fieldsOf);
}

async function expectCopy(name, fill) {
  const client = await served.connect();
  await client.query(createAllTypes(name));
  await fill(client);
  expect(await client.rows(`SELECT * FROM ${name} ORDER BY id`)).toEqual(ALL_TYPES_ROWS);
}

test('literals in the spelling of Postgres come back the same', async () => {
  expect(await (await served.connect()).rows('SELECT * FROM all_types ORDER BY id')).toEqual(ALL_TYPES_ROWS);
});

test('every type passes through text parameters', () =>
  expectCopy('by_text', async (client) => {
    for (const row of ALL_TYPES_ROWS) await client.query(`INSERT INTO by_text VALUES (${places})`, row);
  }));

test('every type passes through binary results and parameters', () =>
  expectCopy('by_binary', async () => {
    const client = await served.raw();
    for (const row of await binaryRows(client, 'SELECT * FROM all_types')) {
      await binaryRows(client, `INSERT INTO by_binary VALUES (${places})`, row);
    }
  }));

test.each(['text', 'csv', 'binary'])('every type passes through COPY in %s', (format) =>
  expectCopy(`copy_${format}`, async () => {
    const client = await served.raw();
    client.send(serialize.query(`COPY all_types TO STDOUT (FORMAT ${format})`));
    const data = (await client.until('Z')).filter(({ type }) => type === 'd').map(({ body }) => frame('d', body));
    const load = serialize.query(`COPY copy_${format} FROM STDIN (FORMAT ${format})`);
    expect(await client.exchange([load, ...data, serialize.copyDone()])).toEqual(['G', 'C COPY 5', 'Z I']);
  }),
);

const sample = (arbitrary) => fc.sample(arbitrary, { seed: 7, numRuns: 150 }).map(String);
const instants = sample(
  fc
    .date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true })
    .map((date) => date.toISOString()),
);
const cents = sample(fc.integer().map((count) => count / 100));

/** For each type: the function that gives its binary form in Postgres, and values. */
const VALUES = {
  bool: ['boolsend', ['t', 'off']],
  int8: ['int8send', sample(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }))],
  float4: ['float4send', ['NaN', '-Infinity', '-0', '1e6', '123456', '0.1', '16777216', ...cents]],
  float8: [
    'float8send',
    ['NaN', 'Infinity', '-0', '1e15', '1e-5', '0.0001', ...cents, ...sample(fc.double({ min: -1e15, max: 1e15 }))],
  ],
  'numeric(38,10)': ['numeric_send', ['0', '10000', '0.0001', '-0.00001', '99999999.9999', ...cents]],
  'numeric(9,0)': ['numeric_send', ['0', '1', '-10000', '123456789']],
  date: [
    'date_send',
    ['infinity', '-infinity', '0044-03-15 BC', '12345-01-01', ...instants.map((text) => text.slice(0, 10))],
  ],
  time: ['time_send', ['00:00:00', '24:00:00', '01:02:03.000004']],
  timetz: ['timetz_send', ['01:02:03.5+05:30', '23:00:00-08']],
  timestamp: ['timestamp_send', ['infinity', '-infinity', '0044-03-15 12:00:00.5 BC', ...instants]],
  timestamptz: [
    'timestamptz_send',
    ['2024-03-10 06:59:59+00', '2024-03-10 07:00:00+00', '1800-01-01 00:00:00+00', ...instants],
  ],
  interval: [
    'interval_send',
    ['0 days', '1 year 2 mons 1 day 04:05:06.7', '-1 days +02:00:00', '-14 mons -00:00:01', '100:00:00'],
  ],
  uuid: ['uuid_send', sample(fc.uuid())],
  bytea: ['byteasend', ['\\x', '\\x00ff', 'plain\\\\\\001é']],
  text: ['textsend', sample(fc.string({ unit: 'grapheme', maxLength: 40, size: 'max' }))],
  'text[]': ['array_send', ['{}', '{a, b ,NULL,"null"," c","\\"\\\\","{,}","it\'s"}']],
  'numeric(5,2)[]': ['array_send', ['{1.5,NULL,-0.01}']],
  'bytea[]': ['array_send', ['{"\\\\x00ff",NULL}']],
  'timestamptz[]': ['array_send', ['{"2024-07-01 00:00:00+02"}']],
};

test.each(Object.keys(VALUES))('%s has the text and the bytes that it has in Postgres', async (type) => {
  const [send, values] = VALUES[type];
  const list = values.map((value) => `('${value.replaceAll("'", "''")}'::${type})`).join();
  const zone = "SET TimeZone = 'America/New_York'";
  const [, expected] = await postgres.exec(
    `${zone}; SELECT format('%s', v) AS text, encode(${send}(v), 'hex') AS hex FROM (VALUES ${list}) t(v)`,
  );
  const client = await served.connect();
  expect((await client.rows(`${zone}; VALUES ${list}`)).flat()).toEqual(expected.rows.map(({ text }) => text));
  const raw = await served.raw();
  const bytes = (await binaryRows(raw, `VALUES ${list}`)).flat();
  expect(bytes.map((value) => value.toString('hex'))).toEqual(expected.rows.map(({ hex }) => hex));
  const echoed = await binaryRows(raw, `VALUES ${values.map((_, at) => `($${at + 1}::${type})`)}`, bytes);
  expect(echoed.flat()).toEqual(bytes);
});

test("DuckDB's own types are sent as the nearest that Postgres has", async () => {
  const { rows, fields } = await (await served.connect()).query({
    rowMode: 'array',
    text: `SELECT 255::UTINYINT, 18446744073709551615::UBIGINT, (-2)::HUGEINT, 'b'::ENUM('a', 'b'), [1, 2]::INT[2],
      '2024-01-01 00:00:00.123456789'::TIMESTAMP_NS, [[1], NULL, []], MAP {1: ['NaN'::DOUBLE]}, '{"a": 1}'::jsonb`,
  });
  expect(fields.map((field) => field.dataTypeID)).toEqual([21, 1700, 1700, 25, 1007, 1114, 114, 114, 3802]);
  expect(rows[0]).toEqual([
    '255',
    '18446744073709551615',
    '-2',
    'b',
    '{1,2}',
    '2024-01-01 00:00:00.123456789',
    '[[1],null,[]]',
    '{"1":["NaN"]}',
    '{"a": 1}',
  ]);
});

const PEOPLE = `WITH p(id, name, score, born) AS (VALUES (1, 'Ann_a', 1.27::float8, timestamp '2024-02-05 14:07:09.25'),
  (2, 'bob', NULL, timestamp '1999-12-31 00:00:00'), (7, 'Annxa', -1234.5678::float8, NULL))`;

test.each([
  'SELECT id / 2, -id / 2, id % 2, id::float / 3 FROM p',
  'SELECT score FROM p ORDER BY score DESC',
  "SELECT name ~ 'nn', name !~ '^A', name ~* 'BO', name !~* 'a$', ~id, name OPERATOR(pg_catalog.~) 'b' COLLATE pg_catalog.default FROM p",
  "SELECT name LIKE 'Ann\\_a', name NOT ILIKE 'ann' || '\\_%', name ~~ 'b%', name LIKE 'Ann#_a' ESCAPE '#' FROM p",
  "SELECT 1.23456::numeric, '0.000012345'::numeric, id::numeric = 1, round(score::numeric, 3), CAST(1.50 AS numeric) FROM p",
  'SELECT round(avg(id) OVER ()::numeric, 2), (id + 0.12345)::numeric(9,5), CASE WHEN id > 1 THEN 0.12345 END::numeric::float FROM p',
  "SELECT 16777217::float, id::pg_catalog.int8, 'a'::name, born::timestamp(6) with time zone IS NULL FROM p",
  "SELECT id = ANY('{1,7}'), name <> ALL('{bob}'), '{1,2}'::int[], ('{a,\"b c\"}'::text[])[2], '\\x0102'::bytea FROM p",
  'SELECT count(*), max(id), min(id)::text, 1, 1 + 1 Total, sum(id) AS "Sum", (SELECT min(name)), count(*) FILTER (WHERE id > 1) FROM p',
  "SELECT CASE WHEN id = 1 THEN 'x' END, coalesce(name, ''), 'a', NULL, id IS NULL, trim(name), date '2024-01-01', p.id, ARRAY[id] FROM p",
  'SELECT count FROM (SELECT count(*) FROM p GROUP BY id > 1 ORDER BY count) s',
  "SELECT to_char(born, 'YYYY-MM-DD\"T\"HH24:MI:SS.MS'), to_char(born, 'Day, FMDD FMMonth YY HH12 am'), to_char(born, 'IYYY-IW Q DY MON D DDD WW') FROM p",
  "SELECT to_char(score, 'FM999,990.00'), to_char(id, '000'), to_char(score, '9999.9'), to_char(score / 10, 'FM999.999') FROM p",
  "SELECT to_date('05/02/2024', 'DD/MM/YYYY'), to_timestamp('2024-02-05 14', 'YYYY-MM-DD HH24') = '2024-02-05 14:00'",
  "SELECT extract(second FROM born), extract(milliseconds FROM born), extract(year FROM born), extract(dow FROM born), date_part('second', born) FROM p",
  'SELECT generate_series(1, 3)',
  "SELECT interval '1 day' / 2, interval '1 month' / 4 / id, 3 * interval '1 hour' / 1.5, -interval '1 day' / 3, '1 day'::interval / NULL::int FROM p",
  "SELECT (born - timestamp '2000-01-01')::interval / 2 IS NULL, CAST('3 days' AS interval) / 2, 7 / 2 * interval '1 day' FROM p",
  "SELECT g, u FROM generate_series(1, 2) AS g, unnest(ARRAY['a']) u ORDER BY g",
  "SELECT btrim(' a '), initcap('hello wORLD-wide'), array_upper(ARRAY[4, 5], 1)",
])('%s gives the names and values that Postgres gives', async (query) => {
  const text = `${PEOPLE} ${query}`;
  const parsers = Object.fromEntries(Object.keys(postgres.parsers).map((oid) => [oid, (value) => value]));
  const expected = await postgres.query(text, [], { rowMode: 'array', parsers });
  const actual = await (await served.connect()).query({ text, rowMode: 'array' });
  expect(actual.rows).toEqual(expected.rows);
  expect(actual.fields.map(({ name }) => name)).toEqual(expected.fields.map(({ name }) => name));
});

test.each([
  'SELECT json_agg(score ORDER BY id DESC, name), json_agg(DISTINCT id > 1 ORDER BY id > 1), json_agg(id) FILTER (WHERE id > 9) FROM p',
  'SELECT json_agg(id) OVER (ORDER BY id) FROM p ORDER BY id',
  'SELECT json_agg(q ORDER BY id) FROM (SELECT id, name FROM p) q',
  "SELECT json_agg(json_build_object('n', name, id, json_build_array(score, 'a', NULL)) ORDER BY id) FROM p",
  'SELECT json_build_object(), json_build_array()',
])('%s gives the JSON that Postgres gives', async (query) => {
  const text = `${PEOPLE} ${query}`;
  const expected = await postgres.query(text, [], { rowMode: 'array' });
  const actual = await (await served.connect()).query({ text, rowMode: 'array' });
  expect(actual.rows.map((row) => row.map((value) => JSON.parse(value)))).toEqual(expected.rows);
  const described = ({ fields }) => fields.map(({ name, dataTypeID }) => [name, dataTypeID]);
  expect(described(actual)).toEqual(described(expected));
});
