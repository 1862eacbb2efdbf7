import { join } from 'node:path';
import pg from 'pg';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { run, scratchFolder } from '../harness/index.js';
import { libpqEnvironment, textRows, useTwoServers } from './two-servers.js';

const servers = useTwoServers();
const ID = 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11';
const COLUMNS =
  'n int, gone int, id uuid, doc jsonb, raw json, v varchar(4), c char(4), ids uuid[], docs jsonb[], cs char(2)[]';
const READ = 'SELECT * FROM shop.typed ORDER BY n';

beforeAll(() =>
  servers.agree((address) =>
    textRows(
      address,
      `CREATE TABLE shop.typed (${COLUMNS})`,
      'ALTER TABLE shop.typed DROP COLUMN gone',
      `INSERT INTO shop.typed VALUES (1, '{${ID}}', '{"bb":1e1,"a":"x"}', '{"b":1,  "a":2}', 'ab     ', 'é ', '{${ID},NULL}',
        '{"{\\"b\\":1,\\"a\\":2}",3}', '{a,"b "}'), (2, NULL, 'null', NULL, '', '', '{}', '{}', NULL)`,
    ),
  ),
);

const psql = (address, ...commands) =>
  run('psql', ['-X', '-v', 'ON_ERROR_STOP=1', ...commands.flatMap((command) => ['-c', command])], {
    env: libpqEnvironment(address),
  });

test('psql describes and prints the columns', async () => {
  const { result } = await servers.agree((address) => psql(address, '\\d shop.typed', READ));
  expect(result).toContain('{"a": "x", "bb": 10}');
});

test.each([
  'SELECT * FROM shop.typed',
  'SELECT t.doc AS renamed, n + 1 AS more, s.c FROM shop.typed t JOIN (SELECT n, c FROM shop.typed) s USING (n)',
  'UPDATE shop.typed SET n = n WHERE false RETURNING id, v',
  'CREATE TABLE shop.copied AS SELECT id, doc, raw, v, c, docs, raw::jsonb AS j, n::varchar(3) AS s FROM shop.typed; SELECT * FROM shop.copied',
])('%s names types, tables and positions', async (sql) => {
  const { result } = await servers.agree(async (address) => {
    const client = new pg.Client(address);
    await client.connect();
    onTestFinished(() => client.end());
    const described: unknown[] = [];
    for (const { dataTypeID, dataTypeModifier, tableID, columnID } of [await client.query(sql)].flat().at(-1)?.fields ??
      []) {
      const origin = 'SELECT attrelid::regclass::text, attname FROM pg_attribute WHERE attrelid = $1 AND attnum = $2';
      described.push([dataTypeID, dataTypeModifier, columnID, (await client.query(origin, [tableID, columnID])).rows]);
    }
    return described;
  });
  expect(JSON.stringify(result)).toContain('shop.');
});

test('literals are compared as the types of their columns', async () => {
  const { result } = await servers.agree((address) =>
    run(
      'psql',
      ['-XAt', '-c', `SELECT n FROM shop.typed WHERE id = '${ID}' AND c = 'é  ' AND doc = '{"bb":10,"a":"x"}'`],
      {
        env: libpqEnvironment(address),
      },
    ),
  );
  expect(result.trim()).toBe('1');
});

test.each(['text', 'csv', 'binary'])("COPY in the %s format takes what the other server's gives", async (format) => {
  const folder = scratchFolder('copy');
  onTestFinished(folder.remove);
  const file = (name) => `'${join(folder.path, name)}' (FORMAT ${format})`;
  await servers.agree((address) => psql(address, `\\copy shop.typed TO ${file(address.name)}`));
  const { result } = await servers.agree(async (address) => {
    await textRows(address, `CREATE TABLE shop.${format}_copy (LIKE shop.typed)`);
    await psql(address, `\\copy shop.${format}_copy FROM ${file(address.name === 'lochan' ? 'postgres' : 'lochan')}`);
    return textRows(address, `SELECT * FROM shop.${format}_copy ORDER BY n`);
  });
  expect(result).toEqual(await textRows(servers.postgres, READ));
});

test('the same texts are refused, and the others stored alike', async () => {
  const texts = {
    jsonb: [
      ...[
        '-0',
        '-0.0',
        '1.50e1',
        '1E-3',
        '0e5',
        '0.00e1',
        '-12e+2',
        '123456789012345678901234567890.10',
        '1e999999',
        '01',
        '1.',
        '+1',
      ],
      ...[
        'NaN',
        '',
        '[1,]',
        "{'a':1}",
        'tru',
        ' [ true,false ,null, {} ,[]]\n',
        '"a\tb"',
        '"\\u00e9\\/\\u001f\\ud83d\\ude00"',
        '"\\u0000"',
      ],
      ...[
        '"\\ud83d"',
        '{"é":1,"zz":2,"a":3,"":4,"a":5,"😀":6,"\uffffa":7,"__proto__":8}',
        '{"a\\"]":"}{,:\\\\"}',
        '\ufeff1',
      ],
    ],
    json: ['{"a":1,  "a":2}', '"\\u0000"', '[1,]', 'Infinity', ''],
    uuid: [
      ID.replaceAll('-', ''),
      'a0ee-bc99-9c0b-4ef8-bb6d-6bb9-bd38-0a11',
      `{${ID}`,
      ` ${ID}`,
      `${ID}-`,
      `${ID}\n`,
      ID.replace('A0', 'A-0'),
      '',
    ],
    'varchar(2)': ['ab  ', 'abc', '😀😀', 'ab\t'],
  };
  const { result } = await servers.agree(async (address) => {
    const stored: unknown[] = [];
    for (const [at, [type, values]] of Object.entries(texts).entries()) {
      await textRows(address, `CREATE TABLE shop.input${at} (v ${type})`);
      for (const text of values) {
        const insert = `INSERT INTO shop.input${at} VALUES (${pg.escapeLiteral(text)}) RETURNING v`;
        stored.push([text, await textRows(address, 'BEGIN', insert).catch(({ code }) => `class ${code.slice(0, 2)}`)]);
      }
    }
    return stored;
  });
  expect(result).toEqual(
    expect.arrayContaining([
      ['1.50e1', [['15.0']]],
      ['NaN', 'class 22'],
    ]),
  );
});
