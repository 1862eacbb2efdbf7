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

function bareText(type: DataType, scalar: (type: ScalarType) => string): string {
  const inner = (part: DataType) => fullText(part, scalar);
  switch (type.kind) {
    case 'ARRAY':
    case 'MULTISET':
      return `${type.kind}<${inner(type.element)}>`;
    case 'MAP':
      return `MAP<${inner(type.key)}, ${inner(type.value)}>`;
    case 'ROW':
      return `ROW<${type.fields.map((field) => `\`${field.name.replaceAll('`', '``')}\` ${inner(field.type)}`).join(', ')}>`;
    default:
      return scalar(type);
  }
}

function fullText(type: DataType, scalar: (type: ScalarType) => string): string {
  return type.nullable ? bareText(type, scalar) : `${bareText(type, scalar)} NOT NULL`;
}

/** A type as Paimon spells it, such as `DECIMAL(10, 2) NOT NULL` or `ARRAY<STRING>`. */
export function typeText(type: DataType): string {
  return fullText(type, scalarText);
}

/** Like `typeText`, but declared types have their own names, as in `ARRAY<JSONB>` or `BPCHAR(3)`. */
export function declaredTypeText(type: DataType): string {
  return fullText(type, (leaf) =>
    'declared' in leaf && leaf.declared
      ? scalarText(leaf).replace(/^[A-Z]+/, leaf.declared.toUpperCase())
      : scalarText(leaf),
  );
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

/** The error for a table that has a column of an unsupported type. */
export function unsupportedType(text: string): LochanError {
  return new LochanError(
    'not_supported',
    `The table has a column of type ${text}, which Lochan does not support. Read it with Flink or Spark.`,
  );
}
