import avro from 'avsc';
import { BoundedCache } from '../../base/collection/bounded-cache.js';

const exactLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer(value: bigint | number) {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bytes;
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint' || Number.isSafeInteger(value),
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

/** avsc's cursor over a block. */
interface Tap {
  readonly buf: Buffer;
  readLong(): number;
}

interface TapReader {
  _read(tap: Tap): unknown;
}

/** avsc believes an array's count, so one damaged byte could have it fill the memory. */
class BoundedArrayType extends avro.types.ArrayType {
  _read(tap: Tap): unknown[] {
    const items: unknown[] = [];
    for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
      // A negative count is followed by the size in bytes.
      if (count < 0) tap.readLong();
      const end = items.length + Math.abs(count);
      if (!(end <= tap.buf.length)) throw new Error('a list counts more items than it has bytes');
      while (items.length < end) items.push((this.itemsType as avro.Type & TapReader)._read(tap));
    }
    return items;
  }
}

function typeHook(node: unknown, options: object): avro.Type | undefined {
  const kind = typeof node === 'string' ? node : (node as { type?: unknown } | null)?.type;
  if (kind === 'array') return new BoundedArrayType(node as avro.Schema, options);
  return kind === 'long' ? exactLong : undefined;
}

const compiledTypes = new BoundedCache<avro.Type>(64);

/** The codec of a schema given as JSON text. Every long is a bigint, and a union is its bare value. */
export function recordTypeOf(schema: string): avro.Type {
  return (
    compiledTypes.get(schema) ??
    compiledTypes.set(schema, avro.Type.forSchema(JSON.parse(schema), { typeHook, wrapUnions: 'never' }))
  );
}
