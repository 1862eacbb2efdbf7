import { INT, STRING } from '@lochan/core/internal';
import { expect, test } from 'vitest';
import { paimonType } from '../../src/files/columnar/paimon-type.js';
import { array, decimal, map, row, timestamp } from './all-types.js';
import { openScratchFiles } from './scratch-files.js';

const { connection } = await openScratchFiles();
const typeOf = async (name) => paimonType((await connection.run(`SELECT NULL::${name}`)).columnType(0), 'v');

test.each([
  ['UBIGINT', decimal(20, 0)],
  ['TIMESTAMP_NS[2]', array(timestamp(9))],
  ['STRUCT(m MAP(UUID, USMALLINT))', row([0, 'm', map(STRING, INT)])],
])('%s gets a Paimon type that holds all its values', async (name, expected) => {
  expect(await typeOf(name)).toEqual(expected);
});

test('a type that Paimon lacks is refused by name', async () => {
  await expect(typeOf('INTERVAL[]')).rejects.toThrow('Column "v" holds INTERVAL values');
});
