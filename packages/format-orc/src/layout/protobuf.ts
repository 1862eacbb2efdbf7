import { ByteSink, ByteSource, fromHalves, Malformed, TWO_32 } from '@lochan/core/internal';

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;

function unsigned(source: ByteSource): number {
  return fromHalves(source.varint(), source.high >>> 0);
}

/** A decoded Protocol Buffers message, whose fields are asked for by number. */
export class Message {
  private readonly fields = new Map<number, (number | Uint8Array)[]>();

  constructor(bytes: Uint8Array) {
    const source = new ByteSource(bytes);
    while (source.remaining > 0) {
      const tag = source.varint();
      const values = this.fields.get(tag >>> 3) ?? [];
      this.fields.set(tag >>> 3, values);
      const wire = tag & 7;
      if (wire === VARINT) values.push(unsigned(source));
      else if (wire === DELIMITED) values.push(source.slice(unsigned(source)));
      else if (wire === FIXED_64 || wire === FIXED_32) source.skip(wire === FIXED_64 ? 8 : 4);
      else throw new Malformed('its metadata is not Protocol Buffers');
    }
  }

  number(field: number, fallback = 0): number {
    return this.numbers(field).at(-1) ?? fallback;
  }

  numbers(field: number): number[] {
    return (this.fields.get(field) ?? []).flatMap((value) => {
      if (typeof value === 'number') return [value];
      const packed = new ByteSource(value);
      const numbers: number[] = [];
      while (packed.remaining > 0) numbers.push(unsigned(packed));
      return numbers;
    });
  }

  texts(field: number): string[] {
    return this.blobs(field).map((bytes) => Buffer.from(bytes).toString());
  }

  messages(field: number): Message[] {
    return this.blobs(field).map((bytes) => new Message(bytes));
  }

  private blobs(field: number): Uint8Array[] {
    return (this.fields.get(field) ?? []).filter((value) => typeof value !== 'number');
  }
}

type Value = number | string | Uint8Array;

/** Encodes a message from its values by field number. An array is a repeated field; bytes may be an inner message. */
export function encodeMessage(fields: Record<number, Value | readonly Value[] | undefined>): Uint8Array {
  const sink = new ByteSink();
  for (const [field, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) {
      sink.varint((Number(field) << 3) | (typeof value === 'number' ? VARINT : DELIMITED));
      if (typeof value === 'number') {
        sink.varint(value | 0, Math.floor(value / TWO_32));
      } else {
        const bytes = typeof value === 'string' ? Buffer.from(value) : value;
        sink.varint(bytes.length);
        sink.append(bytes);
      }
    }
  }
  return sink.take();
}

/** Encodes a packed repeated field; undefined if there are no numbers. */
export function encodePackedVarints(numbers: readonly number[]): Uint8Array | undefined {
  const sink = new ByteSink();
  for (const number of numbers) sink.varint(number);
  return numbers.length > 0 ? sink.take() : undefined;
}
