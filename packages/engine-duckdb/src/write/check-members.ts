import { type DuckDBConnection, type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { containsType, type DataType, findField, LochanError, type Table, typeText } from '@lochan/core/internal';
import { duckDbError } from '../connection/duckdb-error.js';

/** DuckDB casts structs by name, and drops without a word the members that the target lacks. */
function lostMember(given: DuckDBType, type: DataType): string | undefined {
  if ((given.typeId === DuckDBTypeId.LIST || given.typeId === DuckDBTypeId.ARRAY) && type.kind === 'ARRAY')
    return lostMember(given.valueType, type.element);
  if (given.typeId === DuckDBTypeId.MAP && type.kind === 'MAP') return lostMember(given.valueType, type.value);
  if (given.typeId !== DuckDBTypeId.STRUCT || type.kind !== 'ROW') return undefined;
  const losses = given.entryNames.map((name, i) => {
    const member = name === '' ? type.fields[i] : findField(type.fields, name);
    return member ? lostMember(given.entryTypes[i] as DuckDBType, member.type) : name || undefined;
  });
  return losses.find((name) => name !== undefined);
}

async function columnTypesOf(connection: DuckDBConnection, sql: string): Promise<DuckDBType[]> {
  const statement = await connection.prepare(sql).catch((error) => Promise.reject(duckDbError(error)));
  try {
    return Array.from({ length: statement.columnCount }, (_, i) => statement.columnType(i));
  } finally {
    statement.destroySync();
  }
}

/** Refuses a query with a struct member that a cast to the table's columns would leave out. */
export async function checkStructMembers(
  connection: DuckDBConnection,
  { schema: { fields } }: Table,
  rowsSql: string,
): Promise<void> {
  if (!fields.some(({ type }) => containsType(type, ({ kind }) => kind === 'ROW'))) return;
  for (const [i, given] of (await columnTypesOf(connection, rowsSql)).entries()) {
    const field = fields[i];
    const lost = field && lostMember(given, field.type);
    if (!field || lost === undefined) continue;
    throw new LochanError(
      'type_mismatch',
      `The column "${field.name}" is ${typeText(field.type)}, which has no member "${lost}". Rename it, or add it to the column.`,
    );
  }
}
