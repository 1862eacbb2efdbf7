import { type ByteSource, Malformed } from '../../base/bytes/byte-source.js';
import type { AvroType } from './parse-schema.js';

/** Reads a long that must fit 32 bits. */
export function readInt(source: ByteSource): number {
  const first = source.bytes[source.at] as number;
  if (first < 0x80) {
    source.at++;
    return (first >> 1) ^ -(first & 1);
  }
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

function skipValue(stored: AvroType, source: ByteSource): void {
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

/** How a value is passed over, if not by a fixed width. */
const VARINT = -1;
const SIZED = -2;
const OTHER = -3;
/** In place of the byte that stands for NULL, for a type that has none. */
const NEVER_NULL = -1;

function skipPlanOf(stored: AvroType): [nullByte: number, step: number] {
  if (stored.kind === 'union') {
    const index = stored.branches.findIndex(({ kind }) => kind === 'null');
    const value = stored.branches.length === 2 && index >= 0 ? stored.branches[1 - index] : undefined;
    const step = value && value.kind !== 'union' ? skipPlanOf(value)[1] : OTHER;
    return [step === OTHER ? NEVER_NULL : 2 * index, step];
  }
  if (stored.kind === 'int' || stored.kind === 'long' || stored.kind === 'enum') return [NEVER_NULL, VARINT];
  if (stored.kind === 'bytes' || stored.kind === 'string') return [NEVER_NULL, SIZED];
  const widths: Partial<Record<string, number>> = WIDTHS;
  return [NEVER_NULL, widths[stored.kind] ?? OTHER];
}

/**
 * A function that passes over one value of each type. Most of a projected read is spent here, so scalars in their usual
 * short forms are passed in one loop, and all else goes to `skipValue`.
 */
export function valueSkipper(types: readonly AvroType[]): (source: ByteSource) => void {
  const plans = Int32Array.from(types.flatMap(skipPlanOf));
  return (source) => {
    const { bytes } = source;
    let { at } = source;
    for (let i = 0; i < plans.length; i += 2) {
      const nullByte = plans[i] as number;
      const start = at;
      let step = plans[i + 1] as number;
      if (nullByte !== NEVER_NULL) {
        const branch = bytes[at++];
        if (branch === nullByte) continue;
        if (branch !== 2 - nullByte) step = OTHER;
      }
      if (step >= 0) at += step;
      else if (step === VARINT) while ((bytes[at++] as number) >= 0x80);
      else if (step === SIZED && ((bytes[at] as number) & 0x81) === 0) at += 1 + ((bytes[at] as number) >> 1);
      else {
        source.at = start;
        skipValue(types[i >> 1] as AvroType, source);
        at = source.at;
      }
    }
    source.skip(at - source.at);
  };
}
