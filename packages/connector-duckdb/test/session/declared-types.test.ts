import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchLake, valuesOf } from '../../../../test/support/scratch-lake.js';

const ID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const LOUD_ID = `{${ID.toUpperCase().replaceAll('-', '')}}`;

async function lakeWith(script: string) {
  const { session, warehouse } = await scratchLake();
  await session.sql(script);
  const folder = join(warehouse, 'default.db/t/schema');
  const stored = () => JSON.parse(readFileSync(join(folder, `schema-${readdirSync(folder).length - 1}`), 'utf8'));
  return {
    session,
    stored,
    rows: (sql: string) => valuesOf(session, sql),
    async columns(table = 't') {
      const [[text]] = await valuesOf(session, `SHOW CREATE TABLE ${table}`);
      return [...String(text).matchAll(/^ {2}`(.*?),?$/gm)].map(([, line]) => line.replaceAll('`', ''));
    },
    /** Writes the next schema as Java does, which keeps the options as they are. */
    alterAsJava(change) {
      const schema = stored();
      change(schema);
      const next = { ...schema, id: schema.id + 1, timeMillis: schema.timeMillis + 1 };
      writeFileSync(join(folder, `schema-${next.id}`), JSON.stringify(next));
    },
  };
}

test('Java sees strings, and the declared types last through DDL, copies and branches', async () => {
  const { session, stored, columns } = await lakeWith(
    'CREATE TABLE t (gone JSON, id UUID, doc JSONB, ids UUID[], nest ROW<a INT, m MAP<STRING, JSON>>, note STRING)',
  );
  expect(
    stored()
      .fields.map(({ type }) => type.element ?? type.type ?? type)
      .join(),
  ).toBe('STRING,STRING,STRING,STRING,ROW,STRING');
  await session.sql(`ALTER TABLE t DROP COLUMN gone, RENAME COLUMN doc TO body, ALTER COLUMN note TYPE JSON;
    ALTER TABLE t ADD COLUMN gone STRING, ADD COLUMN code BPCHAR(2), ALTER COLUMN id TYPE TEXT;
    CREATE TABLE liked LIKE t; CREATE TABLE queried AS FROM t; CALL sys.create_branch('t', 'dev')`);
  const [[shown]] = await valuesOf(session, 'SHOW CREATE TABLE t');
  expect(shown).not.toContain('lochan');
  await session.sql(String(shown).replace('`t`', 'shown'));
  for (const table of ['t', 'liked', 'queried', 'shown', 't$branch_dev']) {
    expect(await columns(table), table).toEqual([
      'id STRING',
      'body JSONB',
      'ids ARRAY<UUID>',
      'nest ROW<a INT, m MAP<STRING, JSON>>',
      'note JSON',
      'gone STRING',
      'code BPCHAR(2)',
    ]);
  }
});

test.each([
  ['SELECT doc AS a, upper(id) AS b, id AS c FROM t WHERE n > 0 ORDER BY n LIMIT 0', 'JSONB STRING UUID'],
  ['SELECT y.id, x.doc FROM range(2) r, t x LEFT JOIN (SELECT n, id FROM t) y USING (n)', 'UUID JSONB'],
  ['WITH w AS (SELECT doc, id FROM t) SELECT b.id, a.doc FROM w a, w b', 'UUID JSONB'],
  ['SELECT count(*) AS c, id, rank() OVER () AS r FROM t GROUP BY id', 'BIGINT UUID BIGINT'],
  ['SELECT id, doc FROM t UNION ALL SELECT id, id FROM t', 'UUID STRING'],
  ['SELECT DISTINCT id, (SELECT max(n) FROM t u WHERE u.id = t.id) AS m FROM t WHERE n IN (SELECT 1)', 'UUID INT'],
  ["SELECT uuid() AS a, '1'::JSON AS b, doc || '' AS c FROM t", 'UUID JSON STRING'],
])('CREATE TABLE AS %s', async (query, types) => {
  const { columns } = await lakeWith(`CREATE TABLE t (n INT, id UUID, doc JSONB); CREATE TABLE made AS ${query}`);
  expect((await columns('made')).map((column) => column.split(' ')[1]).join(' ')).toBe(types);
});

test('a merge brings a new column with its type, and refuses a changed one', async () => {
  const { session, columns } =
    await lakeWith(`CREATE TABLE t (k INT PRIMARY KEY, s STRING[]); INSERT INTO t (k) VALUES (1);
    CALL sys.create_tag('t', 'base'); CALL sys.create_branch('t', 'dev', 'base');
    ALTER TABLE t$branch_dev ADD COLUMN doc JSONB, ALTER s TYPE JSON[]; INSERT INTO t$branch_dev (k) VALUES (2)`);
  await expect(session.sql("CALL sys.merge_branch('t', 'dev')")).rejects.toThrow('is ARRAY<JSON> in dev');
  await session.sql("ALTER TABLE t ALTER s TYPE JSON[]; CALL sys.merge_branch('t', 'dev')");
  expect(await columns()).toEqual(['k INT NOT NULL', 's ARRAY<JSON>', 'doc JSONB']);
});

test('what Java changes does not leave a stale type', async () => {
  const { columns, alterAsJava } = await lakeWith('CREATE TABLE t (a UUID, b UUID, c JSON)');
  alterAsJava((schema) => {
    schema.fields = [
      { id: 0, name: 'renamed', type: 'STRING' },
      { id: 1, name: 'b', type: 'INT' },
      { id: 3, name: 'c', type: 'STRING' },
    ];
    schema.highestFieldId = 3;
  });
  expect(await columns()).toEqual(['renamed UUID', 'b INT', 'c STRING']);
  alterAsJava(({ fields }) => Object.assign(fields[1], { type: 'STRING' }));
  expect(await columns()).toEqual(['renamed UUID', 'b STRING', 'c STRING']);
});

test('each kind of write normalises, and refuses what is not of the type', async () => {
  const { session, rows } = await lakeWith('CREATE TABLE t (id UUID PRIMARY KEY, doc JSONB, raw JSON, ids UUID[])');
  const writes = [
    (id, doc) => `INSERT INTO t (id, doc) VALUES ('${id}', '${doc}')`,
    (id, doc) => `INSERT OVERWRITE t SELECT '${id}', '${doc}', NULL, NULL`,
    (id, doc) =>
      `BEGIN; INSERT INTO t (id, doc) VALUES ('${ID}', '0'); INSERT INTO t (id, doc) VALUES ('${id}', '${doc}')`,
    (id, doc) => `INSERT INTO t (id) VALUES ('${id}') ON CONFLICT (id) DO UPDATE SET doc = '${doc}'`,
    (id, doc) => `UPDATE t SET doc = '${doc}', ids = ['${id}']`,
    (id, doc) => `MERGE INTO t USING (SELECT 1) s ON true WHEN MATCHED THEN UPDATE SET doc = '${doc}', ids = ['${id}']`,
  ];
  for (const [n, write] of writes.entries()) {
    for (const bad of [write('nope', '1'), write(ID, '{"a":1,}'), write(ID, 'NaN')]) {
      await expect(session.sql(bad), bad).rejects.toMatchObject({ sqlState: '22P02' });
      await session.sql('ROLLBACK');
    }
    await session.sql(`${write(LOUD_ID, `{"n":${n}, "a":0,"a":[1e1]}`)}; COMMIT`);
    expect(await rows('SELECT id, doc FROM t'), write('', '')).toEqual([[ID, `{"a": [10], "n": ${n}}`]]);
  }
  await session.sql(`UPDATE t SET raw = ' {"b":1,  "a":2}'`);
  expect(await rows('SELECT raw, ids FROM t')).toEqual([[' {"b":1,  "a":2}', [ID]]]);
  await expect(session.sql("UPDATE t SET raw = '[1,]'")).rejects.toThrow('invalid input syntax for type json');
});

test('a default and a partition value are normalised too', async () => {
  const { session, rows } =
    await lakeWith(`CREATE TABLE t (n INT, doc JSONB DEFAULT '{"b":1,"a":2}', id UUID) PARTITIONED BY (id);
    INSERT INTO t (n, id) VALUES (1, '${ID}'); INSERT OVERWRITE t PARTITION (id = '${LOUD_ID}') (n) VALUES (2)`);
  expect(await rows('FROM t')).toEqual([[2, '{"a": 2, "b": 1}', ID]]);
  await expect(session.sql("ALTER TABLE t ALTER doc SET DEFAULT '{'")).rejects.toThrow(/type json/);
});

test('a type is declared only over values that are of it', async () => {
  const { session } = await lakeWith(`CREATE TABLE t (s STRING); INSERT INTO t VALUES ('${LOUD_ID}')`);
  await expect(session.sql('ALTER TABLE t ALTER s TYPE JSONB')).rejects.toThrow(/"s" is not changed: invalid input/);
  await expect(session.sql('ALTER TABLE t ALTER s TYPE UUID')).rejects.toThrow(/lower case with hyphens/);
  await session.sql(`UPDATE t SET s = '${ID}'; ALTER TABLE t ALTER s TYPE UUID`);
  await expect(session.sql("INSERT INTO t VALUES ('x')")).rejects.toThrow(/type uuid: "x"/);
});

test('rows in which Java stored other text can be changed and deleted', async () => {
  const { session, rows, alterAsJava, stored } =
    await lakeWith(`CREATE TABLE t (id STRING PRIMARY KEY, doc STRING, n INT);
    INSERT INTO t VALUES ('${LOUD_ID}', '1', 1), ('other', 'not json', 2)`);
  const declarations = { 0: 'uuid', 1: 'jsonb', 'written-at': String(stored().timeMillis + 1) };
  alterAsJava(({ options }) => {
    for (const [key, value] of Object.entries(declarations)) options[`lochan.declared-type.${key}`] = value;
  });
  await expect(session.sql('UPDATE t SET n = 3')).rejects.toThrow(/type json: "not json"/);
  await session.sql('DELETE FROM t WHERE n = 2; UPDATE t SET n = 3');
  expect(await rows('FROM t')).toEqual([[LOUD_ID, '1', 3]]);
});

test('spaces past the length of a text column are cut', async () => {
  const { session, rows } = await lakeWith(
    "CREATE TABLE t (v VARCHAR(3), c BPCHAR(3)); INSERT INTO t VALUES ('a     ', 'b     ')",
  );
  expect(await rows('FROM t')).toEqual([['a  ', 'b']]);
  await expect(session.sql("INSERT INTO t VALUES ('abcd ', '')")).rejects.toMatchObject({ sqlState: '22001' });
});
