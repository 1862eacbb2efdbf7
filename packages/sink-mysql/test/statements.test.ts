import { expect, test } from 'vitest';
import { batchesOf, exactDeleteStatement } from '../src/statements.js';

const table = { quotedName: '`d`.`t`' };
const key = [
  { name: 'id', parameter: '?', isCollated: false },
  { name: 'mail', parameter: '?', isCollated: true },
];

test('a replaced key is compared by its bytes too, where the column has a collation', () => {
  const { sql, values } = exactDeleteStatement(table, key, [['1', 'ann']]);
  expect(sql).toBe(
    'DELETE FROM `d`.`t` WHERE (`id` = ? AND `mail` = ? AND ' +
      'CAST(CONVERT(`mail` USING utf8mb4) AS BINARY) = CAST(CONVERT(? USING utf8mb4) AS BINARY))',
  );
  expect(values).toEqual(['1', 'ann', 'ann']);
});

test("no statement has more parameters than the protocol's 65,535, though it takes each value twice", () => {
  const keys = Array.from({ length: 70_000 }, () => ['a']);
  const counts = [...batchesOf(keys, keys.length)].map(
    (batch) => exactDeleteStatement(table, [key[1]], batch).values.length,
  );
  expect(Math.max(...counts)).toBeLessThanOrEqual(65_535);
  expect(counts.reduce((sum, count) => sum + count)).toBe(140_000);
});
