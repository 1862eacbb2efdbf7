// Each statement runs here and in a real Postgres, on the same table.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { PGlite } from '@electric-sql/pglite';
import { tokenize } from '@lochan/sql';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { POSTGRES_FUNCTIONS_PAGE, postgresFunctionsPage } from '../../../scripts/postgres-functions-page.js';
import { resolve } from '../src/functions/resolve.js';
import { overloadsNamed } from '../src/functions/table.js';
import { readsCatalog } from '../src/mirror/routing.js';
import { arrayOf, isScalarName, TYPES } from '../src/values/sql-type.js';
import { sameAnswer } from './same-answer.js';
import { useServer } from './test-server.js';

const SET_UP = `
  CREATE TABLE trips (id int PRIMARY KEY, zone text, seats smallint, fare numeric(8,2), km float8, grade real, day date,
    start timestamp, stop timestamptz, legs int[], stops text[], doc jsonb);
  INSERT INTO trips VALUES
    (1, 'us-east-1', 30000, 10.05, 2.5, 19.99, 'Feb 29, 2024', '2024-03-10 02:30:00.5', '2024-03-10 07:30Z', '{1,2}', '{a,"b c"}',
      '{"n": 10, "who": {"name": "Ada", "tip": 1.50}, "bags": [{"kg": 3}, {"kg": 4}]}'),
    (2, 'eu_west 22', -3, -7.50, 1e-7, 0.5, '12/31/1999', '2000-01-31', '2024-11-03 05:30Z', '{3,NULL}', '{a}', '{"n": 9, "bags": []}'),
    (3, 'Zoë''s', 7, 0, 3e15, 2, '2021-01-03', '1969-12-31 23:59:59', '2001-01-01 00:00+05:30', '{}', '{}', '{"bags": [{"kg": 1}], "vip": true}'),
    (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)`;

const served = useServer(SET_UP);
const postgres = new PGlite();
beforeAll(() => postgres.exec(`SET TimeZone = 'UTC'; ${SET_UP}`), 120_000);
afterAll(() => postgres.close());

async function expectSame(text: string, values: unknown[] = []) {
  const asText = Object.fromEntries(Object.keys(postgres.parsers).map((oid) => [oid, (value) => value]));
  const arrays = Object.fromEntries([1000, 1005, 1007, 1009, 1022, 1231, 3807].map((oid) => [oid, (value) => value]));
  const literals = text.replace(/\$(\d)/g, (_, at) => (values[at - 1] === null ? 'NULL' : `'${values[at - 1]}'`));
  const expected = await postgres.query<unknown[]>(literals, [], {
    rowMode: 'array',
    parsers: { ...asText, ...arrays },
  });
  const actual = await (await served.connect()).query({ text, values, rowMode: 'array' });
  if (!sameAnswer(expected, actual)) expect(actual.rows).toEqual(expected.rows);
  expect(actual.fields.map(({ name }) => name)).toEqual(expected.fields.map(({ name }) => name));
}

test.each([
  'seats * 2, seats / 2, fare / 3, (fare / 7)::text, round(fare / 2, 2), fare % 4, id::real / 3, km::text, round(km)',
  "grade = 19.99, grade = '19.99', fare = '10.051', fare * fare * 1000000, fare ^ 2, 1.00000001 ^ (id * 1e6), id << 31",
  "zone !~ 'east', zone SIMILAR TO 'us%', zone LIKE '%\\_%', zone ~ '\\meu|\\meast', zone ~ '(\\d)\\1', substr(zone, -1, 4), upper(zone)",
  "format('%s %L %5s', km, zone, id), concat(day, id > 1, legs), regexp_match(zone, '(.*?)-(.*)'), zone::varchar(3)",
  "id > 1 AND doc->>'vip' = 'true', doc->>'who', doc#>>'{who,tip}', doc['bags'][0], doc ? 'n', doc - 'bags', doc->'n' > '9'",
  'jsonb_set(doc, \'{who,name}\', to_jsonb(zone)), doc @> \'{"bags": [{"kg": 4}]}\', row_to_json(trips)::text, trips::text',
  "day + 1, day - '2020-01-01', stop + interval '1 mon - 1 sec', (stop - start) / 7, age(start, day), date_trunc('century', day)",
  "extract(epoch FROM start), extract(isoyear FROM day) / 10, stop AT TIME ZONE 'PST', start AT TIME ZONE '+02', start::timestamp(0)",
  "to_char(start, 'FMDay DDth Mon YYYY HH12 am'), to_char(fare, 'S990.9'), to_date(id || ' 24', 'MM YY'), (id || ' wk'::char(2))::interval",
  "3 = ANY(legs), 1 <> ALL(legs), 2 < ALL(legs), legs[-1], legs[0:1], legs || id, stops::text, (zone, id) > ('a', 1)",
  "(SELECT sum((b->>'kg')::int) FROM jsonb_array_elements(doc->'bags') b), ARRAY[legs, legs]::text = '', ROW(id, zone)",
])('%s', (items) =>
  expectSame(`SELECT ${items} FROM trips ${items.includes('ARRAY[legs') ? 'WHERE id < 3' : ''} ORDER BY id`),
);

test.each([
  'SELECT avg(seats), avg(fare)::text, sum(seats) / 2, avg(stop - start), array_agg(DISTINCT zone), jsonb_object_agg(id, km) FROM trips',
  "SELECT (fare / 4)::text::float8, doc->'who'->>'name' FROM trips GROUP BY fare / 4, doc->'who' ORDER BY fare / 4",
  'SELECT avg(id + 9000000000000000000), max(day - (stop - start::timestamptz)) FROM trips',
  'SELECT unnest(stops) AS stop_name, count(*) FROM trips GROUP BY 1 ORDER BY 1',
  'SELECT t.id, t.zone, count(*) FROM trips t, trips u GROUP BY t.id ORDER BY t.id',
  'SELECT * FROM (SELECT zone, id FROM trips) a JOIN (SELECT km, id FROM trips) b USING (id) ORDER BY 1',
  'SELECT id, e.* FROM trips, jsonb_each_text(doc) WITH ORDINALITY e ORDER BY 1, 4',
  'SELECT sum(fare) / 3 / 7 / sum(seats) AS share FROM trips GROUP BY id HAVING avg(fare) / 3 / 7 / sum(seats) > 0 ORDER BY 1',
  'WITH RECURSIVE r(n, total) AS (SELECT 0, 100.0 UNION ALL SELECT n + 1, total * 1.05 FROM r WHERE n < 4) SELECT * FROM r ORDER BY 1',
  "SELECT id, fare FROM trips UNION SELECT '9', 1 / 8.0 ORDER BY 1",
  'SELECT count(*) FROM trips TABLESAMPLE BERNOULLI (100) REPEATABLE (1)',
])('%s', (query) => expectSame(query));

test('a parameter takes its type from its place', async () => {
  await expectSame('SELECT id, fare / $1, to_char(day, $2) FROM trips WHERE day > $3 AND id <> ALL($4) ORDER BY 1', [
    '3',
    'Mon',
    '1/2/2000',
    '{3}',
  ]);
  await expectSame('SELECT id FROM trips WHERE id <> ALL($1) OR doc @> $2 OR grade = $3 ORDER BY 1', [
    null,
    '{"n": 9}',
    '19.99',
  ]);
});

test('the expressions of writes are translated too', async () => {
  for (const statement of [
    'CREATE TABLE notes (id int PRIMARY KEY, note text, day date, doc jsonb)',
    "INSERT INTO notes SELECT id, km, '2/3/2024', doc FROM trips WHERE id < 3",
    "UPDATE notes SET doc = doc - 'bags', note = format('%s!', note) WHERE id > 0 AND doc->>'n' = '10' RETURNING doc->'who'",
    "INSERT INTO notes VALUES (2, 1.0::float8, 'Jan 5 2024', '{\"a\": 1}') ON CONFLICT (id) DO UPDATE SET doc = notes.doc || excluded.doc",
    `MERGE INTO notes USING trips t ON notes.id = t.id WHEN MATCHED AND zone ~ 'west' THEN UPDATE SET day = '19990108'
      WHEN NOT MATCHED THEN INSERT (id, note) VALUES (id, substr(zone, 0, 3))`,
    "DELETE FROM notes USING trips WHERE notes.id = trips.id AND zone !~ 'st'",
    'SELECT * FROM notes ORDER BY id',
  ])
    await expectSame(statement);
});

test.each([
  [
    'to_char(start, ?)',
    ['YYYY-MM-DD HH24:MI:SS.US', 'Dy Mon YY IYYY-IW DDD HH12 MS "%Y"', 'Month FMDAY dy Q WW W D FMDD am'],
  ],
  ["to_date('2024-' || id || '-9', ?)", ['YYYY-MM-DD', 'YYYY/DD/MM']],
  ['zone ~ ?, substring(zone FROM ?)', ['^\\w+', '(e|ea|east)', '(x)?t', '[^[:alpha:]]\\d$']],
  ["regexp_replace(zone, ?, '<\\1>', 'g'), regexp_split_to_array(zone, ?)", ['([st])', '(\\W+)', '(^.)']],
  ['format(?, zone, km)', ['%s and %s.', '%s%s']],
  ['doc->>?', ['n', 'who', 'vip', 'none']],
  ['stop AT TIME ZONE ?', ['Asia/Kolkata', 'EST', 'UTC+3']],
])('%s gives the same in DuckDB, for a constant, as in a routine', async (items, constants) => {
  const client = await served.connect();
  for (const constant of constants) {
    const rows = (argument) => client.rows(`SELECT ${items.replaceAll('?', () => argument)} FROM trips ORDER BY id`);
    expect(await rows(`'${constant}'`)).toEqual(await rows(`('${constant}' || left('', id))`));
  }
});

test.each([
  ["FROM trips SELECT seats / 2 WHERE zone ~ 'east'", ['15000']],
  ["SELECT format('%s', id), count(*) FROM trips VERSION AS OF 1 WHERE zone SIMILAR TO 'us%' GROUP BY ALL", ['1', '1']],
  [
    "SELECT list_filter(stops, s -> s ~ 'c'), [n / 2 FOR n IN legs], round(legs.list_sum() / 2, 1) FROM trips WHERE id = 1",
    ['{"b c"}', '{0,1}', '1.5'],
  ],
  ["SELECT id FROM trips WHERE regexp_matches(zone, 'west') QUALIFY row_number() OVER () = 1", ['2']],
  [
    "SELECT make_date(extract(year FROM day), 1, 1), round(km, 1), main.format('{}!', id) FROM trips WHERE id = 1",
    ['2024-01-01', '2.5', '1!'],
  ],
  ["PIVOT (FROM trips SELECT id, seats WHERE zone ~ 's') ON id IN (2, 3) USING sum(seats)", ['-3', '7']],
  ["SELECT max(COLUMNS('^id|^seats')) / 2, len(generate_series(1, 3)) FROM trips", ['2', '15000', '3']],
])("DuckDB's syntax works around Postgres's meanings: %s", async (query, row) => {
  expect(await (await served.connect()).rows(query)).toEqual([row]);
});

test.each([
  ["SELECT '1'::money", '0A000'],
  ["SELECT id FROM trips WHERE id = '1.5'", '22P02'],
  ["SELECT repeat('a', 40) ~ '(?=a)(a+)+b'", '0A000'],
  ['SELECT U&"read\\005Ftext"(\'x\')', '42501'],
  ['SELECT * FROM U&"read\\005Ftext"(\'x\')', '42501'],
  [`SELECT ${'NOT '.repeat(5000)} true`, '54000'],
])('the hard case %# is refused', async (query, code) => {
  expect(await (await served.connect()).failure(query)).toBe(code);
});

test('a query that asks about its connection is translated for each', async () => {
  const users = ['ann', 'bob'];
  const answers = [];
  for (const user of users) answers.push(await (await served.connect({ user })).value('SELECT current_user'));
  expect(answers).toEqual(users);
});

test('filters skip files', async () => {
  const client = await served.connect();
  await client.query(
    'CREATE TABLE spread (n smallint, big bigint, price numeric(6,2), day date, name text, u uuid, at timestamptz)',
  );
  for (const n of [1, 2, 3])
    await client.query(
      `INSERT INTO spread VALUES (${n}, ${n}, ${n}.5, '2024-0${n}-01', 'n${n}', '${String(n).repeat(32)}', '2024-0${n}-01')`,
    );
  for (const [filter, ...values] of [
    ['n = 2'],
    ['big = $1', 2],
    ['n > 1.5 AND n < 5 / 2.0'],
    ["price = '2.50'"],
    ['price BETWEEN 2 AND 3'],
    ['big = ANY($1)', [2, 9]],
    ["day = 'Feb 1 2024'"],
    ["day > date '2024-03-01' - 7"],
    ["at >= timestamptz '2024-01-31' + interval '1 mon - 1 day'"],
    ["name LIKE 'n2%'"],
    ["name IN ('n2', 'x')"],
    ['u = $1::uuid', '2'.repeat(32)],
    ["(n, name) = (2, 'n2')"],
  ]) {
    const [plan] = await client.rows(`EXPLAIN SELECT * FROM spread WHERE ${filter}`, values);
    expect(plan?.[0], String(filter)).toContain('1 of 3 files read');
  }
});

test("no function or operator of Postgres's reaches DuckDB's namesake unchecked", async () => {
  const instance = await DuckDBInstance.create();
  const listed = await (await instance.connect()).runAndReadAll(
    'SELECT DISTINCT function_name FROM duckdb_functions()',
  );
  instance.closeSync();
  const names = listed.getRows().map(([name]) => `'${name}'`);
  const { rows } = await postgres.query<{ name: string; types: string[] }>(`
    SELECT name::text, ARRAY(SELECT typname::text FROM unnest(oids) WITH ORDINALITY u(o, n) JOIN pg_type t ON t.oid = o ORDER BY n) AS types
    FROM (SELECT proname, proargtypes::oid[] FROM pg_proc UNION ALL SELECT oprname, ARRAY[oprleft, oprright] FROM pg_operator) f(name, oids)
    WHERE name IN (${names}, '->', '~', '!~')`);
  const typeOf = (name: string) => {
    if (/^(_text|any(compatible)?array)$/.test(name)) return arrayOf(TYPES.text);
    if (/^(name|bpchar|any(element|nonarray|compatible)?)$/.test(name)) return TYPES.text;
    return isScalarName(name) ? TYPES[name] : undefined;
  };
  const unchecked = rows.filter(({ name, types }) => {
    const operands = types.flatMap((type) => typeOf(type) ?? []).map((type) => ({ sql: [], type }));
    if (operands.length < types.length || readsCatalog(tokenize(`SELECT ${name}()`))) return false;
    return !resolve(overloadsNamed(name), operands, !/\w/.test(name));
  });
  expect(rows.length).toBeGreaterThan(500);
  expect(unchecked.map(({ name, types }) => `${name}(${types})`)).toEqual([]);
});

test('docs/postgres-functions.md is current (npm run docs:postgres rewrites it)', () => {
  expect(readFileSync(POSTGRES_FUNCTIONS_PAGE, 'utf8')).toBe(postgresFunctionsPage());
});

test.each([
  'SELECT stops || zone, zone || stops FROM trips ORDER BY id',
  'SELECT 1e-15::numeric / 3e10, fare / 1e12 / 1e9, fare / 30000000000000000 FROM trips ORDER BY id',
  'SELECT (id + 9000000000) * 1e12 / 0.5 FROM trips ORDER BY id',
  'SELECT avg(fare * 1e20) FROM trips',
  'SELECT id FROM trips t WHERE EXISTS (SELECT FROM trips WHERE id = t.id + 2) ORDER BY id',
])('%s', (query) => expectSame(query));

test('a default has the meaning that it has in Postgres, and is stored as a value', async () => {
  const client = await served.connect();
  for (const statement of [
    `CREATE TABLE presets (id int PRIMARY KEY, half int DEFAULT 7 / (1 + 1) NOT NULL, day date DEFAULT 'Jan 31, 2024',
      fits boolean DEFAULT ('abc' SIMILAR TO 'a%'), note text DEFAULT 'in ' || interval '36 hours', n int DEFAULT -1)`,
    'ALTER TABLE presets ADD COLUMN more int DEFAULT 11 / 2',
    "ALTER TABLE presets ALTER COLUMN day SET DEFAULT 'Feb 1, 2024'",
    'INSERT INTO presets (id) VALUES (1)',
  ])
    await Promise.all([client.query(statement), postgres.exec(statement)]);
  await expectSame('SELECT * FROM presets');
  expect(String(await client.rows('SHOW CREATE TABLE presets'))).toContain("DEFAULT 'in 36:00:00'");
  expect(await client.failure('ALTER TABLE presets ADD COLUMN at timestamp DEFAULT now()')).toBe('0A000');
});

test('columns outside a sink.update-columns that SET gave take any placeholder', async () => {
  const client = await served.connect();
  await client.query(
    "CREATE TABLE parts (id int PRIMARY KEY, a int, day date); INSERT INTO parts VALUES (1, 1, '2024-01-01')",
  );
  await client.query("SET spark.paimon.sink.update-columns = 'id,a'");
  await client.query("INSERT INTO parts VALUES (1, 7 / 2, '')");
  expect(await client.rows('SELECT * FROM parts')).toEqual([['1', '3', '2024-01-01']]);
});
