import { EMPTY_ROW, encodeRow, fixedBucket } from '@lochan/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeRow, hashRow } from '../../src/schema/binary-row/binary-row.js';
import { parseScalarType } from '../../src/schema/types/type-text.js';
import { arbitraryDamage, arbitraryRow } from './arbitrary-scalars.js';

const INT = parseScalarType('INT');

test('any row comes back as it was written', () => {
  fc.assert(
    fc.property(arbitraryRow, ({ types, values }) => {
      expect(decodeRow(encodeRow(types, values), types)).toEqual(values);
    }),
    { seed: 11, numRuns: 300 },
  );
});

test.each([
  ['INT', -2, '0000000000000000 feffffff00000000'],
  ['TINYINT', -1, '0000000000000000 ff00000000000000'],
  ['INT', null, '0001000000000000 0000000000000000'],
  ['STRING', 'seven77', '0000000000000000 736576656e373787'],
  ['STRING', 'eight888', '0000000000000000 0800000010000000 6569676874383838'],
  ['DECIMAL(20, 0)', -129n, '0000000000000000 0200000010000000 ff7f000000000000 0000000000000000'],
  ['DECIMAL(20, 0)', null, '0001000000000000 0000000010000000 0000000000000000 0000000000000000'],
  ['TIMESTAMP(9)', -1n, '0000000000000000 3f420f0010000000 ffffffffffffffff'],
  ['TIMESTAMP(3)', -1_000_000n, '0000000000000000 ffffffffffffffff'],
])('%s %s has the bytes that Java gives it', (type, value, words) => {
  expect(encodeRow([parseScalarType(type)], [value]).toString('hex')).toBe(`00000001${words.replaceAll(' ', '')}`);
});

test('the empty row is twelve zero bytes', () => {
  expect(EMPTY_ROW).toEqual(Buffer.alloc(12));
});

test("buckets follow Java's hash and remainder", () => {
  expect(hashRow([INT], [1])).toBe(1_465_514_398);
  expect(fixedBucket(-7, 5)).toBe(2);
});

test('a damaged row gives values or file_damaged, and nothing else', () => {
  const outcomes = new Set();
  fc.assert(
    fc.property(arbitraryRow, arbitraryDamage, ({ types, values }, damage) => {
      try {
        decodeRow(damage(encodeRow(types, values)), types);
        outcomes.add('values');
      } catch (error) {
        outcomes.add(error.code);
      }
    }),
    { seed: 12, numRuns: 500 },
  );
  expect(outcomes).toEqual(new Set(['values', 'file_damaged']));
});

test('a negative count of fields is damage, not a row of NULLs', () => {
  expect(() => decodeRow(encodeRow([INT], [1]).fill(0xff, 0, 4), [INT])).toThrow(/cut short/);
});
