import { Malformed } from '../../base/bytes/byte-source.js';
import { type DataType, type Field, isScalar } from '../../schema/types/data-type.js';
import type { Column } from '../column.js';
import { columnAs, entryTypes } from '../column-datums.js';
import { nullColumn } from '../take-rows.js';
import type { AvroRecordType, AvroType } from './parse-schema.js';
import { type Decoder, OffsetsBuilder, scalarDecoder } from './scalar-decoders.js';
import { readChoice, readItemCount, valueSkipper } from './skip-value.js';

/** Decodes a file's records into one ROW column of the wanted fields. */
export function recordDecoder(root: AvroType, fields: readonly Field[]): Decoder {
  return decoder('', root, { kind: 'ROW', fields, nullable: false });
}

function decoder(name: string, stored: AvroType, type: DataType): Decoder {
  const found = matchingDecoder(name, stored, type);
  if (found) return found;
  throw new Malformed(`column "${name}" holds ${stored.kind} values where the table has ${type.kind}`);
}

function matchingDecoder(name: string, stored: AvroType, type: DataType): Decoder | undefined {
  switch (stored.kind) {
    case 'null':
      return nullDecoder(type);
    case 'union': {
      const [only = { kind: 'null' } as const, ...others] = stored.branches.filter((branch) => branch.kind !== 'null');
      const isNull = stored.branches.map((branch) => branch.kind === 'null');
      return others.length === 0 ? optionalDecoder(decoder(name, only, type), isNull) : undefined;
    }
    case 'record':
      return type.kind === 'ROW' ? rowDecoder(stored, type.fields) : undefined;
    case 'array':
    case 'map':
      if (type.kind === 'ARRAY') {
        return stored.kind === 'array'
          ? itemsDecoder(decoder(name, stored.items, type.element), (elements) => ({ kind: 'list', elements }))
          : undefined;
      }
      if (type.kind !== 'MAP' && type.kind !== 'MULTISET') return undefined;
      return mapDecoder(name, stored.kind === 'map' ? entryRecord(stored.items) : stored.items, type);
    default:
      return isScalar(type) ? scalarDecoder(stored, type) : undefined;
  }
}

function nullDecoder(type: DataType): Decoder {
  let length = 0;
  const add = () => {
    length++;
  };
  return {
    read: add,
    pad: add,
    take() {
      const column = nullColumn(type, length);
      length = 0;
      return column;
    },
  };
}

function optionalDecoder(values: Decoder, isNull: readonly boolean[]): Decoder {
  let nullRows: number[] = [];
  let length = 0;
  const pad = () => {
    nullRows.push(length++);
    values.pad();
  };
  return {
    read(source) {
      if (readChoice(source, isNull)) return pad();
      length++;
      return values.read(source);
    },
    pad,
    take() {
      const nulls = nullRows.length > 0 ? new Uint8Array(length) : undefined;
      if (nulls) for (const row of nullRows) nulls[row] = 1;
      [nullRows, length] = [[], 0];
      return nulls ? { ...values.take(), nulls } : values.take();
    },
  };
}

function rowDecoder(stored: AvroRecordType, fields: readonly Pick<Field, 'name' | 'type'>[]): Decoder {
  const reads: (Decoder['read'] | undefined)[] = stored.fields.map(() => undefined);
  const positions = new Map(stored.fields.map((field, i) => [field.name, i]));
  const members = fields.map(({ name, type }) => {
    const position = positions.get(name) ?? reads.length;
    const member = decoder(name, stored.fields[position]?.type ?? { kind: 'null' }, type);
    reads[position] = member.read;
    return member;
  });
  const steps = reads.flatMap((read, i) => {
    if (read || (i > 0 && !reads[i - 1])) return read ?? [];
    const next = reads.findIndex((later, k) => k > i && later);
    return valueSkipper(stored.fields.slice(i, next < 0 ? undefined : next).map(({ type }) => type));
  });
  let length = 0;
  return {
    read(source) {
      for (let i = 0; i < steps.length; i++) (steps[i] as Decoder['read'])(source);
      length++;
    },
    pad() {
      for (const member of members) member.pad();
      length++;
    },
    take() {
      const column: Column = { kind: 'row', length, members: members.map((member) => member.take()) };
      length = 0;
      return column;
    },
  };
}

/** An entry of an Avro map has the bytes of this record, which is how a map with other keys stores its entries. */
function entryRecord(values: AvroType): AvroType {
  return {
    kind: 'record',
    fields: [
      { name: 'key', type: { kind: 'string' } },
      { name: 'value', type: values },
    ],
  };
}

function mapDecoder(name: string, entry: AvroType, type: DataType): Decoder | undefined {
  if (entry.kind !== 'record' || entry.fields.length !== 2) return undefined;
  const label = (i: number) => `${name}.${i === 0 ? 'key' : 'value'}`;
  const stored = entry.fields.map((field, i) => ({ name: label(i), type: field.type }));
  const wanted = entryTypes(type).map((inner, i) => ({ name: label(i), type: inner }));
  return itemsDecoder(rowDecoder({ kind: 'record', fields: stored }, wanted), (entries) => {
    const [keys, values] = columnAs('row', entries).members as [Column, Column];
    return { kind: 'map', keys, values };
  });
}

type Contents = { kind: 'list'; elements: Column } | { kind: 'map'; keys: Column; values: Column };

function itemsDecoder(items: Decoder, contentsOf: (items: Column) => Contents): Decoder {
  const ends = new OffsetsBuilder();
  let total = 0;
  return {
    read(source) {
      for (let count = readItemCount(source); count > 0; count = readItemCount(source)) {
        for (let i = 0; i < count; i++) items.read(source);
        total += count;
      }
      ends.add(total);
    },
    pad: () => ends.add(total),
    take() {
      total = 0;
      return { ...ends.take(), ...contentsOf(items.take()) };
    },
  };
}
