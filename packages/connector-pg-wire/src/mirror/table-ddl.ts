import type { ListedTable } from '@lochan/connector-duckdb/internal';
import type { DataType, Field, TableSchema } from '@lochan/core';
import { isScalar } from '@lochan/core/internal';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';

const MAX_VARCHAR_LENGTH = 10_485_760;
const SYSTEM_COLUMNS = new Set(['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid']);
const PLAIN_TYPES = {
  BOOLEAN: 'boolean',
  TINYINT: 'smallint',
  SMALLINT: 'smallint',
  INT: 'integer',
  BIGINT: 'bigint',
  FLOAT: 'real',
  DOUBLE: 'double precision',
  DATE: 'date',
  BINARY: 'bytea',
  VARBINARY: 'bytea',
  MAP: 'json',
  MULTISET: 'json',
  ROW: 'json',
} as const;

/** The type that the catalog shows for a column. It agrees with the one in which its values are sent. */
function postgresType(type: DataType): string {
  switch (type.kind) {
    case 'CHAR':
    case 'VARCHAR':
      return type.length > MAX_VARCHAR_LENGTH ? 'text' : `varchar(${type.length})`;
    case 'DECIMAL':
      return `numeric(${type.precision},${type.scale})`;
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const name = type.kind === 'TIMESTAMP_LTZ' ? 'timestamptz' : type.kind;
      return type.precision < 6 && type.kind !== 'TIME' ? `${name}(${type.precision})` : name;
    }
    case 'ARRAY':
      return isScalar(type.element) ? `${postgresType(type.element)}[]` : 'json';
    default:
      return PLAIN_TYPES[type.kind];
  }
}

export function tableName({ database, table }: ListedTable): string {
  return `${quoteName(database)}.${quoteName(table)}`;
}

const comment = (text: string | undefined): string => (text ? quoteText(text.replaceAll('\0', '')) : 'NULL');

/** Whether ALTER TABLE can make the change. Postgres can add a column only at the end. */
function canAlter(before: TableSchema, after: TableSchema): boolean {
  const kept = before.fields.filter((field) => after.fields.some(({ id }) => id === field.id));
  const keepsOrder = kept.every((field, index) => after.fields[index]?.id === field.id);
  return keepsOrder && before.id <= after.id && !after.fields.some((field) => SYSTEM_COLUMNS.has(field.name));
}

function columnDdl(name: string, field: Field, old: Field | undefined): string[] {
  const column = quoteName(field.name);
  const type = postgresType(field.type);
  const alter = `ALTER TABLE ${name} ALTER ${column}`;
  const statements = old ? [] : [`ALTER TABLE ${name} ADD ${column} ${type}`];
  if (!old && SYSTEM_COLUMNS.has(field.name)) {
    const own = `attrelid = ${quoteText(name)}::regclass AND attname = ${quoteText(field.name)}`;
    statements.unshift(`DELETE FROM pg_attribute WHERE ${own}`);
  }
  if (old && old.name !== field.name) statements.push(`ALTER TABLE ${name} RENAME ${quoteName(old.name)} TO ${column}`);
  if (old?.defaultValue !== undefined) statements.push(`${alter} DROP DEFAULT`);
  if (old && postgresType(old.type) !== type) statements.push(`${alter} TYPE ${type} USING NULL`);
  if (field.type.nullable !== (old?.type.nullable ?? true)) {
    statements.push(`${alter} ${field.type.nullable ? 'DROP' : 'SET'} NOT NULL`);
  }
  if (field.description !== old?.description) {
    statements.push(`COMMENT ON COLUMN ${name}.${column} IS ${comment(field.description)}`);
  }
  return statements;
}

/** The statements that take a mirror table from one schema to the next. Where they can, they keep its OID. */
export function tableDdl(table: ListedTable, previous: TableSchema | undefined): string[] {
  const name = tableName(table);
  const { schema } = table;
  const sameKey = previous?.primaryKeys.join('\0') === schema.primaryKeys.join('\0');
  const before = previous && sameKey && canAlter(previous, schema) ? previous : undefined;
  const oldFields = new Map(before?.fields.map((field) => [field.id, field]));
  const dropped = before?.fields.filter((field) => !schema.fields.some(({ id }) => id === field.id)) ?? [];
  const key = !before && schema.primaryKeys.length > 0 ? schema.primaryKeys.map(quoteName).join(', ') : undefined;
  return [
    ...(previous && !before ? [`DROP TABLE ${name}`] : []),
    ...(before ? [] : [`CREATE TABLE ${name} ()`]),
    ...dropped.map((field) => `ALTER TABLE ${name} DROP ${quoteName(field.name)}`),
    ...schema.fields.flatMap((field) => columnDdl(name, field, oldFields.get(field.id))),
    ...(key ? [`ALTER TABLE ${name} ADD PRIMARY KEY (${key})`] : []),
    `COMMENT ON TABLE ${name} IS ${comment(schema.comment)}`,
  ];
}

/** The statements that set column defaults. Each may fail alone, since Postgres does not read every literal that Paimon does. */
export function defaultsDdl(table: ListedTable): string[] {
  return table.schema.fields.flatMap(({ name, defaultValue }) => {
    if (defaultValue === undefined) return [];
    const text = /^'.*'$/s.test(defaultValue) ? defaultValue.slice(1, -1) : defaultValue;
    return [`ALTER TABLE ${tableName(table)} ALTER ${quoteName(name)} SET DEFAULT ${quoteText(text)}`];
  });
}
