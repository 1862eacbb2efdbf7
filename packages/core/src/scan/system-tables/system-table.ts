import { NANOS_PER_MILLI } from '../../schema/types/calendar.js';
import {
  BIGINT,
  type DataType,
  type Field,
  INT,
  notNull,
  STRING,
  TIMESTAMP_MILLIS,
} from '../../schema/types/data-type.js';
import type { Datum } from '../../schema/types/datum.js';
import { inProcessZone } from '../../schema/types/java-text.js';
import type { Table } from '../../table/table.js';
import type { TableVersion } from '../../table/table-version.js';

export interface SystemRows {
  readonly fields: readonly Field[];
  readonly rows: Datum[][];
}

export interface SystemTable {
  readonly fields: readonly Field[];
  /** Tables that describe the whole history, and not one state, ignore the version. */
  rows(table: Table, version: TableVersion): Promise<Datum[][]>;
}

/** A column's type, and its value for one item. A number does for a BIGINT, and undefined for NULL. */
type SystemColumn<T> = readonly [type: DataType, read: (item: T) => Datum | undefined];

export const REQUIRED_INT = notNull(INT);
export const REQUIRED_BIGINT = notNull(BIGINT);
export const REQUIRED_STRING = notNull(STRING);
export const REQUIRED_TIME = notNull(TIMESTAMP_MILLIS);

/** Defines a system table with one row for each item. */
export function systemTable<T>(
  items: (table: Table, version: TableVersion) => Promise<readonly T[]>,
  columns: Readonly<Record<string, SystemColumn<T>>>,
): SystemTable {
  const cellOf = (item: T, [type, read]: SystemColumn<T>): Datum => {
    const value = read(item) ?? null;
    return type.kind === 'BIGINT' && typeof value === 'number' ? BigInt(value) : value;
  };
  return {
    fields: Object.entries(columns).map(([name, [type]], id) => ({ id, name, type })),
    rows: async (table, version) =>
      (await items(table, version)).map((item) => Object.values(columns).map((column) => cellOf(item, column))),
  };
}

/** Paimon shows an instant as a TIMESTAMP on the clock of the process's time zone. */
export function localTime(epochMillis: number | undefined): bigint | undefined {
  return epochMillis === undefined ? undefined : inProcessZone(BigInt(Math.floor(epochMillis)) * NANOS_PER_MILLI);
}
