import {
  childTypes,
  type DataType,
  entryTypes,
  type Field,
  isScalar,
  Malformed,
  multisetAsMap,
  nullColumn,
  required,
  takeRows,
} from '@lochan/core/internal';
import { BitReader } from '../encoding/byte-runs.js';
import { StreamKind } from '../layout/messages.js';
import type { OrcType } from '../layout/type-tree.js';
import { type ReadContext, type Reader, readInSteps, readOffsets, scalarReader } from './scalar-readers.js';

/** The stored column of each field, if it has one. Old Hive files name their columns `_col0`, `_col1` and so on. */
function matchFields(struct: OrcType, fields: readonly Field[]): (OrcType | undefined)[] {
  const byName = new Map(struct.names.map((name, i) => [name, struct.children[i]]));
  const byPosition =
    struct.column === 0 &&
    struct.names.every((name, i) => name === `_col${i}`) &&
    !fields.some(({ name }) => /^_col\d+$/.test(name));
  return fields.map((field, i) => (byPosition ? struct.children[i] : byName.get(field.name)));
}

/** The numbers of the columns whose streams are needed to read a type. */
export function neededColumns(stored: OrcType, type: DataType): number[] {
  const children = type.kind === 'ROW' ? matchFields(stored, type.fields) : stored.children;
  const inner = childTypes(multisetAsMap(type)).flatMap((childType, i) =>
    children[i] ? neededColumns(children[i], childType) : [],
  );
  return [stored.column, ...inner];
}

/** A reader of one stored column as a Paimon type, with NULLs restored from its PRESENT stream. */
export function columnReader(name: string, stored: OrcType, type: DataType, context: ReadContext): Reader {
  const values = isScalar(type) ? scalarReader(stored, type, context) : nestedReader(name, stored, type, context);
  if (!values) throw new Malformed(`column "${name}" holds ${stored.kind} values where the table has ${type.kind}`);
  if (!context.stripe.has(stored.column, StreamKind.present)) return values;

  const present = new BitReader(context.stripe.stream(stored.column, StreamKind.present));
  return (count) => {
    const flags = present.read(count);
    const rows = new Int32Array(count);
    let valueCount = 0;
    for (let i = 0; i < count; i++) rows[i] = flags[i] ? valueCount++ : -1;
    return valueCount === count ? values(count) : takeRows(values(valueCount), rows);
  };
}

function nestedReader(name: string, stored: OrcType, type: DataType, context: ReadContext): Reader | undefined {
  if (type.kind === 'ROW') {
    if (stored.kind !== 'struct') return undefined;
    const matches = matchFields(stored, type.fields);
    const members = type.fields.map((field, i): Reader => {
      const match = matches[i];
      return match ? columnReader(field.name, match, field.type, context) : (count) => nullColumn(field.type, count);
    });
    return (length) => ({ kind: 'row', length, members: members.map((member) => member(length)) });
  }

  if (stored.kind !== (type.kind === 'ARRAY' ? 'list' : 'map')) return undefined;
  const lengths = context.stripe.integers(stored.column, StreamKind.length, false);
  const innerTypes = type.kind === 'ARRAY' ? [type.element] : entryTypes(type);
  const inner = innerTypes.map((innerType, i) => columnReader(name, required(stored.children[i]), innerType, context));
  return (length) => {
    const offsets = readOffsets(lengths, length);
    const [first, second] = inner.map((reader) => readInSteps(reader, offsets[length] as number));
    if (second) return { kind: 'map', length, offsets, keys: required(first), values: second };
    return { kind: 'list', length, offsets, elements: required(first) };
  };
}
