import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compressLz4, decompressLz4 } from '../../src/base/compression/lz4.js';
import { decompressLzo } from '../../src/base/compression/lzo.js';

const bytesOf = (...parts: (number | string)[]) =>
  Uint8Array.from(parts.flatMap((part) => (typeof part === 'string' ? [...Buffer.from(part)] : [part])));
const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString();

test('LZ4 decodes a match that overlaps its own output, within the limit', () => {
  const block = bytesOf(0x2f, 'ab', 2, 0, 1, 0x50, 'cdefg');
  expect(textOf(decompressLz4(block, 27))).toBe(`${'ab'.repeat(11)}cdefg`);
  expect(() => decompressLz4(block, 26)).toThrow('larger');
  expect(() => decompressLz4(bytesOf(0x10, 'a', 2, 0, 0), 99)).toThrow('outside');
});

test('LZ4 gives back whatever it compressed', () => {
  const pieces = fc.array(fc.tuple(fc.string({ maxLength: 300, size: 'max' }), fc.nat(40)));
  const property = fc.property(pieces, (parts) => {
    const text = parts.map(([piece, times]) => piece.repeat(times)).join('');
    expect(textOf(decompressLz4(compressLz4(Buffer.from(text)), text.length))).toBe(text);
  });
  fc.assert(property, { seed: 4 });
  expect(compressLz4(new Uint8Array(10_000)).length).toBeLessThan(60);
});

test('LZO decodes literals and each kind of near match', () => {
  const opening = [17 + 4, 'abcd'];
  const threeFromFourBack = [0b010_011_01, 0, 'x'];
  const twoFromTwoBack = [0b0000_01_00, 0];
  const literals = [1, 'wxyz'];
  const fortyFromOneBack = [32, 7, 0, 0];
  const block = bytesOf(
    ...opening,
    ...threeFromFourBack,
    ...twoFromTwoBack,
    ...literals,
    ...fortyFromOneBack,
    17,
    0,
    0,
  );
  expect(textOf(decompressLzo(block, 100))).toBe(`abcdabcxcxwxyz${'z'.repeat(40)}`);
});
