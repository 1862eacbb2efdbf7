import {
  BYTES,
  type DataType,
  entryTypes,
  type Field,
  LochanError,
  MAX_LENGTH,
  Malformed,
  required,
  STRING,
} from '@lochan/core/internal';
import { PAIR, TYPE, TYPE_KINDS, type TypeKind } from './messages.js';
import { encodeMessage, encodePackedVarints, type Message } from './protobuf.js';

/** A column of the file. Columns are numbered in pre-order, from the root struct at 0. */
export interface OrcType {
  readonly column: number;
  readonly kind: TypeKind;
  readonly children: readonly OrcType[];
  readonly names: readonly string[];
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly fieldId?: number;
}

const MAX_DEPTH = 200;

/** Builds the type tree from the footer's flat list of types. An unpadded CHAR is read as a VARCHAR. */
export function decodeTypes(messages: readonly Message[], isCharPadded: boolean): OrcType {
  let next = 0;
  const decode = (column: number, depth: number): OrcType => {
    const message = messages[column];
    const kind = message && TYPE_KINDS[message.number(TYPE.kind)];
    if (!kind || column !== next++ || depth > MAX_DEPTH) throw new Malformed('its types do not form a tree');
    const children = message.numbers(TYPE.children).map((child) => decode(child, depth + 1));
    const names = message.texts(TYPE.names);
    const expected: Partial<Record<TypeKind, number>> = {
      list: 1,
      map: 2,
      struct: names.length,
      union: children.length,
    };
    if (children.length !== (expected[kind] ?? 0)) throw new Malformed(`a ${kind} has ${children.length} inner types`);
    // Hive 0.11 wrote decimals without a precision; ORC takes them as DECIMAL(38, 10).
    const precision = message.number(TYPE.precision) || 38;
    const scale = message.number(TYPE.scale, message.number(TYPE.precision) ? 0 : 10);
    const readAs = kind === 'char' && !isCharPadded ? 'varchar' : kind;
    return { column, kind: readAs, children, names, length: message.number(TYPE.length), precision, scale };
  };
  const root = decode(0, 0);
  if (root.kind !== 'struct') throw new Malformed('its rows are not structs');
  return root;
}

/** Flattens the type tree, in pre-order, into the footer's messages. */
export function encodeTypes(type: OrcType): Uint8Array[] {
  const message = encodeMessage({
    [TYPE.kind]: TYPE_KINDS.indexOf(type.kind),
    [TYPE.children]: encodePackedVarints(type.children.map((child) => child.column)),
    [TYPE.names]: type.names,
    [TYPE.length]: type.length,
    [TYPE.precision]: type.precision,
    [TYPE.scale]: type.scale,
    [TYPE.attributes]:
      type.fieldId === undefined
        ? undefined
        : encodeMessage({ [PAIR.name]: 'paimon.id', [PAIR.value]: String(type.fieldId) }),
  });
  return [message, ...type.children.flatMap(encodeTypes)];
}

const WRITTEN_KINDS: Record<DataType['kind'], TypeKind> = {
  BOOLEAN: 'boolean',
  TINYINT: 'tinyint',
  SMALLINT: 'smallint',
  INT: 'int',
  BIGINT: 'bigint',
  FLOAT: 'float',
  DOUBLE: 'double',
  DATE: 'date',
  TIME: 'int',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_LTZ: 'instant',
  DECIMAL: 'decimal',
  CHAR: 'char',
  VARCHAR: 'varchar',
  BINARY: 'binary',
  VARBINARY: 'binary',
  ARRAY: 'list',
  MAP: 'map',
  MULTISET: 'map',
  ROW: 'struct',
};

/** The ORC types as which Java Paimon stores these fields. */
export function orcTypeOf(fields: readonly Field[]): OrcType {
  let next = 0;
  const convert = (type: DataType, fieldId?: number): OrcType => {
    const leaf = { column: next++, kind: WRITTEN_KINDS[type.kind], children: [], names: [], fieldId };
    switch (type.kind) {
      case 'CHAR':
      case 'VARCHAR':
        return type.kind === 'VARCHAR' && type.length === MAX_LENGTH
          ? { ...leaf, kind: 'string' }
          : { ...leaf, length: type.length };
      case 'DECIMAL':
        return { ...leaf, precision: type.precision, scale: type.scale };
      case 'ARRAY':
        return { ...leaf, children: [convert(type.element)] };
      case 'MAP':
      case 'MULTISET':
        return { ...leaf, children: entryTypes(type).map((inner) => convert(inner)) };
      case 'ROW':
        return {
          ...leaf,
          names: type.fields.map((field) => field.name),
          children: type.fields.map((field) => convert(field.type, field.id)),
        };
      default:
        return leaf;
    }
  };
  return convert({ kind: 'ROW', fields, nullable: false });
}

const PLAIN_KINDS = {
  boolean: 'BOOLEAN',
  tinyint: 'TINYINT',
  smallint: 'SMALLINT',
  int: 'INT',
  bigint: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  date: 'DATE',
} as const;

/** The Paimon fields that hold a file's columns without loss. */
export function describeFields(root: OrcType, path: string): Field[] {
  let nextId = 0;
  const fieldsOf = (struct: OrcType): Field[] =>
    struct.names.map((name, i) => ({ id: nextId++, name, type: convert(required(struct.children[i]), name) }));
  const convert = (type: OrcType, name: string): DataType => {
    const nullable = true;
    const child = (i: number) => convert(required(type.children[i]), name);
    switch (type.kind) {
      case 'string':
        return STRING;
      case 'binary':
        return BYTES;
      case 'char':
      case 'varchar':
        return type.length
          ? { kind: type.kind === 'char' ? 'CHAR' : 'VARCHAR', length: type.length, nullable }
          : STRING;
      case 'decimal':
        return { kind: 'DECIMAL', precision: required(type.precision), scale: required(type.scale), nullable };
      case 'timestamp':
      case 'instant':
        return { kind: type.kind === 'timestamp' ? 'TIMESTAMP' : 'TIMESTAMP_LTZ', precision: 9, nullable };
      case 'list':
        return { kind: 'ARRAY', element: child(0), nullable };
      case 'map':
        return { kind: 'MAP', key: child(0), value: child(1), nullable };
      case 'struct':
        return { kind: 'ROW', fields: fieldsOf(type), nullable };
      case 'union':
        throw new LochanError(
          'not_supported',
          `Column "${name}" of ${path} is a union, which Paimon has no type for. Rewrite it as a struct.`,
        );
      default:
        return { kind: PLAIN_KINDS[type.kind], nullable };
    }
  };
  return fieldsOf(root);
}
