import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import type { Column, Options, SchemaChange, TableDefinition, Type } from './definition.js';

/** Flink's spelling, which Lochan takes. */
function typeSql(type: Type): string {
  if (typeof type === 'string') return type;
  if (type.type === 'MAP') return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
  return type.type === 'ROW' ? `ROW<${type.fields.map(columnSql)}>` : `${type.type}<${typeSql(type.element)}>`;
}

const columnSql = ({ name, type }: Column) => `${quoteName(name)} ${typeSql(type)}`;

export function optionsSql(options: Options): string {
  return `(${Object.entries(options).map(([key, value]) => `${quoteText(key)} = ${quoteText(value)}`)})`;
}

export function createTableSql(table: string, definition: TableDefinition): string {
  const { columns, primaryKey = [], partitionBy = [], options = {} } = definition;
  const key = primaryKey.length > 0 ? [`PRIMARY KEY (${primaryKey.map(quoteName)}) NOT ENFORCED`] : [];
  return [
    `CREATE TABLE ${table} (${[...columns.map(columnSql), ...key]})`,
    partitionBy.length > 0 ? `PARTITIONED BY (${partitionBy.map(quoteName)})` : '',
    Object.keys(options).length > 0 ? `WITH ${optionsSql(options)}` : '',
  ].join(' ');
}

export function schemaChangeSql(change: SchemaChange): string {
  if (change.kind === 'set-option') return `SET ${optionsSql({ [change.key]: change.value })}`;
  if (change.kind === 'reset-option') return `RESET (${quoteText(change.key)})`;
  const column = change.path.map(quoteName).join('.');
  switch (change.kind) {
    case 'add':
      return `ADD COLUMN ${column} ${typeSql(change.type)}`;
    case 'drop':
      return `DROP COLUMN ${column}`;
    case 'rename':
      return `RENAME COLUMN ${column} TO ${quoteName(change.to)}`;
    case 'retype':
      return `ALTER COLUMN ${column} TYPE ${typeSql(change.type)}`;
    case 'move-first':
      return `ALTER COLUMN ${column} FIRST`;
  }
}
