import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Lake } from '@lochan/connector-duckdb/internal';
import { importFiles } from '@lochan/import-export/internal';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { withFastPaths } from '../../../test/support/fast-paths.js';
import { stageDirectly } from '../src/direct/stage-directly.js';

vi.mock('../src/direct/stage-directly.js', { spy: true });

const folder = mkdtempSync(join(tmpdir(), 'lochan-direct-[x]=1-'));
const lake = await Lake.open({ warehouse: join(folder, 'lake') });
const session = await lake.connect();
let count = 0;

afterAll(async () => {
  await session.close();
  await lake.close();
  rmSync(folder, { recursive: true });
});

async function outcome(paths, { columns, ...options }) {
  const table = `t${count++}`;
  if (columns) await session.sql(`CREATE TABLE ${table} (${columns})`);
  const notices = [];
  try {
    const result = await importFiles(session, table, paths, { ...options, onNotice: (text) => notices.push(text) });
    const rows = await session.sql(`SELECT md5(list(t::VARCHAR ORDER BY t::VARCHAR)::VARCHAR) FROM ${table} t`);
    return { result, notices, rows: await rows.rows() };
  } catch (error) {
    return { notices, code: error.code, message: error.message };
  }
}

/** Imports by both paths, which must agree. `path` is how far the fast one got: cast, text or general. */
async function compare(_name, path, contents, options = {}) {
  const paths = [contents].flat().map((content) => {
    const file = join(folder, `${count++}.txt`);
    writeFileSync(file, content);
    return file;
  });
  const general = await withFastPaths({ 'direct-import': false }, () => outcome(paths, options));
  expect(await withFastPaths({ 'direct-import': true }, () => outcome(paths, options))).toEqual(general);
  const staged = await vi.mocked(stageDirectly).mock.results.at(-1).value;
  const isCast = staged?.columns.some(({ shape }) => shape.kind === 'typed');
  expect(staged ? (isCast ? 'cast' : 'text') : 'general').toBe(path);
  const left = await session.connection.runAndReadAll(`FROM (SHOW ALL TABLES) WHERE name LIKE 'import%'`);
  expect(left.getRows()).toEqual([]);
}

/** More rows and bytes than the fast path samples or matches at once. */
const many = (row, length = 2100) => Array.from({ length }, (_, at) => row(at, 'x'.repeat(520))).join('');

describe('CSV gives the same by both paths', () => {
  const small = 'id,name,total,day\n1,Zoë,1.5,2024-01-31\n2,"Li, ""Bo""\nB",,2024-02-03\n3,"",-0.25,\n';
  const long = `n,note\n${many((at, text) => `${at},${at % 500 ? text : '"a\nb"'}\n`)}`;
  const column = (first, last) => `v\n${many(() => `${first}\n`)}${last}\n`;
  test.each([
    ['clean', 'cast', small],
    ['CRLF, a mark, and no last line end', 'cast', `\ufeff${small.replaceAll('\n', '\r\n').trimEnd()}`],
    ['a mark and no header', 'cast', '\ufeff1\ta\n2\tb\n\n', { header: false }],
    ['gzip and several files', 'cast', [gzipSync(small), `${small}4,e\u0301,2,\n`]],
    ['files of different layouts', 'general', ['a,b\n1,x\n', 'b,a\ny,2\n']],
    ['repeated keys', 'cast', 'k,v\n1,a\n2,b\n1,c\n', { primaryKey: ['k'] }],
    ['a table that exists', 'cast', small, { columns: 'id INT, name STRING, total DECIMAL(5,2), day DATE, more INT' }],
    ['--null', 'cast', 'a,b\n1,0\n0,x\n', { nullText: '0' }],
    ['a cast column that settles another', 'cast', 'a;b;c\n1.5;1.234;01/02/2024\n', { dateOrder: 'dmy' }],
    ['codes, booleans and words for NULL', 'text', 'a,b,c\n007,true,1\n12,false,NA\n'],
    ['a quoted empty field among quoted ones', 'general', '"a","b"\n"1",""\n'],
    ['a title', 'general', `Orders\n${small}`],
    ['a last key missing', 'cast', `${long},y\n`, { primaryKey: ['n'] }],
    ['a last text too long', 'cast', `${long}1,${'y'.repeat(601)}\n`, { columns: 'n INT, note VARCHAR(600)' }],
    ['a last word', 'text', `${long}many,y\n`],
    ['a last NA', 'text', `${long}NA,y\n`],
    ['a last number too large', 'text', `${long}3000000000,y\n`, { columns: 'n INT, note STRING' }],
    ['a last row too wide', 'general', `${long}1,y,z\n`],
    ['a last row with spaces', 'general', `${long}1, y\n`],
    ['a last empty row', 'general', `${long},\n`],
    ['a last CRLF', 'general', `${long}1,y\r\n`],
    ['a last open quote', 'general', `${long}1,"y\n`],
    ['a last total', 'general', 'a,b\nx,1\nИтого,1\n'],
    ['a last byte of a code page', 'general', Buffer.from(`${long}1,café\n`, 'latin1')],
    ['a last fraction', 'text', column('1', '1.5')],
    ['a last leading zero', 'text', column('1', '01')],
    ['a last digit that a double loses', 'text', column('1.5', '0.12345678901234567891')],
    ['a last day that never was', 'text', column('2023-01-01', '2023-02-30')],
    ['a last time zone', 'text', column('2023-01-01 10:00:00', '2023-01-01 10:00:00Z')],
  ])('%s: %s', compare);
});

describe('JSON gives the same by both paths', () => {
  const records = [
    { id: 1, 'é "q"': 'a\n\u0000😀', at: '2024-01-31T10:00:00Z', tags: ['x'], place: { lat: 0.1 + 0.2 }, none: null },
    { tags: [], id: 2, place: { lat: 1e-5, in: [{ ok: true }] } },
    {},
  ];
  const lines = records.map((record) => `${JSON.stringify(record)}\n`).join('');
  const long = many((at, text) => `{"n": ${at}.5, "note": "${text}"}\n`);
  test.each([
    ['nested values, in any order', 'cast', lines],
    ['CRLF, a mark and escaped keys', 'cast', `\ufeff${lines.replaceAll('\n', '\r\n').replace('é', '\\u00e9')}`],
    ['indented arrays', 'cast', [JSON.stringify(records, null, 2), '[\n\n{"tags":["e\u0301"]}]']],
    ['an array, then lines', 'general', ['[{"a":1}]', '{"a":2}']],
    [
      'maps and keys',
      'cast',
      '{"k":1,"m":{"a":1}}\n{"k":1,"m":{"b":2}}',
      { columns: 'k INT PRIMARY KEY, m MAP<STRING, INT>' },
    ],
    ['mixed scalars', 'cast', '{"a":1}\n{"a":"2"}\n'],
    ['a last code among mixed scalars', 'text', `{"n":"1"}\n${long}{"n":"007"}`],
    ['keys named like the reader’s own', 'cast', '{"c1":1,"c0":"x","filename":2,"rowid":9,"json":3}\n'],
    [
      'long numbers as text',
      'text',
      '{"a":1.2345678901234567e-06,"b":-123456789012345678}\n{"a":0.00012345678901234567,"b":1234567890123456.5}',
      { columns: 'a STRING, b STRING' },
    ],
    ['a long number that DuckDB respells', 'general', '{"a":0.0000012345678901234567}', { columns: 'a STRING' }],
    ['an object kept as text', 'general', '{"a":{"b":1234567890123456}}', { columns: 'a STRING' }],
    ['a last exponent', 'text', `${long}{"n":1e3}`],
    ['a last tiny number', 'text', `${long}{"n":0.00001}`, { columns: 'n DECIMAL(12,5), note STRING' }],
    ['a last missing key', 'cast', `${long}{"note":"y"}`, { primaryKey: ['n'] }],
    ['a last digit that a double loses', 'general', `${long}{"n":0.12345678901234567891}`],
    ['a last new key', 'general', `${long}{"m":1}`],
    ['a last string among numbers', 'general', `${long}{"n":"1"}`],
    ['a last object among strings', 'general', `${long}{"note":{}}`],
    ['a last repeated key', 'general', `${long}{"n":1,"n":2}`],
    ['a last half of a character', 'general', `${long}{"note":"\\ud800"}`],
    ['a last line cut short', 'general', `${long}{"n":1`],
    ['an array cut short', 'general', `[${long.replaceAll('\n', ',\n')}`],
  ])('%s: %s', compare);
});
