/** The type codes of Thrift's compact protocol. */
const WIRE = { TRUE: 1, FALSE: 2, BYTE: 3, I16: 4, I32: 5, I64: 6, DOUBLE: 7, BINARY: 8, LIST: 9, SET: 10, STRUCT: 12 };

interface ThriftList {
  readonly elementType: number;
  readonly items: readonly ThriftValue[];
}

type ThriftValue = boolean | number | Uint8Array | ThriftList | ThriftStruct;
type ThriftField = readonly [wireType: number, value: ThriftValue];

/** A Thrift struct by field id. It keeps fields that we do not know, so that an edit changes nothing else. */
export class ThriftStruct {
  readonly fields: Map<number, ThriftField>;

  constructor(fields?: ReadonlyMap<number, ThriftField>) {
    this.fields = new Map(fields);
  }

  number(id: number): number | undefined {
    const value = this.fields.get(id)?.[1];
    return typeof value === 'number' ? value : undefined;
  }

  flag(id: number): boolean | undefined {
    const value = this.fields.get(id)?.[1];
    return typeof value === 'boolean' ? value : undefined;
  }

  bytes(id: number): Uint8Array | undefined {
    const value = this.fields.get(id)?.[1];
    return value instanceof Uint8Array ? value : undefined;
  }

  text(id: number): string | undefined {
    const bytes = this.bytes(id);
    return bytes && Buffer.from(bytes).toString();
  }

  struct(id: number): ThriftStruct | undefined {
    const value = this.fields.get(id)?.[1];
    return value instanceof ThriftStruct ? value : undefined;
  }

  structs(id: number): ThriftStruct[] {
    return this.items(id).filter((item) => item instanceof ThriftStruct);
  }

  texts(id: number): string[] {
    return this.items(id).flatMap((item) => (item instanceof Uint8Array ? [Buffer.from(item).toString()] : []));
  }

  setFlag(id: number, value: boolean): this {
    return this.set(id, value ? WIRE.TRUE : WIRE.FALSE, value);
  }

  setInt32(id: number, value: number): this {
    return this.set(id, WIRE.I32, value);
  }

  setInt64(id: number, value: number): this {
    return this.set(id, WIRE.I64, value);
  }

  setText(id: number, value: string): this {
    return this.setBytes(id, Buffer.from(value));
  }

  setBytes(id: number, value: Uint8Array): this {
    return this.set(id, WIRE.BINARY, value);
  }

  setStruct(id: number, value = new ThriftStruct()): this {
    return this.set(id, WIRE.STRUCT, value);
  }

  setStructs(id: number, items: readonly ThriftStruct[]): this {
    return this.set(id, WIRE.LIST, { elementType: WIRE.STRUCT, items });
  }

  setInt32s(id: number, items: readonly number[]): this {
    return this.set(id, WIRE.LIST, { elementType: WIRE.I32, items });
  }

  setTexts(id: number, texts: readonly string[]): this {
    return this.set(id, WIRE.LIST, { elementType: WIRE.BINARY, items: texts.map((text) => Buffer.from(text)) });
  }

  remove(...ids: number[]): this {
    for (const id of ids) this.fields.delete(id);
    return this;
  }

  private items(id: number): readonly ThriftValue[] {
    const value = this.fields.get(id)?.[1];
    return typeof value === 'object' && 'elementType' in value ? value.items : [];
  }

  private set(id: number, wireType: number, value: ThriftValue): this {
    this.fields.set(id, [wireType, value]);
    return this;
  }
}

/** Throws a RangeError on bytes that end early or are not Thrift. */
export class ThriftReader {
  constructor(
    private readonly bytes: Uint8Array,
    public offset = 0,
  ) {}

  struct(): ThriftStruct {
    const struct = new ThriftStruct();
    let id = 0;
    for (let header = this.byte(); header !== 0; header = this.byte()) {
      id = header >> 4 === 0 ? this.signed() : id + (header >> 4);
      const type = header & 15;
      struct.fields.set(id, [type, type <= WIRE.FALSE ? type === WIRE.TRUE : this.value(type)]);
    }
    return struct;
  }

  private value(type: number): ThriftValue {
    if (type === WIRE.TRUE || type === WIRE.FALSE || type === WIRE.BYTE) return this.byte();
    if (type === WIRE.I16 || type === WIRE.I32 || type === WIRE.I64) return this.signed();
    if (type === WIRE.DOUBLE) return this.take(8);
    if (type === WIRE.BINARY) return this.take(this.unsigned());
    if (type === WIRE.STRUCT) return this.struct();
    if (type !== WIRE.LIST && type !== WIRE.SET) throw new RangeError(`unknown Thrift type ${type}`);
    const header = this.byte();
    const items: ThriftValue[] = [];
    for (let left = header >> 4 === 15 ? this.unsigned() : header >> 4; left > 0; left--) {
      items.push(this.value(header & 15));
    }
    return { elementType: header & 15, items };
  }

  private take(length: number): Uint8Array {
    this.offset += length;
    if (this.offset > this.bytes.length) throw new RangeError('its metadata ends early');
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  private byte(): number {
    const byte = this.bytes[this.offset++];
    if (byte === undefined) throw new RangeError('its metadata ends early');
    return byte;
  }

  private unsigned(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.byte();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  private signed(): number {
    const zigzag = this.unsigned();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }
}

export function pushVarint(out: number[], value: number): void {
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) out.push((rest % 128) | 128);
  out.push(rest);
}

function ascendingIds({ fields }: ThriftStruct): Iterable<number> {
  let previous = 0;
  for (const id of fields.keys()) {
    if (id < previous) return [...fields.keys()].sort((left, right) => left - right);
    previous = id;
  }
  return fields.keys();
}

function pushValue(out: number[], type: number, value: ThriftValue): void {
  if (typeof value === 'boolean') return;
  if (typeof value === 'number') {
    if (type <= WIRE.BYTE) out.push(value);
    else pushVarint(out, value < 0 ? -2 * value - 1 : 2 * value);
  } else if (value instanceof Uint8Array) {
    if (type === WIRE.BINARY) pushVarint(out, value.length);
    for (const byte of value) out.push(byte);
  } else if (value instanceof ThriftStruct) {
    let previous = 0;
    for (const id of ascendingIds(value)) {
      const { 0: fieldType, 1: field } = value.fields.get(id) as ThriftField;
      const isNear = id > previous && id - previous < 16;
      out.push(isNear ? ((id - previous) << 4) | fieldType : fieldType);
      if (!isNear) pushValue(out, WIRE.I16, id);
      pushValue(out, fieldType, field);
      previous = id;
    }
    out.push(0);
  } else {
    out.push((Math.min(value.items.length, 15) << 4) | value.elementType);
    if (value.items.length >= 15) pushVarint(out, value.items.length);
    for (const item of value.items) pushValue(out, value.elementType, item);
  }
}

export function encodeThrift(struct: ThriftStruct): Uint8Array {
  const out: number[] = [];
  pushValue(out, WIRE.STRUCT, struct);
  return new Uint8Array(out);
}
