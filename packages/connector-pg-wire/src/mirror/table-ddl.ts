import type { ListedTable } from '@lochan/connector-duckdb/internal';
import type { Field } from '@lochan/core';
import { quoteName, quoteText } from '@lochan/engine-duckdb/internal';
import { columnTypeOf, columnTypeSql } from '../types/column-type.js';
import { columnPositions } from './object-ids.js';

const SYSTEM_COLUMNS = new Set(['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid']);
const GAP_COLUMN = '"lochan:dropped"';

/** The quoted `database.table` name. */
export function tableName({ database, table }: ListedTable): string {
  return `${quoteName(database)}.${quoteName(table)}`;
}

const commentOn = (object: string, text: string | undefined): string[] =>
  text ? [`COMMENT ON ${object} IS ${quoteText(text.replaceAll('\0', ''))}`] : [];

/** Postgres lets nobody choose a table's OID, so it is changed in the four catalogs that know a table without columns. */
function changeOid(name: string, oid: number): string {
  const old = `${quoteText(name)}::regclass`;
  const inClass = "'pg_class'::regclass";
  return `WITH columns AS (UPDATE pg_attribute SET attrelid = ${oid} WHERE attrelid = ${old}),
    row_type AS (UPDATE pg_type SET typrelid = ${oid} WHERE typrelid = ${old}),
    needs AS (UPDATE pg_depend SET objid = ${oid} WHERE classid = ${inClass} AND objid = ${old}),
    needed AS (UPDATE pg_depend SET refobjid = ${oid} WHERE refclassid = ${inClass} AND refobjid = ${old})
    UPDATE pg_class SET oid = ${oid} WHERE oid = ${old}`;
}

function columnDdl(name: string, oid: number, field: Field): string[] {
  const column = quoteName(field.name);
  const hideSystemColumn = `DELETE FROM pg_attribute WHERE attrelid = ${oid} AND attname = ${quoteText(field.name)}`;
  return [
    ...(SYSTEM_COLUMNS.has(field.name) ? [hideSystemColumn] : []),
    `ALTER TABLE ${name} ADD ${column} ${columnTypeSql(columnTypeOf(field.type))}${field.type.nullable ? '' : ' NOT NULL'}`,
    ...commentOn(`COLUMN ${name}.${column}`, field.description),
  ];
}

/** The transactions that make a mirror table with this OID, in place of any earlier one. */
export function tableDdl(table: ListedTable, oid: number): string[][] {
  const name = tableName(table);
  const { fields, primaryKeys, comment } = table.schema;
  const positions = columnPositions(fields);
  const gap = `ALTER TABLE ${name} ADD ${GAP_COLUMN} bool; ALTER TABLE ${name} DROP ${GAP_COLUMN}`;
  const columns = fields.flatMap((field, at) => [
    ...Array.from({ length: (positions[at] ?? 0) - (positions[at - 1] ?? 0) - 1 }, () => gap),
    ...columnDdl(name, oid, field),
  ]);
  const key = primaryKeys.map(quoteName).join(', ');
  return [
    [`DROP TABLE IF EXISTS ${name}`, `CREATE TABLE ${name} ()`],
    [
      changeOid(name, oid),
      ...columns,
      ...(key ? [`ALTER TABLE ${name} ADD PRIMARY KEY (${key})`] : []),
      ...commentOn(`TABLE ${name}`, comment),
      `GRANT SELECT ON ${name} TO PUBLIC`,
    ],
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
