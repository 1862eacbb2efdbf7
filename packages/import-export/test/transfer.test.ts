import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Lake } from '@lochan/connector-duckdb/internal';
import { exportTable, importFiles } from '@lochan/import-export/internal';
import iconv from 'iconv-lite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CsvScanner } from '../src/csv/csv-scanner.js';
import { JsonScanner } from '../src/json/json-scanner.js';

const folder = mkdtempSync(join(tmpdir(), 'lochan-transfer-[x]-'));
const lake = await Lake.open({ warehouse: join(folder, 'lake') });
const session = await lake.connect();
let count = 0;

afterAll(async () => {
  await session.close();
  await lake.close();
  rmSync(folder, { recursive: true });
});

const rowsOf = async (table) =>
  (await (await session.sql(`SELECT COLUMNS(*)::VARCHAR FROM ${table} ORDER BY 1`)).rows()).map(Object.values);

/** Imports the content into a new table, which is first made with `columns` if they are given. */
async function load(content, { columns, ...options } = {}) {
  const table = `t${count++}`;
  const path = join(folder, `${table}.txt`);
  writeFileSync(path, content);
  if (columns) await session.sql(`CREATE TABLE ${table} (${columns})`);
  const notices = [];
  const result = await importFiles(session, table, [path], { ...options, onNotice: (text) => notices.push(text) });
  return { rows: await rowsOf(table), types: result.columns.map(({ type }) => type), notices: notices.join('\n') };
}

describe('a file as people save it gives the rows of a clean one', () => {
  const clean = 'id,name,zip,total,day\n1,Zoë,01234,1234.5,2024-01-31\n2,"Li, Bo",90210,-0.25,2024-02-03\n';
  const german = 'id;name;zip;total;day\n1;Zoë;01234;1.234,50;31.01.2024\n2;Li, Bo;90210;0,25-;03.02.2024\n';
  test.each([
    ['a byte-order mark and mixed line ends', `\ufeff${clean.replace('\n', '\r\n').replace('31\n', '31\r')}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${german.replaceAll(';', '\t')}`, 'utf16le')],
    ['a Windows code page, semicolons and decimal commas', iconv.encode(`sep=;\n${german}`, 'windows-1252')],
    ['a title, empty rows and an empty column', `Orders,,,,,\n,,,,,\n${clean.replaceAll('\n', ',\n  \n')},,,,,\n`],
    ['spaces, separate accents and gzip', gzipSync(clean.replace(/,(?! )/g, ' , ').normalize('NFD'))],
    [
      'month first, and thousands',
      clean.replace('2024-01-31', '1/31/2024').replace('2024-02-03', '2/3/24').replace('1234.5', '"1,234.5"'),
    ],
    ['named months', clean.replace('2024-01-31', '31 Jan 2024').replace('2024-02-03', '"February 3, 2024"')],
    [
      'JSON with a comment and a last comma',
      `[ // orders\n{"id":1,"name":"Zoë","zip":"01234","total":1234.5,"day":"2024-01-31"},
       {"day":"2024/02/03","total":-25e-2,"zip":"90210","name":"Li, Bo","id":2,},\n]`,
    ],
  ])('%s', async (_, content) => {
    expect(await load(content)).toMatchObject({
      types: ['BIGINT', 'STRING', 'STRING', 'DOUBLE', 'DATE'],
      rows: [
        ['1', 'Zoë', '01234', '1234.5', '2024-01-31'],
        ['2', 'Li, Bo', '90210', '-0.25', '2024-02-03'],
      ],
    });
  });
});

test('long numbers keep their digits, and codes their signs', async () => {
  const values = ['12345678901234567890', '0.12345678901234567891', '9'.repeat(40)];
  const types = ['DECIMAL(38, 0)', 'DECIMAL(38, 20)', 'STRING'];
  expect(await load(`a,b,c,d\n${values},+4930123`)).toMatchObject({
    types: [...types, 'STRING'],
    rows: [[...values, '+4930123']],
  });
  expect(await load(`{"a":${values[0]},"b":${values[1]},"c":${values[2]}}`)).toMatchObject({ types, rows: [values] });
});

test('a late value that is no number makes the column text, with a notice of its line', async () => {
  const { types, notices } = await load(`n\n${'1\n'.repeat(5000)}x\n`);
  expect([types, notices]).toEqual([['STRING'], expect.stringContaining('line 5002, column n: "x" is not a number')]);
});

test('one column tells how to read another, and an option does where none can', async () => {
  expect((await load('a,b\n01/02/2024,31/01/2024 1:05 PM\n')).rows).toEqual([['2024-02-01', '2024-01-31 13:05:00']]);
  expect((await load('a\n01/02/2024\n', { dateOrder: 'mdy' })).rows).toEqual([['2024-01-02']]);
  expect((await load('a;b\n1.234;x\n', { decimalSeparator: ',' })).rows).toEqual([['1234', 'x']]);
  expect((await load('a\n45306\n', { columns: 'a DATE', dateFormat: 'excel' })).rows).toEqual([['2024-01-15']]);
  expect((await load(iconv.encode('a\n北京\n', 'gbk'), { encoding: 'gbk' })).rows).toEqual([['北京']]);
  expect((await load('1,x\n2,-\n2 rows\n', { header: false, skipFooter: 1, nullText: '-' })).rows).toEqual([
    ['1', 'x'],
    ['2', null],
  ]);
});

test("JSON fills a table's nested columns by name", async () => {
  const columns = 'm MAP<INT, DATE>, r ROW<a INT, b ARRAY<DOUBLE>>, raw STRING';
  const { rows } = await load('{"M":{"7":"2024-01-31"},"r":{"B":[1.5,null,NaN]},"raw":{"x":[1]}}', { columns });
  expect(rows).toEqual([['{7=2024-01-31}', "{'a': NULL, 'b': [1.5, NULL, nan]}", '{"x":[1]}']]);
});

test.each([
  ['a\n01/02/2024\n', undefined, /line 2, column a: .*--date-order/],
  ['a;b\n1.234;x\n', undefined, /line 2, column a: .*--decimal-separator/],
  [iconv.encode('a\nМир\n', 'windows-1251'), undefined, /line 2: .*--encoding.*windows-1251 gives "Мир"/],
  [Buffer.concat([Buffer.from('a\né\n'), Buffer.from([0xe9])]), undefined, /line 3: .*not UTF-8/],
  ['a,b\n1,2\n3,4\n5\n', undefined, /line 4, column 2: the row has 1 field, not 2/],
  ['a,b\n1,2\n3,"4\n', undefined, /line 3, column 2: a quote is opened/],
  ['name\nAnn\nBo\nCy\nLi, Di\n', undefined, /line 5, column 2: the row has 2 fields, not 1/],
  ['1,x\n2,y\n', undefined, /--no-header/],
  ['a,b\nx,1\nTotal,1\n', undefined, /line 3: .*--skip-footer/],
  ['a,A\nx,y\n', undefined, /two columns are named "A"/],
  ['{"a":1}\n{"a":2 "b":3}\n', undefined, /line 2, column 8: not valid JSON/],
  ['[{"a":1},\n{"a":2}', undefined, /cut short/],
  [gzipSync('a\n1\n').subarray(0, 18), undefined, /cannot be unpacked/],
  ['a\n1\n1.5\n', 'a INT', /line 3, column a: "1.5" does not fit/],
  ['a\n300\n', 'a TINYINT', /line 2, column a: "300" does not fit/],
  ['a\n1.239\n', 'a DECIMAL(5, 2)', /"1.239" does not fit/],
  ['a\n2024-02-30\n', 'a DATE', /"2024-02-30" is not a date/],
  ['a\n2024-02-03 10:00\n', 'a DATE', /does not fit/],
  ['a\nabcd\n', 'a VARCHAR(3)', /longer than/],
  ['{"a":[1]}\n{"a":[2,"x"]}', 'a ARRAY<INT>', /line 2, column a\[\]: "x"/],
  ['a,nmae\n1,x\n', 'a INT, name STRING', /has "nmae".*lacks the table's "name"/],
])('refuses %j', async (content, columns, message) => {
  await expect(load(content, { columns })).rejects.toMatchObject({
    kind: 'bad-input',
    message: expect.stringMatching(message),
  });
});

test('a date pattern that DuckDB cannot use is bad input', async () => {
  await expect(load('a\n1\n', { dateFormat: '%Q' })).rejects.toMatchObject({ kind: 'bad-input' });
});

test('records are the same wherever the text is cut into pieces', () => {
  const csv = 'a,"b""\r\nc" ,\r\n\r"",x\n"z"';
  const json = '[ // ]\r\n{"a":"}\\"",/* } */"b":{}},\r\n{"a":1}]';
  const scan = (cut) => {
    const records = [];
    const scanner = new CsvScanner(
      'f',
      { delimiter: ',', quote: '"', trim: true },
      { record: ({ line, fields }) => records.push([line, ...fields]) },
    );
    scanner.push(csv.slice(0, cut), false);
    scanner.push(csv.slice(cut), true);
    const objects = new JsonScanner('f');
    const found = [...objects.push(json.slice(0, cut), false), ...objects.push(json.slice(cut), true)];
    return [...records, ...found.map(({ line, value }) => [line, value])];
  };
  for (let cut = 0; cut <= json.length; cut++) {
    expect(scan(cut), `cut at ${cut}`).toEqual([
      [1, 'a', 'b"\r\nc', null],
      [3, null],
      [4, '', 'x'],
      [5, 'z'],
      [2, { a: '}"', b: {} }],
      [3, { a: 1 }],
    ]);
  }
});

describe('what is exported imports as the same rows', () => {
  beforeAll(() =>
    session.sql(`CREATE TABLE source (k BIGINT, "a, b" STRING, d DECIMAL(38, 10), f DOUBLE, t TIMESTAMP, z TIMESTAMPTZ, b BYTES,
        l ARRAY<STRING>, m MAP<STRING, INT>, r ROW<x DATE, y BOOLEAN>);
      INSERT INTO source VALUES
        (1, ' pad, "q"' || chr(10) || chr(0) || '雪 ', 1234567890123456789012345678.0123456789, 0.1e0 + 0.2e0, '2024-02-29 01:02:03.456789',
         '2024-02-29 01:02:03+05', unhex('00ff5c'), ['a, b', '', NULL], MAP {'k': 1}, {'x': DATE '2024-01-01', 'y': true}),
        (2, '', -0.5, 'inf', NULL, NULL, unhex(''), [], MAP {}, NULL),
        (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
        (9223372036854775807, 'NULL', 0, 1e300, NULL, NULL, NULL, NULL, NULL, NULL)`),
  );

  test.each(['out.csv', 'out.tsv.gz', 'out.json', 'out.jsonl.zst', 'out.parquet'])('%s', async (name) => {
    const [path, copy] = [join(folder, name), `t${count++}`];
    expect(await exportTable(session, 'source', path)).toEqual({ rowCount: 4 });
    await session.sql(`CREATE TABLE ${copy} LIKE source`);
    await importFiles(session, copy, [path]);
    expect(await rowsOf(copy)).toEqual(await rowsOf('source'));
  });

  test('empty text stays apart from NULL where all columns are text', async () => {
    const path = join(folder, 'texts.csv');
    await session.sql(`CREATE TABLE texts AS SELECT '' AS "=a", ' x' AS b, '@y,' AS c`);
    await exportTable(session, 'texts', path, { escapeFormulas: true });
    expect(readFileSync(path, 'utf8')).toBe(`'=a,b,c\n""," x","'@y,"\n`);
    expect((await load(readFileSync(path))).rows).toEqual([['', ' x', "'@y,"]]);
  });

  test('a failed export leaves the earlier file', async () => {
    const path = join(folder, 'kept.csv');
    writeFileSync(path, 'earlier');
    await expect(exportTable(session, 'source', path, { delimiter: 'too long' })).rejects.toThrow();
    expect(readFileSync(path, 'utf8')).toBe('earlier');
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
  });
});

test.each([
  [undefined, '0 -0 -7 NA 999999999999999999'],
  [undefined, '1 007'],
  [undefined, '1 9223372036854775808'],
  [undefined, '1 1.234 -0.5 0.30000000000000004'],
  [undefined, '1.5 0.12345678901234567890'],
  [undefined, '2024-02-29 NULL'],
  [undefined, '2024-02-29 2024-03-01 2023-02-29'],
  [undefined, '2024-02-29T10:00:00 2024-02-29T10:00:00.123456'],
  [undefined, '2024-02-29T10:00:00 2024-02-29T10:00:00.123456789'],
  [undefined, '2024-02-29T10:00:00Z 2024-02-29T10:00:00-03:30'],
  [undefined, 'true false'],
  ['TINYINT', '1 128'],
  ['INT', '1 1.5'],
  ['DECIMAL(4, 2)', '1 99.99'],
  ['DECIMAL(4, 2)', '1.5 1.0051'],
  ['DECIMAL(4, 2)', '1.5 100'],
  ['TIMESTAMP', '2024-02-29T10:00:00 2024-02-29T10:00:00+02:00'],
])('plain values for %s are read as they are beside a padded one: %s', async (type, values) => {
  const cells = values.split(' ');
  const outcome = (last) =>
    load(`k,v\n${[...cells, last].map((cell, at) => `${at},${cell}\n`).join('')}`, {
      columns: type && `k INT, v ${type}`,
    }).then(
      ({ rows, types }) => ({ rows: rows.slice(0, -1), types }),
      (error) => error.message.replace(/^.*?, line/, ''),
    );
  expect(await outcome(cells[0])).toEqual(await outcome(`" ${cells[0]}"`));
});

test('JSON Lines keep their lines and digits, wherever the text is cut and whatever follows them', () => {
  const json = '{"a":1}\r\n{"a":12345678901234567890}\n\n{"a":3}{"a":4}\n{"a":\r5}\n{"a":6}';
  for (let cut = 0; cut <= json.length; cut++) {
    const records = new JsonScanner('f');
    const found = [...records.push(json.slice(0, cut), false), ...records.push(json.slice(cut), true)];
    expect(found.map(({ line, text }) => `${line}${text}`).join('')).toBe(
      '1{"a":1}2{"a":"12345678901234567890"}4{"a":3}4{"a":4}5{"a": 5}7{"a":6}',
    );
  }
});
