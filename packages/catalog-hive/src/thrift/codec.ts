// Thrift's binary protocol. Apache's own library needs generated code, which drops the fields that it does not know;
// a table that is read, changed and sent back must keep those.

/** Thrown when the bytes end before the value does. */
export class IncompleteReply extends Error {}

export class Reader {
  position = 0;

  constructor(readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (length < 0) throw new Error('the reply is not in the Thrift binary protocol');
    if (this.position + length > this.bytes.length) throw new IncompleteReply();
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  int(size: 1 | 2 | 4): number {
    return this.take(size).readIntBE(0, size);
  }
}

export interface Codec<T> {
  readonly type: number;
  read(from: Reader): T;
  write(value: T): Buffer;
}

export type ValueOf<C> = C extends Codec<infer T> ? T : never;

const Type = {
  stop: 0,
  bool: 2,
  byte: 3,
  double: 4,
  i16: 6,
  i32: 8,
  i64: 10,
  string: 11,
  struct: 12,
  map: 13,
  set: 14,
  list: 15,
};
const FIXED_SIZES = { [Type.bool]: 1, [Type.byte]: 1, [Type.double]: 8, [Type.i16]: 2, [Type.i32]: 4, [Type.i64]: 8 };

function intBytes(value: number, size: 1 | 2 | 4): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeIntBE(value, 0, size);
  return bytes;
}

function repeat<T>(count: number, read: () => T): T[] {
  const items: T[] = [];
  while (items.length < count) items.push(read());
  return items;
}

export const bool: Codec<boolean> = {
  type: Type.bool,
  read: (from) => from.int(1) !== 0,
  write: (is) => intBytes(Number(is), 1),
};
export const i16: Codec<number> = { type: Type.i16, read: (from) => from.int(2), write: (is) => intBytes(is, 2) };
export const i32: Codec<number> = { type: Type.i32, read: (from) => from.int(4), write: (is) => intBytes(is, 4) };

export const i64: Codec<bigint> = {
  type: Type.i64,
  read: (from) => from.take(8).readBigInt64BE(),
  write(value) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(value);
    return bytes;
  },
};

export const text: Codec<string> = {
  type: Type.string,
  read: (from) => from.take(from.int(4)).toString(),
  write: (value) => Buffer.concat([intBytes(Buffer.byteLength(value), 4), Buffer.from(value)]),
};

/** The codec of a Thrift list. */
export function list<T>(element: Codec<T>): Codec<readonly T[]> {
  return {
    type: Type.list,
    read(from) {
      from.take(1);
      return repeat(from.int(4), () => element.read(from));
    },
    write: (items) => Buffer.concat([Buffer.of(element.type), intBytes(items.length, 4), ...items.map(element.write)]),
  };
}

export const textMap: Codec<Readonly<Record<string, string>>> = {
  type: Type.map,
  read(from) {
    from.take(2);
    return Object.fromEntries(repeat(from.int(4), () => [text.read(from), text.read(from)]));
  },
  write(map) {
    const entries = Object.entries(map);
    const head = [Buffer.of(Type.string, Type.string), intBytes(entries.length, 4)];
    return Buffer.concat([...head, ...entries.flat().map(text.write)]);
  },
};

function skip(from: Reader, type: number): void {
  if (type === Type.struct) {
    for (let member = from.int(1); member !== Type.stop; member = from.int(1)) {
      from.take(2);
      skip(from, member);
    }
  } else if (type === Type.map || type === Type.set || type === Type.list) {
    const types = [...from.take(type === Type.map ? 2 : 1)];
    for (let left = from.int(4); left > 0; left--) for (const each of types) skip(from, each);
  } else {
    from.take(type === Type.string ? from.int(4) : (FIXED_SIZES[type] ?? -1));
  }
}

const UNKNOWN_FIELDS = Symbol('unknown fields');

/** Each member's id and type. */
export type Members<T> = { readonly [Name in keyof T]: readonly [number, Codec<T[Name]>] };

/** The codec of a struct. Any member may be absent. Undeclared ones survive spreads, and are written back. */
export function struct<T extends object>(members: Members<T>): Codec<Partial<T>> {
  type Value = Partial<T> & { [UNKNOWN_FIELDS]?: Buffer[] };
  const names = Object.keys(members) as (keyof T)[];
  const namesById = new Map(names.map((name) => [members[name][0], name]));
  return {
    type: Type.struct,
    read(from) {
      const value: Partial<T> = {};
      const unknown: Buffer[] = [];
      for (;;) {
        const start = from.position;
        const type = from.int(1);
        if (type === Type.stop) return unknown.length > 0 ? { ...value, [UNKNOWN_FIELDS]: unknown } : value;
        const name = namesById.get(from.int(2));
        if (name !== undefined && members[name][1].type === type) {
          value[name] = members[name][1].read(from);
        } else {
          skip(from, type);
          unknown.push(from.bytes.subarray(start, from.position));
        }
      }
    },
    write(value: Value) {
      const known = names.flatMap((name) => {
        const [id, codec] = members[name];
        const member = value[name] as T[keyof T] | undefined;
        return member === undefined ? [] : [Buffer.of(codec.type), intBytes(id, 2), codec.write(member)];
      });
      return Buffer.concat([...known, ...(value[UNKNOWN_FIELDS] ?? []), Buffer.of(Type.stop)]);
    },
  };
}
