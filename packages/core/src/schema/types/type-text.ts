import { LochanError } from '../../base/error/lochan-error.js';
import { type DataType, MAX_LENGTH, type ScalarType } from './data-type.js';

function scalarText(type: ScalarType): string {
  switch (type.kind) {
    case 'VARCHAR':
      return type.length === MAX_LENGTH ? 'STRING' : `VARCHAR(${type.length})`;
    case 'VARBINARY':
      return type.length === MAX_LENGTH ? 'BYTES' : `VARBINARY(${type.length})`;
    case 'CHAR':
    case 'BINARY':
      return `${type.kind}(${type.length})`;
    case 'DECIMAL':
      return `DECIMAL(${type.precision}, ${type.scale})`;
    case 'TIME':
    case 'TIMESTAMP':
      return `${type.kind}(${type.precision})`;
    case 'TIMESTAMP_LTZ':
      return `TIMESTAMP(${type.precision}) WITH LOCAL TIME ZONE`;
    default:
      return type.kind;
  }
}

function bareText(type: DataType): string {
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return `${type.kind}<${typeText(type.element)}>`;
    case 'MAP':
      return `MAP<${typeText(type.key)}, ${typeText(type.value)}>`;
    case 'ROW':
      return `ROW<${type.fields.map((field) => `\`${field.name.replaceAll('`', '``')}\` ${typeText(field.type)}`).join(', ')}>`;
    default:
      return scalarText(type);
  }
}

/** A type as Paimon spells it, such as `DECIMAL(10, 2) NOT NULL` or `ARRAY<STRING>`. */
export function typeText(type: DataType): string {
  return type.nullable ? bareText(type) : `${bareText(type)} NOT NULL`;
}

const SCALAR_TEXT = /^([A-Z_]+)(?:\((\d+)(?:, ?(\d+))?\))?( WITH LOCAL TIME ZONE| WITHOUT TIME ZONE)?( NOT NULL)?$/;

/** Reads a scalar type as it stands in a schema file. */
export function parseScalarType(text: string): ScalarType {
  const [, name, first, second, zone, notNull] = SCALAR_TEXT.exec(text.trim().toUpperCase()) ?? [];
  const nullable = notNull === undefined;
  switch (name) {
    case 'BOOLEAN':
    case 'TINYINT':
    case 'SMALLINT':
    case 'INT':
    case 'BIGINT':
    case 'FLOAT':
    case 'DOUBLE':
    case 'DATE':
      return { kind: name, nullable };
    case 'INTEGER':
      return { kind: 'INT', nullable };
    case 'STRING':
    case 'BYTES':
      return { kind: name === 'STRING' ? 'VARCHAR' : 'VARBINARY', length: MAX_LENGTH, nullable };
    case 'CHAR':
    case 'VARCHAR':
    case 'BINARY':
    case 'VARBINARY':
      return { kind: name, length: Number(first ?? 1), nullable };
    case 'DECIMAL':
      return { kind: name, precision: Number(first ?? 10), scale: Number(second ?? 0), nullable };
    case 'TIME':
      return { kind: name, precision: Number(first ?? 0), nullable };
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return { kind: zone?.includes('LOCAL') ? 'TIMESTAMP_LTZ' : name, precision: Number(first ?? 6), nullable };
    default:
      throw unsupportedType(text);
  }
}

export function unsupportedType(text: string): LochanError {
  return new LochanError(
    'not_supported',
    `The table has a column of type ${text}, which Lochan does not support. Read it with Flink or Spark.`,
  );
}
