import { int32View } from '@lochan/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Stream } from '../src/compression/chunks.js';
import { decodeDecimals } from '../src/encoding/decimals.js';
import { IntegerReader } from '../src/encoding/integer-reader.js';
import { encodeIntegers, toInt64Halves } from '../src/encoding/integer-writer.js';
import { HOUR, zoneOffset } from '../src/time/time-zone.js';
import { decodeTimestamps } from '../src/time/timestamps.js';

const streamOf = (bytes: Iterable<number>) => new Stream(Uint8Array.from(bytes), undefined);

function decode(bytes: Iterable<number>, count: number, version: 1 | 2, signed: boolean) {
  return [...new BigInt64Array(new IntegerReader(streamOf(bytes), version, signed).read(count).buffer)];
}

// Our writer makes none of these, so they are assembled by hand.
test.each([
  ['a falling run of version 1', 1, true, [0x01, 0xfe, 0x06], [3, 1, -1, -3]],
  ['literals of version 1', 1, false, [0xfe, 0xac, 0x02, 0x05], [300, 5]],
  ['a short repeat', 2, true, [0b00_001_001, 0x03, 0xe7], [-500, -500, -500, -500]],
  ['three-bit values', 2, false, [0b01_00010_0, 2, 0b101_111_00, 0b1_0000000], [5, 7, 1]],
  ['falling deltas', 2, true, [0b11_00011_0, 3, 20, 5, 0x9f], [10, 7, -2, -17]],
  [
    'a patched run with a negative base',
    2,
    true,
    [0b10_00011_0, 2, 0b000_00101, 0b001_00001, 0x8a, 0x03, 0x50, 0b01_100001],
    [-10, 33 * 16 + 3 - 10, -5],
  ],
] as const)('decodes %s', (_, version, signed, bytes, values) => {
  expect(decode(bytes, values.length, version, signed)).toEqual(values.map(BigInt));
});

test('keeps any mixture of progressions, rising values and noise', () => {
  const number = fc
    .integer({ min: 0, max: 63 })
    .chain((bits) => fc.bigInt({ min: -(2n ** BigInt(bits)), max: 2n ** BigInt(bits) - 1n }));
  const stretch = fc
    .tuple(number, number, fc.nat(700), fc.constantFrom(1n, 3n, 1000n))
    .map(([start, step, length, noise]) =>
      Array.from({ length }, (_, i) => start + BigInt(i) * step + (BigInt(i * i) % noise)),
    );
  const property = fc.property(fc.array(stretch, { maxLength: 4 }), fc.boolean(), (stretches, signed) => {
    const values = BigInt64Array.from(stretches.flat());
    expect(decode(encodeIntegers(int32View(values), signed), values.length, 2, signed)).toEqual([...values]);
  });
  fc.assert(property, { seed: 9, numRuns: 200 });
});

test("brings each decimal from its own scale to the column's", () => {
  const words = decodeDecimals(streamOf([14, 29, 0xf9, 0x01]), toInt64Halves([0, 1, 3]), 2);
  expect([...words]).toEqual([700n, 0n, -150n, -1n, -13n, -1n]);
});

test.each([
  ['Europe/Berlin', '2021-03-28T00:59:59Z', 1],
  ['Europe/Berlin', '2021-03-28T01:00:00Z', 2],
  ['Asia/Shanghai', '1988-07-01T00:00:00Z', 9],
  ['Asia/Shanghai', '1850-01-01T00:00:00Z', 8],
  ['GMT-03:30', '2000-01-01T00:00:00Z', -3.5],
  ['Etc/GMT-2', '2000-01-01T00:00:00Z', 2],
])('%s at %s is %d hours ahead, as in Java', (name, instant, hours) => {
  expect(zoneOffset(name)(Date.parse(instant))).toBe(hours * HOUR);
});

test("gives a timestamp as the writer's clock showed it, in summer too", () => {
  const zone = zoneOffset('Europe/Berlin');
  const { millis } = decodeTimestamps(toInt64Halves([0, 181 * 86_400]), toInt64Halves([(25 << 3) | 6, 0]), zone, zone);
  expect([...millis].map((time) => new Date(Number(time)).toISOString())).toEqual([
    '2015-01-01T00:00:00.250Z',
    '2015-07-01T01:00:00.000Z',
  ]);
});
