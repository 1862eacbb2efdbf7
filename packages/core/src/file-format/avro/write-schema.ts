import { LochanError } from '../../base/error/lochan-error.js';
import { type DataType, type Field, isText } from '../../schema/types/data-type.js';
import { entryTypes } from '../column-datums.js';

const NAMESPACE = 'org.apache.paimon.avro.generated';

const PLAIN_SCHEMAS = {
  BOOLEAN: 'boolean',
  TINYINT: 'int',
  SMALLINT: 'int',
  INT: 'int',
  BIGINT: 'long',
  FLOAT: 'float',
  DOUBLE: 'double',
  CHAR: 'string',
  VARCHAR: 'string',
  BINARY: 'bytes',
  VARBINARY: 'bytes',
  DATE: { type: 'int', logicalType: 'date' },
  TIME: { type: 'int', logicalType: 'time-millis' },
};

/** The Avro schema, as JSON, in which Java Paimon stores these fields. Readers ignore the names of records. */
export function avroSchemaOf(fields: readonly Field[]): unknown {
  let records = 0;
  const record = (members: readonly Pick<Field, 'name' | 'type'>[]) => ({
    type: 'record',
    name: records++ === 0 ? 'record' : `record_${records}`,
    namespace: NAMESPACE,
    fields: members.map(({ name, type }) => ({
      name,
      type: convert(type, name),
      default: type.nullable ? null : undefined,
    })),
  });
  const convert = (type: DataType, name: string): unknown =>
    type.nullable ? ['null', convertValue(type, name)] : convertValue(type, name);
  const convertValue = (type: DataType, name: string): unknown => {
    switch (type.kind) {
      case 'DECIMAL':
        return { type: 'bytes', logicalType: 'decimal', precision: type.precision, scale: type.scale };
      case 'TIMESTAMP':
      case 'TIMESTAMP_LTZ': {
        if (type.precision > 6) {
          throw new LochanError(
            'not_supported',
            `Column "${name}" is a ${type.kind}(${type.precision}), and Paimon's Avro files hold at most 6 digits of a second. Use Parquet or ORC, or a lower precision.`,
          );
        }
        const prefix = type.kind === 'TIMESTAMP_LTZ' ? 'local-' : '';
        return { type: 'long', logicalType: `${prefix}timestamp-${type.precision <= 3 ? 'millis' : 'micros'}` };
      }
      case 'ARRAY':
        return { type: 'array', items: convert(type.element, name) };
      case 'MAP':
      case 'MULTISET': {
        const [key, value] = entryTypes(type);
        if (isText(key)) return { type: 'map', values: convert(value, name) };
        return {
          type: 'array',
          logicalType: 'map',
          items: record([
            { name: 'key', type: key },
            { name: 'value', type: value },
          ]),
        };
      }
      case 'ROW':
        return record(type.fields);
      default:
        return PLAIN_SCHEMAS[type.kind];
    }
  };
  return record(fields);
}
