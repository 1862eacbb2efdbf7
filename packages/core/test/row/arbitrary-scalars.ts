import fc from 'fast-check';
import { parseScalarType } from '../../src/schema/types/type-text.js';

const signed = (bits: number) => fc.bigInt({ min: -(2n ** BigInt(bits - 1)), max: 2n ** BigInt(bits - 1) - 1n });
const digits = (count: bigint) => fc.bigInt({ min: 1n - 10n ** count, max: 10n ** count - 1n });

const VALUES = {
  BOOLEAN: fc.boolean(),
  TINYINT: signed(8).map(Number),
  SMALLINT: signed(16).map(Number),
  INT: signed(32).map(Number),
  BIGINT: signed(64),
  FLOAT: fc.float(),
  DOUBLE: fc.double(),
  DATE: signed(32).map(Number),
  'TIME(3)': fc.nat(86_399_999),
  'DECIMAL(18, 2)': digits(18n),
  'DECIMAL(19, 2)': digits(19n),
  'DECIMAL(38, 10)': digits(38n),
  STRING: fc.string({ unit: 'binary', maxLength: 20 }),
  BYTES: fc.uint8Array({ maxLength: 20 }),
  'TIMESTAMP(3)': signed(48).map((millis) => millis * 1_000_000n),
  'TIMESTAMP(6) WITH LOCAL TIME ZONE': signed(58).map((micros) => micros * 1000n),
  'TIMESTAMP(9)': signed(68),
};

const cell = fc
  .constantFrom(...Object.entries(VALUES))
  .chain(([type, values]) => fc.tuple(fc.constant(parseScalarType(type)), fc.option(values, { freq: 5 })));

/** Up to 70 fields, which takes the null bits into a second word. */
export const arbitraryRow = fc
  .oneof(fc.array(cell, { maxLength: 4 }), fc.array(cell, { minLength: 54, maxLength: 70 }))
  .map((cells) => ({ types: cells.map(([type]) => type), values: cells.map(([, value]) => value) }));

/** Overwrites a few bytes, and may cut the end off. */
export const arbitraryDamage = fc
  .tuple(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 }), fc.option(fc.nat(), { freq: 2 }))
  .map(([edits, cut]) => (bytes: Uint8Array, from = 0) => {
    const damaged = Buffer.from(bytes);
    for (const [at, byte] of edits) damaged[from + (at % (bytes.length - from))] = byte;
    return cut === null ? damaged : damaged.subarray(0, cut % bytes.length);
  });
