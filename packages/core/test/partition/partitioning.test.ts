import { TableOptions } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { Partitioning } from '../../src/metadata/partition/partitioning.js';
import { parseDatum } from '../../src/schema/types/parse-datum.js';
import { fieldsOf } from '../format/in-memory.js';

function folderOf(type: string, text: string | null, legacy: boolean, name = 'p') {
  const fields = fieldsOf({ [name]: type });
  const partitioning = new Partitioning(fields, new TableOptions({ 'partition.legacy-name': String(legacy) }));
  return partitioning.folderOf(partitioning.keyOf([text === null ? null : parseDatum(text, fields[0].type)]));
}

test.each([
  ['x/y', 'x%2Fy'],
  ['09:15', '09%3A15'],
  ['100%', '100%25'],
  ['two words', 'two words'],
  ['größe', 'größe'],
  ['../..', '..%2F..'],
  ['a\nb*?[]', 'a%0Ab%2A%3F%5B%5D'],
  ['\u00a0', '\u00a0'],
  ['', '__DEFAULT_PARTITION__'],
  [' \t', '__DEFAULT_PARTITION__'],
  [null, '__DEFAULT_PARTITION__'],
])('the text %j has the folder %s', (text, folder) => {
  expect(folderOf('STRING', text, true)).toBe(`p=${folder}/`);
});

test.each([
  ['DATE', '1970-01-11', '10', '1970-01-11'],
  ['DATE', '1969-12-31', '-1', '1969-12-31'],
  ['TIME(3)', '00:00:01.5', '1500', '00%3A00%3A01.5'],
  ['TIMESTAMP(3)', '2021-07-04 08:00:00', '2021-07-04T08%3A00', '2021-07-04 08%3A00%3A00.000'],
  ['TIMESTAMP(6)', '2021-07-04 08:00:00.1234', '2021-07-04T08%3A00%3A00.123400', '2021-07-04 08%3A00%3A00.123400'],
  ['TIMESTAMP(0)', '1969-12-31 23:59:59', '1969-12-31T23%3A59%3A59', '1969-12-31 23%3A59%3A59'],
  ['DECIMAL(6, 3)', '-0.05', '-0.050', '-0.050'],
  ['DOUBLE', '12000000', '1.2E7', '1.2E7'],
  ['FLOAT', '0.1', '0.1', '0.1'],
  ['BOOLEAN', 'TRUE', 'true', 'true'],
])('%s %s has the folder %s, or %s without legacy names', (type, text, legacy, cast) => {
  expect([folderOf(type, text, true), folderOf(type, text, false)]).toEqual([`p=${legacy}/`, `p=${cast}/`]);
});

test("a column's name is escaped too", () => {
  expect(folderOf('INT', '1', true, '../a=b')).toBe('..%2Fa%3Db=1/');
});
