// The numbers by which a result column names its table and position. They are computed here and given to the mirror,
// so a result can name them while the mirror is stopped.

import { createHash } from 'node:crypto';
import type { ListedTable } from '@lochan/connector-duckdb/internal';
import type { DataType, Field } from '@lochan/core';
import { childTypes } from '@lochan/core/internal';

/** Far above the OIDs that Postgres gives out itself, and positive for drivers that read them as signed. */
const FIRST_OID = 2 ** 30;
const MAX_COLUMNS = 1600;

/** Postgres cuts longer names short, and a client would then ask for a table that is not there. */
export const fitsName = (name: string): boolean => Buffer.byteLength(name) < 64;

/** Whether the catalog can show a lake database of this name. */
export const isSchemaName = (name: string): boolean =>
  fitsName(name) && !['pg_catalog', 'pg_toast', 'pg_lochan', 'information_schema'].includes(name);

/** A column of a lake table. */
export interface ColumnOrigin {
  readonly table: ListedTable;
  readonly field: Field;
}

/** The OIDs of lake tables. Each is a hash of the name, so servers of one warehouse agree unless two names collide. */
export class TableOids {
  private readonly byName = new Map<string, number>();
  private readonly taken = new Set<number>();

  /** 0 for a table that the catalog does not list. */
  of({ database, table }: { readonly database: string; readonly table: string }): number {
    if (!isSchemaName(database) || !fitsName(table)) return 0;
    const name = JSON.stringify([database, table]);
    const known = this.byName.get(name);
    if (known !== undefined) return known;
    let oid = FIRST_OID + (createHash('sha256').update(name).digest().readUInt32BE() % FIRST_OID);
    while (this.taken.has(oid)) oid++;
    this.taken.add(oid);
    this.byName.set(name, oid);
    return oid;
  }

  /** The column's table and position as the catalog shows them, or zeros. */
  locate({ table, field }: ColumnOrigin): { tableOid: number; position: number } {
    const { fields } = table.schema;
    const position = columnPositions(fields)[fields.findIndex(({ id }) => id === field.id)];
    const tableOid = position ? this.of(table) : 0;
    return { tableOid, position: tableOid && (position ?? 0) };
  }
}

function memberCount(type: DataType): number {
  return childTypes(type).reduce(
    (sum, child) => sum + memberCount(child),
    type.kind === 'ROW' ? type.fields.length : 0,
  );
}

/**
 * Each column's `attnum`. As in Postgres, a dropped column leaves a gap: the field ids 0, 2, 3 give 1, 3, 4. Columns
 * that have been moved are numbered from 1 without gaps.
 */
export function columnPositions(fields: readonly Field[]): number[] {
  let members = 0;
  const positions = fields.map(({ id, type }) => {
    const position = id + 1 - members;
    members += memberCount(type);
    return position;
  });
  const isAscending = positions.every((position, at) => position > (positions[at - 1] ?? 0) && position <= MAX_COLUMNS);
  return isAscending ? positions : fields.map((_, at) => at + 1);
}
