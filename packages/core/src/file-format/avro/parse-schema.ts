import { decodePart, Malformed } from '../../base/bytes/byte-source.js';

const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const;

export interface AvroScalar {
  readonly kind: (typeof PRIMITIVES)[number] | 'fixed' | 'enum';
  readonly logicalType?: string;
  readonly precision?: number;
  readonly scale?: number;
  /** Of a `fixed`. */
  readonly size?: number;
  /** Of an `enum`. */
  readonly symbols?: readonly string[];
}

export interface AvroRecordType {
  readonly kind: 'record';
  readonly fields: readonly { readonly name: string; readonly type: AvroType }[];
}

/** A writer's schema, with its references to named types resolved. */
export type AvroType =
  | AvroScalar
  | AvroRecordType
  | { readonly kind: 'array' | 'map'; readonly items: AvroType; readonly logicalType?: string }
  | { readonly kind: 'union'; readonly branches: readonly AvroType[] };

const MAX_DEPTH = 200;

const invalid = () => new Malformed('its schema is not valid, or refers to itself');
const listOf = (value: unknown): unknown[] => {
  if (!Array.isArray(value)) throw invalid();
  return value;
};
const objectOf = (value: unknown) => {
  if (typeof value !== 'object' || value === null) throw invalid();
  return value as Readonly<Record<string, unknown>>;
};
const textOf = (value: unknown) => (typeof value === 'string' ? value : undefined);
const countOf = (value: unknown) => (Number.isInteger(value) && Number(value) >= 0 ? Number(value) : undefined);

/** Parses the JSON of an Avro schema, resolving references to named types. */
export function parseSchema(json: string): AvroType {
  const named = new Map<string, AvroType>();

  const parse = (node: unknown, namespace: string, depth: number): AvroType => {
    if (depth > MAX_DEPTH) throw invalid();
    if (Array.isArray(node))
      return { kind: 'union', branches: node.map((branch) => parse(branch, namespace, depth + 1)) };
    const object = objectOf(typeof node === 'string' ? { type: node } : node);
    const { type } = object;
    if (typeof type !== 'string') return parse(type, namespace, depth + 1);

    const logical = {
      logicalType: textOf(object.logicalType),
      precision: countOf(object.precision),
      scale: countOf(object.scale),
    };
    const primitive = PRIMITIVES.find((name) => name === type);
    if (primitive) return { kind: primitive, ...logical };
    if (type === 'array' || type === 'map') {
      const items = parse(type === 'array' ? object.items : object.values, namespace, depth + 1);
      return { kind: type, items, logicalType: logical.logicalType };
    }

    const name = textOf(object.name) ?? '';
    const fullName = name.includes('.') ? name : `${textOf(object.namespace) ?? namespace}.${name}`;
    const define = (defined: AvroType) => {
      named.set(fullName, defined);
      return defined;
    };
    if (type === 'fixed') return define({ kind: type, ...logical, size: countOf(object.size) ?? 0 });
    if (type === 'enum')
      return define({ kind: type, symbols: listOf(object.symbols).map((symbol) => textOf(symbol) ?? '') });
    if (type === 'record') {
      const inner = fullName.slice(0, fullName.lastIndexOf('.'));
      const fields = listOf(object.fields)
        .map(objectOf)
        .map((field) => ({ name: textOf(field.name) ?? '', type: parse(field.type, inner, depth + 1) }));
      return define({ kind: type, fields });
    }
    const known = named.get(type) ?? named.get(`${namespace}.${type}`) ?? named.get(`.${type}`);
    if (!known) throw invalid();
    return known;
  };

  return parse(
    decodePart('its schema', () => JSON.parse(json)),
    '',
    0,
  );
}

/** The nanoseconds in one unit of a timestamp; undefined for any other type. */
export function timestampUnit({ kind, logicalType }: AvroScalar): number | undefined {
  const unit = /^(?:local-)?timestamp-(millis|micros|nanos)$/.exec(logicalType ?? '')?.[1];
  return kind === 'long' && unit ? { millis: 1e6, micros: 1e3, nanos: 1 }[unit] : undefined;
}
