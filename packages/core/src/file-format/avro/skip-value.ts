import { type ByteSource, Malformed } from '../../base/bytes/byte-source.js';
import type { AvroType } from './parse-schema.js';

/** Reads a long that must fit 32 bits. */
export function readInt(source: ByteSource): number {
  const value = source.zigzag();
  if (source.high !== value >> 31) throw new Malformed('a number is out of range');
  return value;
}

/** Reads the index of a union branch or an enum symbol, and gives that member of `choices`. */
export function readChoice<T>(source: ByteSource, choices: readonly T[]): T {
  const choice = choices[readInt(source)];
  if (choice === undefined) throw new Malformed('a union or an enum has no such member');
  return choice;
}

/** The number of items in the next block of an array or a map; 0 at its end. */
export function readItemCount(source: ByteSource): number {
  const count = readInt(source);
  // A negative count is followed by the block's size in bytes.
  if (count < 0) source.zigzag();
  if (Math.abs(count) > source.remaining) throw new Malformed('an array has more items than bytes');
  return Math.abs(count);
}

const WIDTHS = { null: 0, boolean: 1, float: 4, double: 8 };

export function skipValue(stored: AvroType, source: ByteSource): void {
  switch (stored.kind) {
    case 'int':
    case 'long':
    case 'enum':
      source.varint();
      break;
    case 'bytes':
    case 'string':
    case 'fixed':
      source.skip(stored.size ?? readInt(source));
      break;
    case 'record':
      for (const field of stored.fields) skipValue(field.type, source);
      break;
    case 'union':
      skipValue(readChoice(source, stored.branches), source);
      break;
    case 'array':
    case 'map':
      for (let count = readItemCount(source); count > 0; count = count - 1 || readItemCount(source)) {
        if (stored.kind === 'map') source.skip(readInt(source));
        skipValue(stored.items, source);
      }
      break;
    default:
      source.skip(WIDTHS[stored.kind]);
  }
}
