import { Malformed } from '../../base/bytes/byte-source.js';
import { LochanError } from '../../base/error/lochan-error.js';
import { BYTES, type DataType, type Field, notNull, STRING } from '../../schema/types/data-type.js';
import { type AvroScalar, type AvroType, timestampUnit } from './parse-schema.js';

const PLAIN_KINDS = { boolean: 'BOOLEAN', int: 'INT', long: 'BIGINT', float: 'FLOAT', double: 'DOUBLE' } as const;

function scalarType(stored: AvroScalar): DataType {
  const { kind, logicalType, precision = 38, scale = 0 } = stored;
  const nullable = false;
  const unit = timestampUnit(stored);
  // Paimon gives these two names the reverse of the meanings that they have in Avro's specification.
  if (unit)
    return {
      kind: logicalType?.startsWith('local') ? 'TIMESTAMP_LTZ' : 'TIMESTAMP',
      precision: 9 - Math.log10(unit),
      nullable,
    };
  if (kind === 'int' && logicalType === 'date') return { kind: 'DATE', nullable };
  if (kind === 'int' && logicalType === 'time-millis') return { kind: 'TIME', precision: 3, nullable };
  if (kind === 'bytes' || kind === 'fixed')
    return logicalType === 'decimal' ? { kind: 'DECIMAL', precision, scale, nullable } : notNull(BYTES);
  if (kind === 'null') return STRING;
  return kind === 'string' || kind === 'enum' ? notNull(STRING) : { kind: PLAIN_KINDS[kind], nullable };
}

/** The Paimon fields that hold a file's records. */
export function describeRecord(root: AvroType, path: string): Field[] {
  let nextId = 0;
  const convert = (stored: AvroType, name: string): DataType => {
    const nullable = false;
    switch (stored.kind) {
      case 'record': {
        const fields = stored.fields.map((field) => ({
          id: nextId++,
          name: field.name,
          type: convert(field.type, field.name),
        }));
        return { kind: 'ROW', fields, nullable };
      }
      case 'map':
        return { kind: 'MAP', key: notNull(STRING), value: convert(stored.items, name), nullable };
      case 'array': {
        const [key, value] = stored.logicalType === 'map' && stored.items.kind === 'record' ? stored.items.fields : [];
        if (key && value)
          return { kind: 'MAP', key: convert(key.type, name), value: convert(value.type, name), nullable };
        return { kind: 'ARRAY', element: convert(stored.items, name), nullable };
      }
      case 'union': {
        const [only, ...others] = stored.branches.filter((branch) => branch.kind !== 'null');
        if (only && others.length === 0) return { ...convert(only, name), nullable: stored.branches.length > 1 };
        throw new LochanError(
          'not_supported',
          `Column "${name}" of ${path} is a union, which Paimon has no type for. Rewrite it as a record.`,
        );
      }
      default:
        return scalarType(stored);
    }
  };
  const row = convert(root, '');
  if (row.kind !== 'ROW') throw new Malformed('its rows are not records');
  return [...row.fields];
}
