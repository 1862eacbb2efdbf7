import { FIRST_MILLIS_TIME, type RecordExpiry, type Table } from '@lochan/core/internal';
import { columnOf } from '../merge-engines/row-columns.js';
import { shownValue } from '../sql-text/shown-value.js';

/** The merged rows whose time is NULL, or not before the expiry's. */
export function unexpiredRows(table: Table, rows: string, expiry: RecordExpiry | undefined): string {
  if (!expiry) return rows;
  const { type } = expiry.field;
  const time = shownValue(columnOf(table, expiry.field), type);
  const seconds =
    type.kind === 'INT' || type.kind === 'BIGINT'
      ? `CASE WHEN ${time} >= ${FIRST_MILLIS_TIME} THEN ${time} // 1000 ELSE ${time} END`
      : `epoch_ms(${time}) // 1000`;
  return `SELECT * FROM (${rows}) WHERE coalesce(${seconds} >= ${expiry.beforeSeconds}, true)`;
}
