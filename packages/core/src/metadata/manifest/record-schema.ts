import { required } from '../../base/error/lochan-error.js';
import type { DataType, Field } from '../../schema/types/data-type.js';

const PRIMITIVES: Partial<Record<DataType['kind'], unknown>> = {
  INT: 'int',
  BIGINT: 'long',
  VARCHAR: 'string',
  VARBINARY: 'bytes',
  TIMESTAMP: { type: 'long', logicalType: 'timestamp-millis' },
};

function bareSchema(type: DataType, name: string): unknown {
  if (type.kind === 'ARRAY') return { type: 'array', items: schemaOf(type.element, name) };
  if (type.kind !== 'ROW') return required(PRIMITIVES[type.kind], 'a type that manifests use');
  const fields = type.fields.map((field) => ({
    name: field.name,
    type: schemaOf(field.type, `${name}_${field.name}`),
    ...(field.type.nullable && { default: null }),
  }));
  return { type: 'record', name, fields };
}

/** Java takes a union only with null first. */
function schemaOf(type: DataType, name: string): unknown {
  return type.nullable ? ['null', bareSchema(type, name)] : bareSchema(type, name);
}

/** The Avro schema of a metadata record, as JSON text. */
export function recordSchema(fields: readonly Field[]): string {
  return JSON.stringify(schemaOf({ kind: 'ROW', fields, nullable: false }, 'org.apache.paimon.avro.generated.record'));
}
