// What DDL does for json, jsonb, uuid and Postgres's char(n), which Paimon stores as plain text.
import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import {
  type DataType,
  declaredTypeText,
  type Field,
  LochanError,
  mapTextTypes,
  nextSchema,
  type SchemaChange,
  type SizedType,
  type Table,
  textTypesIn,
} from '@lochan/core/internal';
import { checkedStoredValue, duckDbError, paimonType, quoteName, readSql } from '@lochan/engine-duckdb/internal';
import type { ResultColumn } from '../../session/api.js';
import type { StatementContext } from '../../session/state.js';

/** A type as the session means it: for a Postgres client, CHAR(n) is Postgres's. */
export function typeInSession({ session }: StatementContext, type: DataType): DataType {
  if (!session.options.postgresTypes) return type;
  return mapTextTypes(type, (text) => (text.kind === 'CHAR' ? { ...text, declared: 'bpchar' } : text));
}

function declaredTypeOf(type: DuckDBType): SizedType['declared'] {
  if (type.typeId === DuckDBTypeId.LIST || type.typeId === DuckDBTypeId.ARRAY) return declaredTypeOf(type.valueType);
  return type.typeId === DuckDBTypeId.UUID ? 'uuid' : type.alias === 'JSON' ? 'json' : undefined;
}

/**
 * The column that CREATE TABLE AS makes of a result column. `origin` is the type that it is known to have, such as that
 * of the lake column which it repeats. It keeps that declared type, and for a Postgres client that length too.
 */
export function fieldOfResult(
  { session }: StatementContext,
  column: ResultColumn,
  origin: DataType | undefined,
): Field {
  const originals = origin ? textTypesIn(origin) : [];
  const declared = declaredTypeOf(column.type);
  const type = mapTextTypes(paimonType(column.type, column.name), (text) => {
    const original = originals.shift();
    if (original?.declared || (original && session.options.postgresTypes)) return { ...original, nullable: true };
    return declared ? { ...text, declared } : text;
  });
  return { id: 0, name: column.name, type };
}

const declarationsIn = (type: DataType) => textTypesIn(type).flatMap(({ declared }) => declared ?? []);

/** Refuses to declare a type for a column whose stored values are not of that type. */
export async function checkDeclaredValues(
  { session, openTables }: StatementContext,
  table: Table,
  changes: readonly SchemaChange[],
): Promise<void> {
  if (!changes.some((change) => change.kind === 'retype-column' && declarationsIn(change.type).length > 0)) return;
  const next = table.withSchema(nextSchema(table.schema, changes, true));
  const { sql } = await readSql({ table: next, snapshot: (await openTables.head(table)).snapshot });
  for (const { id, name, type } of next.schema.fields) {
    const old = table.schema.fields.find((field) => field.id === id);
    if (!old || declaredTypeText(old.type) === declaredTypeText(type) || declarationsIn(type).length === 0) continue;
    await session.connection
      .run(`SELECT max(hash(${checkedStoredValue(quoteName(name), type)})) FROM (${sql})`)
      .catch((cause) => {
        const { code, message } = duckDbError(cause);
        throw new LochanError(code, `The type of "${name}" is not changed: ${message}`, { cause });
      });
  }
}
