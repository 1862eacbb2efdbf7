import { BIGINT, BOOLEAN, BYTES, DOUBLE, INT, STRING, TINYINT } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { evolveColumn } from '../../src/read/evolution/evolve-column.js';
import { exactType } from '../../src/sql-text/sql-type.js';
import { ALL_FIELDS, array, decimal, map, row, time, timestamp, type, zoned } from '../files/all-types.js';
import { openScratchFiles } from '../files/scratch-files.js';

const { texts } = await openScratchFiles();
const [FLOAT, DATE] = [type('FLOAT'), type('DATE')];

/** The value and a NULL, each with its type after the change. */
function evolved(text, from, to) {
  const source = `SELECT CAST(unnest(['${text}', NULL]) AS ${exactType(from)}) AS v`;
  return texts(
    `SELECT w, typeof(w) = typeof(NULL::${exactType(to)}) FROM (SELECT ${evolveColumn('v', from, to)} w FROM (${source}))`,
  );
}

test.each([
  ['300', '44', INT, TINYINT],
  ['-1.9', '-1', DOUBLE, INT],
  ['1e30', '-1', DOUBLE, TINYINT],
  ['1e30', '9223372036854775807', DOUBLE, BIGINT],
  ['nan', '0', FLOAT, INT],
  ['-1e300', '-inf', DOUBLE, FLOAT],
  ['1.005', '1.01', DOUBLE, decimal(5, 2)],
  ['99.995', null, decimal(5, 3), decimal(4, 2)],
  ['-2.99', '-2', decimal(5, 2), INT],
  ['-0.25', '-0.25', decimal(2, 2), DOUBLE],
  ['-0.25', '-0.25', decimal(2, 2), STRING],
  ['1e7', '1.0E7', DOUBLE, STRING],
  ['-0.000125', '-1.25E-4', FLOAT, STRING],
  ['1.5e300', '1.5E300', DOUBLE, STRING],
  ['true', 'true  ', BOOLEAN, type('CHAR', { length: 6 })],
  ['湖水', '湖', STRING, type('VARCHAR', { length: 1 })],
  ['ab', 'ab\\x00', STRING, type('BINARY', { length: 3 })],
  ['\\xC3\\xA9', 'é', BYTES, STRING],
  ['-12.9', '-12', STRING, INT],
  ['Y', 'true', STRING, BOOLEAN],
  ['1.255', '1.26', STRING, decimal(5, 2)],
  ['1.5f', '1.5', STRING, FLOAT],
  ['2024-2-3 04:05', '2024-02-03', STRING, DATE],
  ['2', '1970-01-03', STRING, DATE],
  ['01:02:03.4567', '01:02:03.456', STRING, time(3)],
  ['1970-01-01 00:00:01.123456789', '1123456780', STRING, timestamp(8)],
  ['-1', '1969-12-31 23:59:59.999999', timestamp(9), timestamp(6)],
  ['1969-12-31 23:59:58.5', '1969-12-31 23:59:59', timestamp(3), timestamp(0)],
  ['1', '18000000000001', timestamp(9), zoned(9)],
  ['1970-01-01 00:00:00Z', '1969-12-31', zoned(6), DATE],
  ['-1', '23:59:59.999', timestamp(9), time(3)],
  ['2024-01-01 00:00:00.1', '2024-01-01 00:00:00.100', timestamp(3), STRING],
  ['01:02:03', '01:02:03.0', time(3), STRING],
  ['60', '1970-01-01 00:01:00', INT, timestamp(3)],
  ['1970-01-01 00:01:00.9', '60', timestamp(3), BIGINT],
  ['[1, NULL]', '[1, null]', array(INT), STRING],
  [
    '{k=[{a: 1, b: 300}, NULL]}',
    `{k=[{'a': 44, 'b': NULL}, NULL]}`,
    map(STRING, array(row([1, 'a', INT], [2, 'b', INT]))),
    map(STRING, array(row([2, 'a', TINYINT], [3, 'b', INT]))),
  ],
])('%s becomes %s', async (text, expected, from, to) => {
  expect(await evolved(text, from, to)).toEqual([
    [expected, 'true'],
    [null, 'true'],
  ]);
});

test('text that is no value of the new type is an error', async () => {
  await expect(evolved('1e3', STRING, INT)).rejects.toThrow('The stored text "1e3"');
});

test('a type that stays the same needs no SQL', () => {
  for (const field of ALL_FIELDS) expect(evolveColumn('v', field.type, { ...field.type, nullable: false })).toBe('v');
});
