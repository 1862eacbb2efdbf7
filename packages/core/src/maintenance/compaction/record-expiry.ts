import type { RecordExpiry } from '../../engine.js';
import { fileRanges } from '../../scan/column-ranges.js';
import { mayMatch, type Predicate } from '../../scan/predicate.js';
import type { PlannedFile } from '../../scan/scan-plan.js';
import { recordTimeField } from '../../schema/retention-rules.js';
import type { Datum } from '../../schema/types/datum.js';
import type { Table } from '../../table/table.js';

/** A BIGINT time from this value on is in milliseconds, and below it in seconds. */
export const FIRST_MILLIS_TIME = 1_000_000_000_000n;

/** Which rows have expired by now, if the table's rows expire. */
export function recordExpiryOf({ schema, options }: Table): RecordExpiry | undefined {
  const [age, field] = [options.get('record-level.expire-time'), recordTimeField(schema, options)];
  if (age === undefined || !field) return undefined;
  return { field, beforeSeconds: Math.floor(Date.now() / 1000) - Math.floor(age / 1000) };
}

function expiredTimes({ field, beforeSeconds }: RecordExpiry): Predicate {
  const is = (comparison: '<' | '>=', value: Datum): Predicate => ({
    kind: 'compare',
    fieldId: field.id,
    comparison,
    value,
  });
  const seconds = BigInt(beforeSeconds);
  if (field.type.kind === 'INT') return is('<', beforeSeconds);
  if (field.type.kind !== 'BIGINT') return is('<', seconds * 1_000_000_000n);
  const inMillis: Predicate = { kind: 'and', operands: [is('>=', FIRST_MILLIS_TIME), is('<', seconds * 1000n)] };
  return { kind: 'or', operands: [is('<', seconds), inMillis] };
}

/** False if the file's statistics show that none of its rows has expired. */
export function mayHoldExpiredRows(table: Table, { file, schema }: PlannedFile, expiry: RecordExpiry): boolean {
  return mayMatch(expiredTimes(expiry), fileRanges(table, file, schema));
}
